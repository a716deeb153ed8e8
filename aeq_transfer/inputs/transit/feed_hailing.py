"""Vehicles that stop anywhere along their way (`continuous_pickup`, `continuous_drop_off`), as added stops."""

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from aeq_transfer.arrays import Floats
from aeq_transfer.inputs.geometry import crow_flies

SPACING = 300
"""The most metres between the stops that are added."""


def with_hailing(calls: pd.DataFrame, stops: pd.DataFrame, shapes: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The calls and stops with those added after each call that has `hail_on` or `hail_off`.

    `shapes` has a line, or None, by trip. Trips that share a hop and its shape share its added stops.
    """
    onward = calls.assign(to_stop=calls.stop.shift(-1), reached=calls.arrival.shift(-1))
    onward = onward[(calls.hail_on | calls.hail_off) & (calls.trip == calls.trip.shift(-1))]
    onward = onward.assign(
        call=onward.index, shape=pd.factorize(shapes.map(id))[0][shapes.index.get_indexer(onward.trip)]
    )
    hop, places = ["stop", "to_stop", "shape"], []
    for start, end, shape, trip in onward.drop_duplicates(hop)[[*hop, "trip"]].itertuples(index=False):
        points = _points_between(stops.loc[[start, end], ["lon", "lat"]].to_numpy(float), shapes[trip])
        places += [(start, end, shape, (n + 1) / (len(points) + 1), *point) for n, point in enumerate(points)]
    if not places:
        return calls, stops
    added = pd.DataFrame(places, columns=[*hop, "share", "lon", "lat"])
    spot = added.groupby(["stop", "to_stop", "lon", "lat"], sort=False).ngroup().groupby([added.stop, added.to_stop])
    added["stop_id"] = added.stop + ">" + added.to_stop + "." + spot.rank("dense").astype(int).astype(str)
    halts = onward.merge(added, on=hop)
    time = (halts.departure + halts.share * (halts.reached - halts.departure)).round()
    halts = halts.assign(
        stop=halts.stop_id, arrival=time, departure=time, pick_up=halts.hail_on, drop_off=halts.hail_off
    )
    calls = pd.concat([calls, halts[calls.columns].set_axis(halts.call + halts.share)]).sort_index(ignore_index=True)
    added = added.drop_duplicates("stop_id").set_index("stop_id")
    names = "Hailed after " + added.stop.map(stops["name"])
    return calls, pd.concat([stops, added[["lon", "lat"]].assign(name=names, station="", kind=0, platform=added.index)])


def _points_between(ends: Floats, shape: shapely.LineString | None) -> Floats:
    """[points, 2] Evenly spaced between two stops: along the shape, if it leads from one to the other."""
    way = shapely.LineString(ends)
    if shape is not None:
        rest = substring(shape, shape.project(shapely.Point(ends[0])), shape.length)
        if rest.length and (along := rest.project(shapely.Point(ends[1]))):
            way = substring(rest, 0, along)
    corners = shapely.get_coordinates(way)
    metres = np.append(0, np.cumsum(crow_flies(corners[:-1], corners[1:])))
    at = np.linspace(0, metres[-1], int(np.ceil(metres[-1] / SPACING)) + 1)[1:-1]
    return np.column_stack([np.interp(at, metres, axis) for axis in corners.T])
