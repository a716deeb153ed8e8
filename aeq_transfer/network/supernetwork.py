"""Checked tables to the legs of a supernetwork."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.cache import kept_with_notes, stand_in
from aeq_transfer.errors import listed
from aeq_transfer.network.connectors import warn_of_isolated, warn_of_stranded
from aeq_transfer.network.drawing import arc_lines, transfer_lines
from aeq_transfer.network.join_lines import Joined, join_lines
from aeq_transfer.network.joins import gap_of
from aeq_transfer.network.legs import Arcs, Graph, Leg
from aeq_transfer.network.link_transit import LinkTransit
from aeq_transfer.network.link_values import check_link_types
from aeq_transfer.network.offer import layers_of, modes_on_offer
from aeq_transfer.network.places import Places, find_places
from aeq_transfer.network.routing import AllRouter, PathRouter
from aeq_transfer.network.sites import Attached, SitePoints, access_graph, arrivals, departures, warn_of_far
from aeq_transfer.network.street_layers import build_streets, link_arcs
from aeq_transfer.network.streets import Streets
from aeq_transfer.network.timetable import TimetableLeg, timetable_leg
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import ACCESS_LAYER, Mode
from aeq_transfer.settings import Settings


@dataclass(frozen=True)
class Supernetwork:
    legs: dict[str, Leg]
    """By layer, for those that the modes need."""
    modes: tuple[Mode, ...]
    inputs: Inputs
    streets: dict[str, Streets]
    """By layer. With transit from links, `transit` holds those and the walk arcs."""
    points: SitePoints
    joined: list[Joined]
    """How sites join each layer, and then stops."""
    key: str
    """Stands for the links and nodes."""

    @property
    def places(self) -> Places:
        return next(iter(self.streets.values())).places

    @property
    def snap_distance(self) -> Floats:
        """[sites] Metres from each site to the farther of the spots at which its travellers arrive and leave."""
        ends = [self._nearest_joins(modes)["metres"] for modes in (("car", "bike"), ("walk",))]
        return np.nan_to_num(ends).max(axis=0)

    def joins(self) -> gpd.GeoDataFrame:
        return join_lines(self.joined, self.inputs, self.places)

    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        """What was modelled, to be drawn: the arcs of links, the connectors that were added and the transfer links."""
        arcs = pd.concat([arc_lines(layer, name, self.inputs.links) for name, layer in self.streets.items()])
        added = arcs["link_id"].isna()
        arrival, departure = (
            self._nearest_joins(modes)[["x", "y"]].to_numpy() for modes in (("car", "bike"), ("walk",))
        )
        transfers = transfer_lines(self.inputs.sites, self.places.projection, arrival, self.points.xy, departure)
        frames = {
            "arcs": arcs[~added].reset_index(drop=True),
            "connectors": arcs[added].drop(columns=["link_id", "direction", "capacity"]).reset_index(drop=True),
            "transfer_links": transfers,
        }
        if isinstance(transit := self.legs.get("transit"), TimetableLeg):
            frames |= transit.layers()
        return {name: frame for name, frame in frames.items() if len(frame)}

    def _nearest_joins(self, modes: tuple[str, ...]) -> pd.DataFrame:
        """A row for each site, which is blank if it has no join. A street comes before a stop."""
        columns = ["x", "y", "metres"]
        nearest = pd.DataFrame(np.nan, index=range(len(self.points.ids)), columns=columns)
        for group in self.joined:
            if group.kind == "site" and group.mode in modes:
                first = group.joins[group.wanted[group.joins["point"]]].drop_duplicates("point")
                nearest.loc[first["point"], columns] = first[columns].to_numpy()
        return nearest


def build_supernetwork(inputs: Inputs, settings: Settings, notes: Notes) -> Supernetwork:
    """Raises InputError with all the faults of the network."""
    modes = modes_on_offer(inputs, settings, notes)
    needed = {layer for mode in modes for layer in layers_of(mode)}
    key, sites = stand_in((inputs.links, inputs.nodes)), inputs.sites
    chosen = settings.network, settings.costs, settings.choice.occupancy, settings.transit.source, sorted(needed)
    layers_key = stand_in((key, inputs.zones[["zone_id", "geometry"]], chosen))
    offered = sites["kind"].isin(modes).to_numpy()

    def with_sites(own: Notes) -> _Layers:
        streets = kept_with_notes("streets", layers_key, partial(_street_layers, inputs, needed, settings), own)
        own.raise_faults()
        return _with_sites(streets, sites, offered, settings, own)

    placed = layers_key, sites[["site_id", "kind", "node_id", "geometry"]], offered
    streets, points, attached = kept_with_notes("site-streets", placed, with_sites, notes)
    notes.raise_faults()
    legs: dict[str, Leg] = {}
    joined: list[Joined] = []

    def sites_join(layer: str, wanted: Bools, joins: pd.DataFrame) -> None:
        joined.append(Joined("site", layer, points.ids, sites["name"].to_numpy(), points.xy, wanted, joins))

    for layer in ("car", "bike"):
        if layer in needed:
            sites_join(layer, offered & _reached_by(layer, sites), attached[layer].joins)
            legs[layer] = _leg(
                layer, streets[layer].arcs, access_graph(streets[layer], attached[layer].place), settings
            )
    if "walk" in needed:
        legs["walk"] = _leg("walk", streets["walk"].arcs, streets["walk"].graph(), settings)
    if "transit" in streets:
        transit, place, joins = attached["transit"]
        sites_join("walk", offered, joins)
        legs["transit"] = _leg("transit", transit.arcs, LinkTransit(transit).graph(place), settings)
    elif "transit" in needed:
        assert inputs.timetable is not None
        legs["transit"] = leg = timetable_leg(inputs.timetable, streets["walk"], points.xy, settings, notes)
        sites_join("walk", offered, leg.joins["site"])
        warn_of_far(np.where(offered, gap_of(leg.joins["site"], len(offered)), 0), points.ids, "walk", notes)
        _warn_of_stopless(points.ids[offered & ~leg.sites_served()], settings, notes)
        stops = leg.layout.service.stops
        ids, names, every = stops["stop_id"].to_numpy(), stops["name"].to_numpy(), np.ones(len(stops), dtype=bool)
        joined.append(Joined("stop", "walk", ids, names, leg.layout.service.xy, every, leg.joins["stop"]))
    if (offered & (points.node < 0)).any():
        notes.assume(
            "Sites without a `node_id` join the nearest point of a street that gives access, in a straight line and "
            "at the usual speed of the streets. The `joins` layer shows where."
        )
    return Supernetwork(legs, modes, inputs, streets, points, joined, key)


class _Layers(NamedTuple):
    streets: dict[str, Streets]
    points: SitePoints
    attached: dict[str, Attached]


def _with_sites(
    streets: dict[str, Streets], sites: gpd.GeoDataFrame, offered: Bools, settings: Settings, notes: Notes
) -> _Layers:
    points = SitePoints.of(sites, next(iter(streets.values())).places)
    attached: dict[str, Attached] = {
        layer: arrivals(streets[layer], points, offered & _reached_by(layer, sites), settings, notes)
        for layer in ("car", "bike")
        if layer in streets
    }
    if "transit" in streets:
        attached["transit"] = departures(LinkTransit(streets["transit"]), points, offered, settings, notes)
    return _Layers(streets | {layer: own.streets for layer, own in attached.items()}, points, attached)


def _reached_by(layer: str, sites: pd.DataFrame) -> Bools:
    return np.asarray(sites["kind"].map(ACCESS_LAYER) == layer)


def _warn_of_stopless(ids: np.ndarray, settings: Settings, notes: Notes) -> None:
    if len(ids):
        limit = settings.costs.max_walk
        within, remedy = (f" within a walk of {limit:g} minutes", ", or raise `costs.max_walk`") if limit else ("", "")
        notes.warn(
            f"Nobody can use sites {listed(ids, len(ids))}: they reach no stop with a departure{within}. "
            f"Check their position, the period and the streets that are open to walking{remedy}."
        )


def _street_layers(inputs: Inputs, needed: set[str], settings: Settings, notes: Notes) -> dict[str, Streets]:
    check_link_types(inputs.links, settings.network, notes)
    places = find_places(inputs, settings.network.through_centroids)
    wanted = needed | {"walk"} if "transit" in needed else needed
    streets: dict[str, Streets] = {
        layer: build_streets(layer, inputs, places, settings, notes)
        for layer in ("car", "bike", "walk")
        if layer in wanted
    }
    if "transit" in needed and settings.transit.source == "links":
        streets["transit"] = streets["walk"].with_arcs(link_arcs("transit", inputs.links, places, settings, notes))
        if settings.costs.max_walk is not None:
            notes.fault(
                '`costs.max_walk` needs a timetable\'s stops, and `transit.source` is "links". '
                "Remove it, and leave out the walk links that are too long or raise `costs.walk_weight`."
            )
    if not notes.of_kind("fault"):
        _warn_of_zones(streets, needed, inputs, notes)
    return streets


def _warn_of_zones(streets: dict[str, Streets], needed: set[str], inputs: Inputs, notes: Notes) -> None:
    zone_ids = inputs.zones["zone_id"].to_numpy()
    for name, layer in streets.items():
        # Transit links may start at the centroids themselves, and then nobody has to walk.
        if name in needed or "transit" not in streets:
            warn_of_stranded(layer, name, zone_ids, notes)
    if all(layer.schematic for layer in streets.values()):
        warn_of_isolated(list(streets.values()), zone_ids, notes)


def _leg(name: str, arcs: Arcs, graph: Graph, settings: Settings) -> Leg:
    if settings.choice.routes == "all":
        return Leg(arcs, AllRouter(graph, arcs.time, name))
    return Leg(arcs, PathRouter(graph, arcs.time))
