"""The short straight walks that join stops to streets and to each other, and sites to both."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.errors import listed
from aeq_transfer.network.streets import Streets
from aeq_transfer.network.timetable.service import Service
from aeq_transfer.notes import Notes

TO_STREET = 200
"""Metres beyond which a stop lies outside the street network."""
TO_STOP = 50
"""Metres within which people walk straight to a stop."""
IN_STATION = 500
"""The same between the stops of one station."""


class Gap(NamedTuple):
    """Walks of one kind. All arrays are [walks]."""

    start: Ints
    end: Ints
    metres: Floats


@dataclass(frozen=True)
class Gaps:
    """Ends are positions among the stops, the sites and the walk layer's nodes."""

    stop_to_street: Gap
    street_to_stop: Gap
    stop_to_stop: Gap
    site_to_street: Gap
    site_to_stop: Gap


def find_gaps(service: Service, walk: Streets, sites: Floats, notes: Notes) -> Gaps:
    node, metres = walk.snap(service.xy)
    joined = metres <= TO_STREET
    joined[~joined] = _beside_a_street(service.xy[~joined], walk)
    _describe(service, joined, notes)
    stop = np.flatnonzero(joined)
    site_node, site_metres = walk.snap(sites)
    site = np.flatnonzero(site_node >= 0)
    return Gaps(
        Gap(stop, node[stop], metres[stop]),
        Gap(node[stop], stop, metres[stop]),
        _between_stops(service),
        Gap(site, site_node[site], site_metres[site]),
        _from_sites(sites, service.xy, joined),
    )


def _beside_a_street(xy: Floats, walk: Streets) -> Bools:
    """A stop halfway along a long link is far from every node, yet on the street."""
    ends = np.column_stack([walk.tail, walk.place[walk.head]])
    chords = walk.places.xy[ends[walk.main[ends].all(axis=1)]]
    streets = shapely.STRtree(shapely.linestrings(chords[np.isfinite(chords).all(axis=(1, 2))]))
    return np.isin(np.arange(len(xy)), streets.query(shapely.points(xy), "dwithin", TO_STREET)[0])


def _between_stops(service: Service) -> Gap:
    near = KDTree(service.xy).query_pairs(TO_STOP, output_type="ndarray")
    station = service.stops["station"]
    platforms = pd.DataFrame({"stop": station.index, "station": station})[station != ""]
    shared = platforms.merge(platforms, on="station")[["stop_x", "stop_y"]].to_numpy(dtype=int)
    start, end = np.unique(np.vstack([near, near[:, ::-1], shared]), axis=0).T
    metres = np.hypot(*(service.xy[start] - service.xy[end]).T)
    kept = (start != end) & (metres <= IN_STATION)
    return Gap(start[kept], end[kept], metres[kept])


def _from_sites(sites: Floats, stops: Floats, joined: Bools) -> Gap:
    """A site serves a stop outside the street network just as a street there would."""
    metres = np.hypot(sites[:, :1] - stops[:, 0], sites[:, 1:] - stops[:, 1])
    site, stop = np.nonzero(metres <= np.where(joined, TO_STOP, TO_STREET))
    return Gap(site, stop, metres[site, stop])


def _describe(service: Service, joined: Bools, notes: Notes) -> None:
    if not joined.any():
        notes.fault(
            f"No transit stop is within {TO_STREET} m of the walk network, so nobody can board. Check that the "
            "timetable is this city's, and open streets to walking with `walk = true` in `network.link_types`."
        )
    notes.assume(
        f"People walk in a straight line from a stop to the nearest node of the streets, to stops within {TO_STOP} m "
        "and to those of the same station."
    )
    if outside := int((~joined).sum()):
        names = service.stops["name"].where(service.stops["name"] != "", service.stops["stop_id"])
        notes.assume(
            f"{outside:,} of {len(joined):,} stops are over {TO_STREET} m from the walk network "
            f"({listed(sorted(set(names[~joined])), 3)}). People can ride through them and change there, but cannot "
            "walk between them and a zone."
        )
