"""The short straight walks that join stops to streets and to each other, and sites to both."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.errors import listed
from aeq_transfer.network.joins import AT_HAND, TO_STREET, find_entrances, find_joins, gap_of, with_centroids
from aeq_transfer.network.splitting import split, ways_out
from aeq_transfer.network.streets import Streets
from aeq_transfer.network.timetable.service import Service
from aeq_transfer.notes import Notes

TO_STOP = AT_HAND
"""Metres within which people walk straight to a stop."""
IN_STATION = 500
"""The same between the stops of one station, and to the streets from a stop on a motorway or a bridge."""


class Gap(NamedTuple):
    """Walks of one kind. All arrays are [walks]."""

    start: Ints
    end: Ints
    metres: Floats
    along: pd.DataFrame | None = None
    """The piece of a link that is walked after each gap, as `arc_table` describes it."""


@dataclass(frozen=True)
class Gaps:
    """Ends are positions among the stops, the sites and the walk layer's nodes."""

    stop_to_street: Gap
    street_to_stop: Gap
    stop_to_stop: Gap
    site_to_street: Gap
    site_to_stop: Gap


def find_gaps(
    service: Service, walk: Streets, sites: Floats, notes: Notes
) -> tuple[Streets, Gaps, dict[str, pd.DataFrame]]:
    """The walk layer split at the stops, the gaps, and the joins of each `stop` and `site`. Sites split nothing."""
    walk, stop_joins = split(walk, _join_stops(service.xy, walk))
    stop, place, metres = (stop_joins[column].to_numpy() for column in ("point", "place", "metres"))
    joined = np.isin(np.arange(len(service.xy)), stop)
    _describe(service, joined, notes)
    site_joins = find_entrances(walk, sites)
    ways = ways_out(walk, site_joins)
    to_street = gap_of(stop_joins[stop_joins["link"] >= 0], len(joined))
    direct = _from_sites(sites, service.xy, gap_of(site_joins, len(sites)), to_street)
    gaps = Gaps(
        Gap(stop, walk.entry[place], metres),
        Gap(place, stop, metres),
        _between_stops(service),
        Gap(ways["point"].to_numpy(), ways["head"].to_numpy(), ways["metres"].to_numpy(), ways),
        direct,
    )
    x, y = service.xy[direct.end].T
    to_stops = {"point": direct.start, "link": -1, "place": -1, "x": x, "y": y, "metres": direct.metres}
    to_stops["stop"] = service.stops["stop_id"].to_numpy()[direct.end]
    return walk, gaps, {"stop": stop_joins, "site": pd.concat([site_joins, pd.DataFrame(to_stops)], ignore_index=True)}


def _join_stops(xy: Floats, walk: Streets) -> pd.DataFrame:
    """A stop that stands on a link which gives no access has a way out of its own, which may be longer."""
    shapes = walk.places.shapes
    on_link = gap_of(shapes.near(xy, np.ones(len(shapes.metres), dtype=bool), 0.001), len(xy)) <= AT_HAND
    return with_centroids(find_joins(walk, xy, within=np.where(on_link, IN_STATION, TO_STREET)), walk, xy)


def _between_stops(service: Service) -> Gap:
    near = scipy.spatial.KDTree(service.xy).query_pairs(TO_STOP, output_type="ndarray")
    station = service.stops["station"]
    platforms = pd.DataFrame({"stop": station.index, "station": station})[station != ""]
    shared = platforms.merge(platforms, on="station")[["stop_x", "stop_y"]].to_numpy(dtype=int)
    start, end = np.unique(np.vstack([near, near[:, ::-1], shared]), axis=0).T
    metres = np.hypot(*(service.xy[start] - service.xy[end]).T)
    kept = (start != end) & (metres <= IN_STATION)
    return Gap(start[kept], end[kept], metres[kept])


def _from_sites(sites: Floats, stops: Floats, site_gap: Floats, stop_gap: Floats) -> Gap:
    """People walk straight to a stop that is at hand, or that is nearer than the streets are to either."""
    metres = np.hypot(sites[:, :1] - stops[:, 0], sites[:, 1:] - stops[:, 1])
    reach = np.maximum(np.clip(site_gap, TO_STOP, IN_STATION)[:, None], np.minimum(stop_gap, TO_STREET))
    site, stop = np.nonzero(metres <= reach)
    return Gap(site, stop, metres[site, stop])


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
