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
    boardings: pd.DataFrame
    """The chances to board: `start`, `hop`, `frequency`, and the `group` of those that come together, or -1."""
    connections: pd.DataFrame
    """`from_hop`, `to_hop`, `minutes` and `aboard`."""
    transfers: pd.DataFrame
    """As in `Timetable`, with the positions of their `start` and `end` stops."""
    entrances: gpd.GeoDataFrame
    entrance_xy: Floats
    pathways: pd.DataFrame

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
    hops = hops.iloc[_hop_order(hops)].reset_index(drop=True)
    ways = _boardings(timetable, hops), _connections(timetable, hops), _transfers(timetable, stops)
    entrances = timetable.entrances if len(timetable.entrances) else stops.iloc[:0]
    entrances = entrances[~entrances["stop_id"].isin(stops["stop_id"])]
    doors = projection.metres(entrances.geometry).reshape(-1, 2)
    ranks = np.lexsort(tuple(doors.T))
    return Service(
        stops, xy[order], timetable.patterns, hops, *ways, entrances.iloc[ranks], doors[ranks], timetable.pathways
    )


def _hop_rows(hops: pd.DataFrame, pattern: pd.Series, seq: pd.Series) -> Ints:
    starts = hops["pattern_id"].drop_duplicates()
    return (pattern.map(pd.Series(starts.index, index=starts)) + seq).to_numpy(int)


def _boardings(timetable: Timetable, hops: pd.DataFrame) -> pd.DataFrame:
    alone = hops.get("alone", hops["departures"]) * _allowed(hops, "pick_up")
    rows = [pd.DataFrame({"hop": hops.index, "departures": alone, "group": -1})[alone > 0]]
    if len(together := timetable.together):
        together = together.assign(hop=_hop_rows(hops, together["pattern_id"], together["seq"])).sort_values("hop")
        hop, members = together["hop"].to_numpy(), together.groupby("group").indices
        order = pd.Index(sorted(members, key=lambda group: hop[members[group]].tolist()))
        together = together.assign(group=order.get_indexer(together["group"]))
        rows.append(together.sort_values(["group", "hop"])[["hop", "departures", "group"]])
    every = pd.concat(rows, ignore_index=True)
    return every.assign(start=hops["start"].to_numpy()[every["hop"]], frequency=every["departures"] / timetable.minutes)


def _connections(timetable: Timetable, hops: pd.DataFrame) -> pd.DataFrame:
    types = {"from_hop": int, "to_hop": int, "minutes": float, "aboard": bool}
    if (given := timetable.connections).empty:
        return pd.DataFrame(columns=list(types)).astype(types)
    ends = {f"{side}_hop": _hop_rows(hops, given[f"{side}_pattern"], given[f"{side}_seq"]) for side in ("from", "to")}
    return given.assign(**ends)[list(types)].astype(types).sort_values(list(types), ignore_index=True)


def _transfers(timetable: Timetable, stops: pd.DataFrame) -> pd.DataFrame:
    types = {"start": int, "end": int, "from_pattern": object, "to_pattern": object, "minutes": float}
    if (given := timetable.transfers).empty:
        return pd.DataFrame(columns=list(types)).astype(types)
    start, end = (pd.Index(stops["stop_id"]).get_indexer(given[side]) for side in ("from_stop", "to_stop"))
    return given.assign(start=start, end=end)[list(types)].astype(types)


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
