"""The legs to and from points that are not the study's sites, at the link costs of a solved design.

They join the network as sites would. Each leg is the best path, where a site's has several, so no routes are needed.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.money import arc_charges
from aeq_transfer.design.search.incumbent import Incumbent
from aeq_transfer.network.joins import gap_of
from aeq_transfer.network.link_transit import LinkTransit
from aeq_transfer.network.routing import PathRouter
from aeq_transfer.network.sites import SitePoints, access_graph, arrivals, departures
from aeq_transfer.network.timetable import TimetableLeg
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem
from aeq_transfer.problem.charges import arcs_for

NUDGE = 0.01
"""The share by which costs are moved in order to read off a value along the best paths."""


class PointLeg:
    """Of one layer. Matrices are [points, zones], whichever way the leg runs."""

    def __init__(self, problem: Problem, layer: str, xy: Floats) -> None:
        self.problem, self.layer, self.leg, self.gaps = problem, layer, problem.network.legs[layer], np.zeros(len(xy))
        self.least: Callable[[Floats, bool], Floats]
        """At costs on the study's own arcs. The points' arcs cost their time, and if asked, their penalty."""
        if isinstance(leg := self.leg, TimetableLeg):
            self.least = lambda costs, _: leg.costs_from(xy, costs)
            return
        streets, zones, everyone = problem.network.streets[layer], problem.model.zones, np.ones(len(xy), bool)
        table = streets.table.assign(parent=np.arange(len(streets.table)))
        points, streets = SitePoints(np.arange(len(xy)), np.full(len(xy), -1), xy), replace(streets, table=table)
        if layer == "transit":
            streets, place, joins = departures(LinkTransit(streets), points, everyone, problem.settings, Notes())
            graph = LinkTransit(streets).graph(place)
        else:
            streets, place, joins = arrivals(streets, points, everyone, problem.settings, Notes())
            graph = access_graph(streets, place)
        arcs, router, self.gaps = streets.arcs, PathRouter(graph, streets.arcs.time), gap_of(joins, len(xy))
        parent = streets.table["parent"].fillna(-1).to_numpy(int)
        share = arcs.share / np.maximum(self.leg.arcs.share[parent], 1e-12)

        def least(costs: Floats, felt: bool) -> Floats:
            found = router.assign(np.where(parent >= 0, costs[parent] * share, arcs.time + felt * arcs.penalty))[0]
            return found[zones:] if layer == "transit" else np.ascontiguousarray(found[:, zones:].T)

        self.least = least

    def minutes(self) -> Floats:
        """At free flow."""
        return self.least(self.leg.arcs.time, False)

    def cost_and_value(self, incumbent: Incumbent, number: int) -> tuple[Floats, Floats]:
        """For one class of travellers."""
        part, model = incumbent.solved.loading.classes[number], incumbent.solved.model
        arcs = arcs_for(part.travellers, self.layer, self.leg, self.problem.settings)
        costs = arcs.time + arcs.penalty
        if self.layer in model.routed:
            costs = costs + incumbent.solved.delays[model.slices[self.layer]]
            values = incumbent.values[number].resources[model.slices[self.layer]]
        else:
            values = self._fixed_values(incumbent, part.travellers.occupancy)
        least = self.least(costs, True)
        if not values.any():
            return least, np.zeros_like(least)
        step = NUDGE * costs.sum() / np.abs(values).sum()
        nudged = self.least(np.maximum(costs - step * values, 0), True)
        return least, np.subtract(least, nudged, out=np.zeros_like(least), where=np.isfinite(least + nudged)) / step

    def _fixed_values(self, incumbent: Incumbent, occupancy: float) -> Floats:
        """[arcs] The model holds such a leg only as matrices, so its values are not among the incumbent's."""
        arcs, factors, valuation = self.leg.arcs, incumbent.factors, incumbent.outcome.valuation
        per_km = factors.get("car_distance", 0) - incumbent.revenue_value * (valuation.carbon if valuation else 0)
        values = factors.get("travel_time", 0) * arcs.time + (self.layer == "car") * per_km * arcs.distance / (
            1000 * occupancy
        )
        return values + incumbent.revenue_value * arc_charges(self.problem, self.layer, occupancy)
