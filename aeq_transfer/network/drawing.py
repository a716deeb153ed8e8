"""The supernetwork as map layers in EPSG:4326, so that a planner can see what was modelled."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.arrays import Floats
from aeq_transfer.network.legs import LAYERS
from aeq_transfer.network.places import Projection
from aeq_transfer.network.streets import Streets


def straight_lines(projection: Projection, *corners: Floats) -> np.ndarray:
    """A line through each row of the `corners`, or None where a position is unknown."""
    degrees = np.stack([projection.degrees(xy) for xy in corners], axis=1)
    known = np.isfinite(degrees).all(axis=(1, 2))
    lines = np.full(len(degrees), None)
    lines[known] = shapely.linestrings(degrees[known])
    return lines


def arc_lines(streets: Streets, layer: str, links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A line for each arc of a link or a connector, in its direction of travel, with free-flow minutes and persons."""
    arcs, places = streets.table, streets.places
    arcs = arcs[(arcs["layer"] == LAYERS.index(layer)) & ((arcs["link"] >= 0) | arcs["connector"])]
    row, forward, start, end = (arcs[column].to_numpy() for column in ("link", "forward", "start", "end"))
    geometry = np.asarray(links.geometry, dtype=object)[row]
    geometry[~forward] = shapely.reverse(geometry[~forward])
    straight = (row < 0) | shapely.is_missing(geometry)
    geometry[straight] = straight_lines(
        places.projection, *(places.xy[arcs[side][straight]] for side in ("tail", "head"))
    )
    for arc in np.flatnonzero((end - start < 1) & ~straight):
        corners = places.projection.degrees(places.shapes.corners(row[arc], start[arc], end[arc]))
        geometry[arc] = shapely.linestrings(corners if forward[arc] else corners[::-1])
    columns = {
        "layer": np.array(LAYERS)[arcs["layer"]],
        "link_id": pd.arrays.IntegerArray(links["link_id"].to_numpy(dtype="int64")[row], mask=row < 0),
        "direction": np.where(forward, "ab", "ba"),
        **{name: arcs[name].to_numpy() for name in ("distance", "time", "penalty")},
        "capacity": np.where(arcs["scale"] > 0, arcs["capacity"], np.nan),
    }
    return gpd.GeoDataFrame(columns, geometry=geometry, crs=4326)


def transfer_lines(
    sites: gpd.GeoDataFrame, projection: Projection, arrival: Floats, xy: Floats, departure: Floats
) -> gpd.GeoDataFrame:
    """For each site that can be used, a line from where people arrive, through the site, to where they walk on."""
    usable = np.isfinite(arrival + departure).all(axis=1)
    geometry = straight_lines(projection, arrival[usable], xy[usable], departure[usable])
    columns = sites.loc[usable, ["site_id", "kind", "time", "fee"]].reset_index(drop=True)
    return gpd.GeoDataFrame(columns, geometry=geometry, crs=4326)
