"""The opportunity map as a reader sees it: in bands, and by its best stops."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.outputs.view.palette import OPPORTUNITY_TINTS

APART = 1000
BEST = 5


def banded(stops: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """With `band`, a key of `OPPORTUNITY_TINTS`. The best come last, so that they are drawn on top."""
    names, share = list(OPPORTUNITY_TINTS), stops["share_of_best"].fillna(0)
    bands = np.select(
        [stops["barred"] == 1, share >= 0.8, share >= 0.5, share >= 0.2], [names[-1], *names[:3]], names[3]
    )
    return stops.assign(band=bands).iloc[np.argsort(share.to_numpy(), kind="stable")]


def best_stops(stops: gpd.GeoDataFrame) -> pd.DataFrame:
    """A few of each kind, leaving out any that is near a better one."""
    chosen = []
    for _, left in stops.dropna(subset="rank").sort_values("rank").groupby("kind", sort=False):
        for _ in range(BEST):
            if len(left):
                chosen.append(left.index[0])
                places = shapely.get_coordinates(left.geometry.to_numpy())
                left = left[crow_flies(places, np.broadcast_to(places[0], places.shape)) >= APART]
    return pd.DataFrame(stops.loc[chosen])
