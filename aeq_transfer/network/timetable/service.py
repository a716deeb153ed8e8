"""A timetable as arrays, in an order that owes nothing to its ids, so that they cannot decide a tie."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.places import Projection
from aeq_transfer.schema.inputs import Timetable


@dataclass(frozen=True)
class Service:
    stops: gpd.GeoDataFrame
    xy: Floats
    """[stops, 2] Metres."""
    patterns: gpd.GeoDataFrame
    hops: pd.DataFrame
    """The segments, with the positions of their `start` and `end` stops, their `frequency` of boardings a minute and
    their `capacity` in persons. A pattern's hops are together and in running order."""

    def column(self, name: str) -> Floats:
        return self.hops[name].to_numpy()

    @property
    def continuing(self) -> Ints:
        """The hops that follow another of the same pattern."""
        pattern = self.column("pattern_id")
        return np.flatnonzero(pattern[1:] == pattern[:-1]) + 1


def service_of(timetable: Timetable, projection: Projection) -> Service:
    hops = timetable.segments.reset_index(drop=True)
    xy = projection.metres(timetable.stops.geometry)
    start, end = (pd.Index(timetable.stops["stop_id"]).get_indexer(hops[side]) for side in ("from_stop", "to_stop"))
    order = _stop_order(xy, start, end, hops)
    position = np.argsort(order)
    # Those on board may have boarded any vehicle that left an earlier stop within the period.
    vehicles = hops.groupby("pattern_id")["departures"].cummax().clip(lower=1)
    hops = hops.assign(
        start=position[start],
        end=position[end],
        frequency=hops["departures"] * _allowed(hops, "pick_up") / timetable.minutes,
        drop_off=_allowed(hops, "drop_off"),
        capacity=vehicles * hops["pattern_id"].map(timetable.patterns.set_index("pattern_id")["capacity"]),
    )
    stops = timetable.stops.iloc[order].reset_index(drop=True)
    return Service(stops, xy[order], timetable.patterns, hops.iloc[_hop_order(hops)].reset_index(drop=True))


def _allowed(hops: pd.DataFrame, column: str) -> Bools:
    return hops[column].to_numpy(dtype=bool) if column in hops else np.ones(len(hops), dtype=bool)


def _stop_order(xy: Floats, start: Ints, end: Ints, hops: pd.DataFrame) -> Ints:
    """By position, then by the service there. Sums of whole numbers do not depend on the order of their terms."""
    traits = [
        np.bincount(here, np.round(1000 * trait), minlength=len(xy))
        for here, there in ((start, end), (end, start))
        for trait in (hops["departures"], hops["time"], *xy[there].T)
    ]
    return np.lexsort((*traits, *xy.T))


def _hop_order(hops: pd.DataFrame) -> Ints:
    traits = hops[["start", "end", "time", "dwell", "frequency", "drop_off", "capacity"]].fillna(0).to_numpy(float)
    patterns = hops.groupby("pattern_id").indices.values()
    return np.concatenate(sorted(patterns, key=lambda rows: traits[rows].tolist()))
