"""Checked tables to the legs of a supernetwork."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.network.connectors import warn_of_isolated, warn_of_stranded
from aeq_transfer.network.drawing import arc_lines, transfer_lines
from aeq_transfer.network.legs import Arcs, Graph, Leg
from aeq_transfer.network.link_transit import LinkTransit
from aeq_transfer.network.link_values import check_link_types
from aeq_transfer.network.offer import layers_of, modes_on_offer
from aeq_transfer.network.paths import PathRouter
from aeq_transfer.network.places import find_places
from aeq_transfer.network.routes_all import AllRouter
from aeq_transfer.network.sites import SitePoints, access_graph, access_places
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
    snap_distance: Floats
    """[sites] Metres from each site to the farther of the nodes at which its travellers arrive and leave."""
    inputs: Inputs
    streets: dict[str, Streets]
    """By layer. With transit from links, `transit` holds those and the walk arcs."""
    points: SitePoints
    arrival: Ints
    """[sites] The place at which each site is reached, or -1."""
    departure: Ints
    """[sites] The place at which its transit leg starts, or -1."""

    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        """What was modelled, to be drawn: the arcs of links, the connectors that were added and the transfer links."""
        arcs = arc_lines(self.streets, self.inputs.links)
        added = arcs["link_id"].isna()
        frames = {
            "arcs": arcs[~added].reset_index(drop=True),
            "connectors": arcs[added].drop(columns=["link_id", "direction", "capacity"]).reset_index(drop=True),
            "transfer_links": transfer_lines(self.inputs.sites, self.points, self.arrival, self.departure),
        }
        if isinstance(transit := self.legs.get("transit"), TimetableLeg):
            frames |= transit.layers()
        return {name: frame for name, frame in frames.items() if len(frame)}


def build_supernetwork(inputs: Inputs, settings: Settings, notes: Notes) -> Supernetwork:
    """Raises InputError with all the faults of the network."""
    modes = modes_on_offer(inputs, settings, notes)
    needed = {layer for mode in modes for layer in layers_of(mode)}
    streets = _street_layers(inputs, needed, settings, notes)
    notes.raise_faults()
    _warn_of_zones(streets, needed, inputs, notes)

    points = SitePoints.of(inputs.sites, next(iter(streets.values())).places)
    offered = inputs.sites["kind"].isin(modes).to_numpy()
    arrival, departure = np.full((2, len(offered)), -1)
    moved = np.zeros(len(offered))
    legs: dict[str, Leg] = {}
    for layer in ("car", "bike"):
        if layer in needed:
            wanted = offered & (inputs.sites["kind"].map(ACCESS_LAYER) == layer).to_numpy()
            place, metres = access_places(streets[layer], points, wanted, notes)
            arrival[wanted], moved[wanted] = place[wanted], metres[wanted]
            legs[layer] = _leg(layer, streets[layer].arcs, access_graph(streets[layer], place), settings)
    if "walk" in needed:
        legs["walk"] = _leg("walk", streets["walk"].arcs, streets["walk"].graph(), settings)
    if "transit" in streets:
        transit = LinkTransit(streets["transit"])
        departure, metres = points.attach(offered, transit.served(), "transit", notes)
        legs["transit"] = _leg("transit", transit.joined.arcs, transit.graph(departure), settings)
        moved = np.maximum(moved, metres)
    elif "transit" in needed:
        assert inputs.timetable is not None
        legs["transit"] = timetable_leg(inputs.timetable, streets["walk"], points.xy, settings, notes)
        departure, metres = streets["walk"].snap(points.xy)
        moved = np.maximum(moved, np.where(offered & (departure >= 0), metres, 0.0))
    return Supernetwork(legs, modes, moved, inputs, streets, points, arrival, departure)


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
