"""A timetable leg's own arcs as map layers in EPSG:4326."""

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.network.drawing import straight_lines
from aeq_transfer.network.timetable.layout import Layout


def draw_arcs(layout: Layout) -> dict[str, gpd.GeoDataFrame]:
    """`stops`, a straight line for each of the `hops` between them, and the `stop_walks` that the model added."""
    service = layout.service
    stops = service.stops[["stop_id", "name", "station", "geometry"]].copy()
    stops.insert(3, "on_street", np.isin(stops.index, layout.gaps.stop_to_street.start))
    return {"stops": stops, "hops": _hops(layout), "stop_walks": _walks(layout)}


def _hops(layout: Layout) -> gpd.GeoDataFrame:
    service = layout.service
    hops = service.hops[["pattern_id", "from_stop", "to_stop", "distance", "time", "dwell", "departures", "capacity"]]
    hops.insert(1, "line", hops["pattern_id"].map(service.patterns.set_index("pattern_id")["line"]))
    ends = (service.xy[service.hops[end]] for end in ("start", "end"))
    return gpd.GeoDataFrame(hops, geometry=straight_lines(layout.walk.places.projection, *ends), crs=4326)


def _walks(layout: Layout) -> gpd.GeoDataFrame:
    places = layout.walk.places
    xy = {"stop": layout.service.xy, "street": places.xy[layout.walk.place], "site": layout.sites}
    kinds = []
    for kind, gap in vars(layout.gaps).items():
        start, end = kind.split("_to_")
        ends = xy[end][gap.end] if gap.along is None else gap.along[["x", "y"]].to_numpy()
        geometry = straight_lines(places.projection, xy[start][gap.start], ends)
        columns = {"kind": kind, "distance": gap.metres, "time": gap.metres / layout.speed}
        lines = gpd.GeoDataFrame(columns, geometry=geometry, crs=4326)
        kinds.append(lines if gap.along is None else lines[~gap.along.duplicated(["point", "x", "y"])])
    return pd.concat(kinds, ignore_index=True)
