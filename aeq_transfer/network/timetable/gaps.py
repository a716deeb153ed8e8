"""The short straight walks that join stops to streets and to each other, and sites to both."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.errors import listed
from aeq_transfer.network.joins import AT_HAND, TO_STREET, find_entrances, find_joins, gap_of, with_centroids
from aeq_transfer.network.splitting import split, ways_out
from aeq_transfer.network.streets import Streets
from aeq_transfer.network.timetable.service import Service
from aeq_transfer.network.timetable.stations import find_passages, joined_up, shortest
from aeq_transfer.notes import Notes

TO_STOP = AT_HAND
"""Metres within which people walk straight to a stop."""
IN_STATION = 500
"""The same between the stops of one station, and to the streets from a stop on a motorway or a bridge."""
_BOTH_WAYS = (("start", "end"), ("end", "start"))


class Gap(NamedTuple):
    """Walks of one kind. All arrays are [walks]."""

    start: Ints
    end: Ints
    metres: Floats
    along: pd.DataFrame | None = None
    """The piece of a link that is walked after each gap, as `arc_table` describes it."""


_NO_WALKS = Gap(np.zeros(0, int), np.zeros(0, int), np.zeros(0))


@dataclass(frozen=True)
class Gaps:
    """Ends are positions among the stops, the sites and the walk layer's nodes."""

    stop_to_street: Gap
    street_to_stop: Gap
    stop_to_stop: Gap
    site_to_street: Gap = _NO_WALKS
    site_to_stop: Gap = _NO_WALKS


class Points(NamedTuple):
    """The stops, then the entrances."""

    xy: Floats
    to_street: Floats
    """Metres to a link."""
    open: Bools
    """Whether people may walk straight to it, and not only through a passage."""
    passages: pd.DataFrame


def stop_gaps(
    service: Service, walk: Streets, speed: float, notes: Notes
) -> tuple[Streets, Points, Gaps, pd.DataFrame]:
    """The walk layer split at the stops, their gaps, and the joins of each stop."""
    stops, xy = len(service.xy), np.vstack([service.xy, service.entrance_xy])
    passages, joins = find_passages(service, speed), _join_stops(xy, walk)
    doors = joins["point"][joins["point"] >= stops]
    enclosed = np.append(service.stops.get("enclosed", np.zeros(stops, bool)), np.zeros(len(xy) - stops, bool))
    entered = enclosed & _linked(passages, doors, len(xy))
    walk, joins = split(walk, joins[~entered[joins["point"]]].reset_index(drop=True))

    own = joins.assign(start=joins["point"], end=joins["place"])
    to_door, from_door = (passages[(passages[a] < stops) & (passages[b] >= stops)] for a, b in _BOTH_WAYS)
    leaving, entering = joined_up(to_door, own), joined_up(from_door.rename(columns=dict(_BOTH_WAYS)), own)
    out, back = (shortest(own[own["start"] < stops], by_door) for by_door in (leaving, entering))
    every = pd.concat([own[own["start"] < stops], leaving, entering]).sort_values(["start", "metres"], kind="stable")
    shown = every.drop_duplicates(["start", "end"]).assign(point=lambda rows: rows["start"])[joins.columns]
    _describe(service, np.isin(np.arange(stops), shown["point"]), notes)
    gaps = Gaps(
        _gap(out.assign(end=walk.entry[out["end"]])),
        _gap(back.rename(columns=dict(_BOTH_WAYS))),
        _gap(_between_stops(service, passages, entered)),
    )
    behind_doors = enclosed & _linked(passages, np.arange(stops, len(xy)), len(xy))
    points = Points(xy, gap_of(joins[joins["link"] >= 0], len(xy)), ~behind_doors, passages)
    return walk, points, gaps, shown.reset_index(drop=True)


def site_gaps(service: Service, walk: Streets, points: Points, sites: Floats) -> tuple[dict[str, Gap], pd.DataFrame]:
    """The last two kinds of `Gaps`, and the joins of each site. Sites split nothing."""
    joins = find_entrances(walk, sites)
    ways, stops = ways_out(walk, joins), len(service.xy)
    near = _from_sites(sites, points, gap_of(joins, len(sites)))
    direct = shortest(near, joined_up(near[near["end"] >= stops], points.passages))
    gap = _gap(direct[direct["end"] < stops])
    x, y = service.xy[gap.end].T
    to_stops = {"point": gap.start, "link": -1, "place": -1, "x": x, "y": y, "metres": gap.metres}
    to_stops["stop"] = service.stops["stop_id"].to_numpy()[gap.end]
    to_street = Gap(ways["point"].to_numpy(), ways["head"].to_numpy(), ways["metres"].to_numpy(), ways)
    return {"site_to_street": to_street, "site_to_stop": gap}, pd.concat(
        [joins, pd.DataFrame(to_stops)], ignore_index=True
    )


