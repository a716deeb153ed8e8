"""How well each stop is served, by which sites are proposed for a study that cannot be solved yet."""

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy

from aeq_transfer.arrays import Floats
from aeq_transfer.schema.inputs import Inputs

BUSY_STOP = 30
"""Buses an hour, in both directions together."""
_SAME_STOP = 150
"""Metres within which stops count as one, such as those on either side of a street."""
_RAIL_TO_BUS = 8
"""Buses that one train is worth."""


def service_at(inputs: Inputs, stops: gpd.GeoDataFrame, xy: Floats) -> Floats:
    """[stops] Buses that leave in the period from each stop or those beside it, each counted once."""
    if (timetable := inputs.timetable) is None:
        return stops["links"].to_numpy(float)
    segments = timetable.segments
    route_type = segments["pattern_id"].map(timetable.patterns.set_index("pattern_id")["route_type"])
    rail = route_type.isin((1, 2, 12)) | route_type.between(100, 199) | route_type.between(400, 499)
    calls = pd.DataFrame(
        {
            "j": pd.Index(stops["stop_id"]).get_indexer(segments["from_stop"]),
            "pattern": pd.factorize(segments["pattern_id"])[0],
            "buses": segments["departures"] * np.where(rail, _RAIL_TO_BUS, 1) * segments.get("pick_up", True),
        }
    )
    tree = scipy.spatial.KDTree(xy)
    beside = pd.DataFrame(tree.sparse_distance_matrix(tree, _SAME_STOP, output_type="ndarray"))
    by_pattern = beside.merge(calls, on="j").groupby(["i", "pattern"])["buses"].max()
    return by_pattern.groupby("i").sum().reindex(range(len(xy)), fill_value=0).to_numpy(dtype=float)
