"""The supernetwork as map layers in EPSG:4326, so that a planner can see what was modelled."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.network.legs import LAYERS
from aeq_transfer.network.places import Projection
from aeq_transfer.network.sites import SitePoints
from aeq_transfer.network.streets import Streets


def straight_lines(projection: Projection, *corners: Floats) -> np.ndarray:
    """A line through each row of the `corners`, or None where a position is unknown."""
    degrees = np.stack([projection.degrees(xy) for xy in corners], axis=1)
    known = np.isfinite(degrees).all(axis=(1, 2))
    lines = np.full(len(degrees), None)
    lines[known] = shapely.linestrings(degrees[known])
    return lines


def arc_lines(streets: dict[str, Streets], links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One line for each arc, drawn in its direction of travel. Minutes are free-flow, and capacities are persons."""
    places = next(iter(streets.values())).places
    arcs = pd.concat([layer.table[layer.table["layer"] == LAYERS.index(name)] for name, layer in streets.items()])
    row, forward = arcs["link"].to_numpy(), arcs["forward"].to_numpy()
    geometry = np.asarray(links.geometry, dtype=object)[row]
    geometry[~forward] = shapely.reverse(geometry[~forward])
    straight = (row < 0) | shapely.is_missing(geometry)
    geometry[straight] = straight_lines(
        places.projection, *(places.xy[arcs[end][straight]] for end in ("tail", "head"))
    )
    columns = {
        "layer": np.array(LAYERS)[arcs["layer"]],
        "link_id": pd.arrays.IntegerArray(links["link_id"].to_numpy(dtype="int64")[row], mask=row < 0),
        "direction": np.where(forward, "ab", "ba"),
        **{name: arcs[name].to_numpy() for name in ("distance", "time", "penalty")},
        "capacity": np.where(arcs["scale"] > 0, arcs["capacity"], np.nan),
    }
    return gpd.GeoDataFrame(columns, geometry=geometry, crs=4326)


def transfer_lines(sites: gpd.GeoDataFrame, points: SitePoints, arrival: Ints, departure: Ints) -> gpd.GeoDataFrame:
    """For each site that can be used, a line from where people arrive, through the site, to where they walk on."""
    usable = (arrival >= 0) & (departure >= 0)
    xy = points.places.xy
    geometry = straight_lines(points.places.projection, xy[arrival[usable]], points.xy[usable], xy[departure[usable]])
    columns = sites.loc[usable, ["site_id", "kind", "time", "fee"]].reset_index(drop=True)
    return gpd.GeoDataFrame(columns, geometry=geometry, crs=4326)