def _gap(walks: pd.DataFrame) -> Gap:
    return Gap(walks["start"].to_numpy(int), walks["end"].to_numpy(int), walks["metres"].to_numpy(float))


def _linked(passages: pd.DataFrame, others: Ints | pd.Series, points: int) -> Bools:
    """[points] Those with a passage to or from one of `others`."""
    return np.isin(np.arange(points), pd.concat([passages[a][passages[b].isin(others)] for a, b in _BOTH_WAYS]))


def _join_stops(xy: Floats, walk: Streets) -> pd.DataFrame:
    """A stop that stands on a link which gives no access has a way out of its own, which may be longer."""
    shapes = walk.places.shapes
    on_link = gap_of(shapes.near(xy, np.ones(len(shapes.metres), dtype=bool), 0.001), len(xy)) <= AT_HAND
    return with_centroids(find_joins(walk, xy, within=np.where(on_link, IN_STATION, TO_STREET)), walk, xy)


def _between_stops(service: Service, passages: pd.DataFrame, entered: Bools) -> pd.DataFrame:
    """By a passage; or else straight, if they are close, share a station, or a rule says that people change there."""
    stops = len(service.xy)
    station = service.stops["station"]
    platforms = pd.DataFrame({"stop": station.index, "station": station})[station != ""]
    shared = platforms.merge(platforms, on="station")[["stop_x", "stop_y"]].to_numpy(dtype=int)
    close = _straight(service.xy, service.xy, np.vstack([_within(service.xy, service.xy, TO_STOP), shared]))
    close = close[(close["metres"] <= IN_STATION) & ~entered[close["start"]] & ~entered[close["end"]]]
    named = service.transfers[["start", "end"]][service.transfers["minutes"].isna()].to_numpy(int)
    straight = shortest(close, _straight(service.xy, service.xy, named))
    inside = passages[(passages["start"] < stops) & (passages["end"] < stops)]
    linked = np.concatenate([inside[a] * stops + inside[b] for a, b in _BOTH_WAYS])
    apart = ~(straight["start"] * stops + straight["end"]).isin(linked) & (straight["start"] != straight["end"])
    return shortest(straight[apart], inside)


def _from_sites(sites: Floats, points: Points, site_gap: Floats) -> pd.DataFrame:
    """People walk straight to a stop that is at hand, or that is nearer than the streets are to either."""
    walks = _straight(sites, points.xy, _within(sites, points.xy, IN_STATION))
    site, point = walks["start"], walks["end"]
    reach = np.maximum(np.clip(site_gap, TO_STOP, IN_STATION)[site], np.minimum(points.to_street, TO_STREET)[point])
    return walks[(walks["metres"] <= reach) & points.open[point]]


def _within(origins: Floats, targets: Floats, metres: float) -> Ints:
    """[pairs, 2] Those so close, in order."""
    placed = np.flatnonzero(np.isfinite(origins).all(axis=1))
    start, end = shapely.STRtree(shapely.points(targets)).query(shapely.points(origins[placed]), "dwithin", metres)
    return np.column_stack([placed[start], end])[np.lexsort((end, start))]


def _straight(origins: Floats, targets: Floats, pairs: Ints) -> pd.DataFrame:
    start, end = pairs.astype(int).T
    return pd.DataFrame({"start": start, "end": end, "metres": np.hypot(*(origins[start] - targets[end]).T)})


def _describe(service: Service, joined: Bools, notes: Notes) -> None:
    if not joined.any():
        notes.fault(
            f"No transit stop is within {TO_STREET} m of the walk network, so nobody can board. Check that the "
            "timetable is this city's, and open streets to walking with `walk = true` in `network.link_types`."
        )
    notes.assume(
        f"People walk in a straight line from a stop to the nearest point of a street, to stops within {TO_STOP} m "
        "and to those of the same station."
    )
    if outside := int((~joined).sum()):
        names = service.stops["name"].where(service.stops["name"] != "", service.stops["stop_id"])
        notes.assume(
            f"{outside:,} of {len(joined):,} stops are over {TO_STREET} m from the walk network "
            f"({listed(sorted(set(names[~joined])), 3)}). People can ride through them and change there, but cannot "
            "walk between them and a zone."
        )
