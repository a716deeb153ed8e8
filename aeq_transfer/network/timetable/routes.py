"""Strategies held fixed, as routes whose arcs are fractional."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.timetable.bundle import Bundle, Lists, edge_flows, end_sums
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

    def only(self, kept: Bools) -> "Strategies":
        ends = self.bundle.ends
        ends = Lists(ends.items[kept], np.append(0, np.cumsum(kept, dtype=np.int64))[ends.first])
        return Strategies(self.bundle._replace(ends=ends), self.walk[kept], self.pair[kept])


@dataclass(frozen=True)
class StrategyRoutes:
    """A `RouteSet`. Each round gives a pair one route at most."""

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
        return -np.log(np.bincount(self.pair)[self.pair])

    def route_sums(self, arc_values: Floats) -> Floats:
        journeys, values = self.journeys, np.asarray(arc_values, dtype=float)
        access, edges, egress = journeys.access.sums(values), journeys.incidence @ values, journeys.egress.sums(values)
        wait = float(values[journeys.wait_arc])
        return np.concatenate([access[own.walk] + end_sums(own.bundle, edges, wait, egress) for own in self.rounds])

    def arc_flows(self, route_flows: Floats) -> Floats:
        journeys = self.journeys
        access, egress = np.zeros(len(journeys.access.stops.items)), np.zeros(len(journeys.egress.stops.items))
        edges, headways = np.zeros(len(journeys.web.tail)), 0.0
        stops = np.cumsum([len(own.pair) for own in self.rounds])
        parts = np.split(np.ascontiguousarray(route_flows, dtype=float), stops[:-1])
        for own, flows in zip(self.rounds, parts, strict=True):
            on_edges, waited, at_seeds = edge_flows(own.bundle, flows)
            access += np.bincount(own.walk, flows, len(access))
            edges += on_edges
            egress += at_seeds
            headways += waited
        on_arcs = journeys.access.arc_flows(access) + journeys.incidence.T @ edges + journeys.egress.arc_flows(egress)
        on_arcs[journeys.wait_arc] += headways
        return on_arcs


def distinct_routes(journeys: Journeys, rounds: list[Strategies]) -> StrategyRoutes:
    """Leave out the routes that repeat an earlier round's, which shows in equal sums of arbitrary arc values."""
    if len(rounds) == 1:
        return StrategyRoutes(journeys, rounds)
    arbitrary = np.random.default_rng(0).random(journeys.incidence.shape[1])
    # Costs do not change which pairs are connected, so all rounds list the same pairs.
    sums = StrategyRoutes(journeys, rounds).route_sums(arbitrary).reshape(len(rounds), len(rounds[0].pair))
    new = [~np.isclose(sums[:turn], sums[turn], rtol=1e-11).any(axis=0) for turn in range(len(rounds))]
    kept = [own.only(fresh) for own, fresh in zip(rounds[1:], new[1:], strict=True) if fresh.any()]
    return StrategyRoutes(journeys, [rounds[0], *kept])
