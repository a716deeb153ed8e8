"""The layer of candidate sites. Once written it is the planner's, and is never replaced."""

from pathlib import Path

import geopandas as gpd

from aeq_transfer.inputs.database import CANDIDATES_LAYER, PROJECT_DATABASE, has_table
from aeq_transfer.outputs.storage.spatialite import attach_staged, copy_layer, staged_layers
from aeq_transfer.outputs.transaction import transaction
from aeq_transfer.schema.inputs import SITES


def write_candidates(folder: Path | str, sites: gpd.GeoDataFrame) -> bool:
    """Adds `transfer_candidates` to a project. False if it is already there."""
    project = Path(folder) / PROJECT_DATABASE
    with staged_layers({CANDIDATES_LAYER: sites}, project) as staged, transaction(project) as database:
        if has_table(database, CANDIDATES_LAYER):
            return False
        attach_staged(database, staged)
        copy_layer(database, CANDIDATES_LAYER, SITES)
    return True
