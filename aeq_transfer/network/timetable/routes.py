"""Strategies held fixed, as routes whose arcs are fractional."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.network.timetable.bundle import Bundle, edge_flows, end_sums
from aeq_transfer.network.timetable.search import Web
from aeq_transfer.network.timetable.walks import Walks


@dataclass(frozen=True)
class Journeys:
    """What all strategies are made of: a walk, edges of the web, and another walk."""

    access: Walks
    web: Web
    incidence: sparse.csr_array
    """[edges, arcs]"""
    egress: Walks
    wait_arc: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.access.stops.first) - 1, len(self.egress.stops.first) - 1


@dataclass(frozen=True)
class Strategies:
    """The optimal strategy to each zone at one set of costs. There is a route for each end of the bundle."""

    bundle: Bundle
    walk: Ints
    """[routes] The access walk of each."""
    pair: Ints


@dataclass(frozen=True)
class StrategyRoutes:
    """A `RouteSet`. Each round gives every connected pair one route."""

    journeys: Journeys
    rounds: list[Strategies]

    @property
    def shape(self) -> tuple[int, int]:
        return self.journeys.shape

    @cached_property
    def pair(self) -> Ints:
        return np.concatenate([strategies.pair for strategies in self.rounds])

    @cached_property
    def log_weight(self) -> Floats:
        """A pair's weights sum to 1: its strategies are variants of one plan, and earn no bonus for being several."""
        return np.full(len(self.pair), -np.log(len(self.rounds)))

    def route_sums(self, arc_values: Floats) -> Floats:
        journeys, values = self.journeys, np.asarray(arc_values, dtype=float)
        access, edges, egress = journeys.access.sums(values), journeys.incidence @ values, journeys.egress.sums(values)
        wait = float(values[journeys.wait_arc])
        return np.concatenate([access[own.walk] + end_sums(own.bundle, edges, wait, egress) for own in self.rounds])

    def arc_flows(self, route_flows: Floats) -> Floats:
        journeys = self.journeys
        access, egress = np.zeros(len(journeys.access.stops.items)), np.zeros(len(journeys.egress.stops.items))
        edges, headways = np.zeros(len(journeys.web.tail)), 0.0
        parts = np.split(np.ascontiguousarray(route_flows, dtype=float), len(self.rounds))
        for own, flows in zip(self.rounds, parts, strict=True):
            on_edges, waited, at_seeds = edge_flows(own.bundle, flows)
            access += np.bincount(own.walk, flows, len(access))
            edges += on_edges
            egress += at_seeds
            headways += waited
        on_arcs = journeys.access.arc_flows(access) + journeys.incidence.T @ edges + journeys.egress.arc_flows(egress)
        on_arcs[journeys.wait_arc] += headways
        return on_arcs
