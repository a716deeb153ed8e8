"""Where sites meet the layers that lead to them and away from them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.errors import listed
from aeq_transfer.network.joins import find_entrances, gap_of, joins_to_places, together, with_centroids
from aeq_transfer.network.legs import Graph
from aeq_transfer.network.link_costs import gap_arcs, gap_speed
from aeq_transfer.network.link_transit import LinkTransit
from aeq_transfer.network.places import Places
from aeq_transfer.network.splitting import split
from aeq_transfer.network.streets import Streets
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings

FAR = 300
"""Metres beyond which a straight way from a site to the streets is doubtful."""


class Attached(NamedTuple):
    streets: Streets
    """The layer, with a place for each site that joins it."""
    place: Ints
    """[sites] That place, or the site's own node, or -1."""
    joins: pd.DataFrame
    """With the `time` to cross each."""


@dataclass(frozen=True)
class SitePoints:
    """All arrays are [sites]."""

    ids: np.ndarray
    node: Ints
    """The place of the site's `node_id`, or -1 if it has only a point."""
    xy: Floats

    @classmethod
    def of(cls, sites: gpd.GeoDataFrame, places: Places) -> "SitePoints":
        named = sites["node_id"].notna().to_numpy()
        node = np.full(len(sites), -1)
        node[named] = places.of_nodes(sites["node_id"][named].astype("int64"))
        xy = places.projection.metres(sites.geometry)
        xy[node >= 0] = places.xy[node[node >= 0]]
        return cls(sites["site_id"].to_numpy(), node, xy)

    def loose(self, wanted: Bools) -> Floats:
        """The position of each `wanted` site that has no node, and NaN for the others."""
        return np.where((wanted & (self.node < 0))[:, None], self.xy, np.nan)


def arrivals(streets: Streets, points: SitePoints, wanted: Bools, settings: Settings, notes: Notes) -> Attached:
    """A point joins a link to which the main streets lead. A named node will do if any zone can get there."""
    reached = streets.reached_from(streets.places.zones)
    reached[streets.places.zones] = True
    connected = reached if streets.schematic else reached & streets.reached_from(np.flatnonzero(streets.useful))
    xy = points.loose(wanted)
    joins = with_centroids(find_entrances(streets, xy, streets.between(connected)), streets, xy)
    attached = _attach(streets, points, joins, wanted & reached[points.node], settings, leaving=False)
    _describe(attached, points.ids, wanted, streets.layer, notes)
    return attached


def departures(transit: LinkTransit, points: SitePoints, wanted: Bools, settings: Settings, notes: Notes) -> Attached:
    """People walk to a link that leads to transit, and straight to a station that is nearer than that."""
    streets, served, xy = transit.joined, transit.served(), points.loose(wanted)
    joins = find_entrances(streets, xy, served[streets.table["head"]] & streets.between(served))
    boarding = np.isin(np.arange(len(served)), streets.table["tail"][~streets.own])
    station, metres = streets.places.nearest(xy, served & boarding & ~streets.places.blocked)
    point = np.flatnonzero(metres < gap_of(joins, len(xy)) - 0.1)
    joins = together(joins, joins_to_places(streets, point, station[point], metres[point]))
    attached = _attach(streets, points, joins, wanted & served[points.node], settings, leaving=True)
    _describe(attached, points.ids, wanted, "transit", notes)
    return attached


def _attach(
    streets: Streets, points: SitePoints, joins: pd.DataFrame, at_node: Bools, settings: Settings, leaving: bool
) -> Attached:
    speed, place = gap_speed(streets.layer, streets.speed, settings), np.where(at_node, points.node, -1)
    named = np.flatnonzero(place >= 0)
    if len(joins):
        streets, joins = split(streets, joins)
        joined = np.unique(joins["point"])
        place[joined] = len(streets.places) + np.arange(len(joined))
        tail, head = (place[joins["point"]], joins["place"].to_numpy())[:: 1 if leaving else -1]
        gaps = gap_arcs(streets.layer, tail, head, joins["metres"].to_numpy(), speed, settings)
        streets = replace(streets, places=streets.places.with_points(points.xy[joined])).with_arcs(gaps)
    joins = together(joins, joins_to_places(streets, named, place[named], np.zeros(len(named))))
    return Attached(streets, place, joins.assign(time=joins["metres"] / speed))


def _describe(attached: Attached, ids: np.ndarray, wanted: Bools, network: str, notes: Notes) -> None:
    if (lost := wanted & (attached.place < 0)).any():
        notes.warn(
            f"Nobody can use sites {listed(ids[lost], len(ids))}: they have no connection with the {network} network. "
            "Move them, clear their `node_id` so that they join the nearest street, add the missing links, or give a "
            "type of link `access = true` in `network.link_types`."
        )
    joins = attached.joins
    if (free := joins["time"].isna() & (joins["metres"] > 1)).any():
        notes.warn(
            f"The {attached.streets.layer} links give no speed, so crossing the gap between them and sites "
            f"{listed(ids[joins['point'][free].unique()])} takes no time. Fill in the links' `distance`, set "
            "`network.walk_speed` for a walk, or add it to the sites' `time`."
        )
    warn_of_far(gap_of(joins, len(ids)), ids, network, notes)


def warn_of_far(metres: Floats, ids: np.ndarray, network: str, notes: Notes) -> None:
    if (far := np.isfinite(metres) & (metres > FAR)).any():
        gaps = listed(f"{site} ({gap:,.0f} m)" for site, gap in zip(ids[far], metres[far], strict=True))
        notes.warn(
            f"Sites {gaps} are far from any usable link of the {network} network, and people cross the gap in a "
            "straight line. Check their position in the `joins` layer, and move them to their entrance."
        )


def access_graph(streets: Streets, site_places: Ints) -> Graph:
    """From zones to zones, then sites."""
    graph = streets.graph()
    targets = np.append(graph.targets, np.where(site_places < 0, -1, streets.entry[site_places]))
    return replace(graph, targets=targets, sites=len(site_places))
