"""The layer of candidate sites. Once written it is the planner's, and is never replaced."""

from pathlib import Path

import geopandas as gpd

from aeq_transfer.inputs.database import CANDIDATES_LAYER, PROJECT_DATABASE, has_table
from aeq_transfer.outputs.storage.spatialite import write_layer
from aeq_transfer.outputs.transaction import transaction
from aeq_transfer.schema.inputs import SITES


def write_candidates(folder: Path | str, sites: gpd.GeoDataFrame) -> bool:
    """Adds `transfer_candidates` to a project. False if it is already there."""
    with transaction(Path(folder) / PROJECT_DATABASE) as database:
        if has_table(database, CANDIDATES_LAYER):
            return False
        write_layer(database, CANDIDATES_LAYER, sites, SITES)
    return True
