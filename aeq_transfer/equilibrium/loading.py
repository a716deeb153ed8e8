"""One pass through every level of choice at given costs, and its exact derivative.

Costs and flows are vectors of resources (see `Model`). The flows are the gradient of `expected_cost` in the costs,
which is why the derivative is symmetric and the equilibrium is one convex program.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.route_choice import FixedLeg, RouteChoice
from aeq_transfer.equilibrium.site_choice import SiteChoice
from aeq_transfer.equilibrium.trip_choice import TripChoice
from aeq_transfer.schema.modes import ACCESS_LAYER

LegChoices = dict[str, RouteChoice | FixedLeg]


@dataclass(frozen=True)
class Transfer:
    """The open sites of one kind."""

    layer: str
    sites: Ints
    choice: SiteChoice


def choose_routes(model: Model, costs: Floats) -> LegChoices:
    return {
        layer: leg if isinstance(leg, FixedLeg) else leg.choose(costs[model.slices[layer]], model.scales.route)
        for layer, leg in model.legs.items()
    }


class Loading:
    """`costs` come on top of the constant ones. `room` [N] is positive at the sites that are open."""

    def __init__(self, model: Model, room: Floats, costs: Floats, legs: LegChoices | None = None) -> None:
        self.model, self.costs = model, costs
        self.legs = choose_routes(model, costs) if legs is None else legs
        self.transfers = self._choose_sites(room)
        self.modes = [mode for mode in model.modes if mode in self.transfers or mode in self.legs]
        self.positions = np.array([model.modes.index(mode) for mode in self.modes], np.int64)
        self.mode_costs = self._price_modes()
        arrival_costs = costs[model.slices["destinations"]]
        self.segments = [
            TripChoice(
                model, segment, np.flatnonzero(np.isin(self.modes, segment.modes)), self.mode_costs, arrival_costs
            )
            for segment in model.demand.segments
        ]
        self.trips = np.zeros_like(self.mode_costs)
        self.expected_cost = sum(segment.add_trips(self.trips) for segment in self.segments)
        for mode, captive in model.demand.captive.items():
            if mode in self.modes:
                served = np.isfinite(cost := self.cost_of(mode))
                self.trips[self.modes.index(mode)] += served * captive
                self.expected_cost += float(np.vdot(captive, np.where(served, cost, 0)))
        self.leg_trips = {layer: np.zeros_like(leg.cost) for layer, leg in self.legs.items()}
        self.flows = self._load()

    def cost_of(self, mode: str) -> Floats:
        """[Z, Z] A mode's logsum, which is infinite where it has no path."""
        zones = self.model.zones
        return self.mode_costs[self.modes.index(mode)] if mode in self.modes else np.full((zones, zones), np.inf)

    def _choose_sites(self, room: Floats) -> dict[str, Transfer]:
        model, zones, transfers = self.model, self.model.zones, {}
        site_costs = model.sites.cost + self.costs[model.slices["sites"]]
        for position, mode in enumerate(model.modes):
            if len(sites := np.flatnonzero((model.sites.mode == position) & (room > 0))):
                layer = ACCESS_LAYER[mode]
                access = self.legs[layer].cost[:, zones + sites] + model.sites.access_penalty[:, sites]
                onward = self.legs["transit"].cost[zones + sites]
                choice = SiteChoice(access + site_costs[sites], onward, model.scales.route)
                transfers[mode] = Transfer(layer, sites, choice)
        return transfers

    def _price_modes(self) -> Floats:
        zones = self.model.zones
        extra = self.model.mode_cost + self.costs[self.model.slices["modes"], None]
        mode_costs = np.empty((len(self.modes), zones, zones))
        for mode, position, out in zip(self.modes, self.positions, mode_costs, strict=True):
            paths = self.transfers[mode].choice.cost if mode in self.transfers else self.legs[mode].cost[:zones, :zones]
            np.add(paths, extra[position], out=out)
            np.fill_diagonal(out, np.inf)
        return mode_costs

    def _load(self) -> Floats:
        model, flows = self.model, np.zeros(self.model.resources)
        flows[model.slices["destinations"]] = sum(segment.arrivals for segment in self.segments)
        flows[model.slices["modes"]][self.positions] = self.trips.sum((1, 2))
        self.site_trips = {}
        for mode, trips in zip(self.modes, self.trips, strict=True):
            if mode in self.transfers:
                self.site_trips[mode] = self.transfers[mode].choice.load(trips)
                self._add_transfers(self.transfers[mode], *self.site_trips[mode], self.leg_trips, flows)
            else:
                self.leg_trips[mode][: model.zones, : model.zones] += trips
        for layer, leg in self.routed.items():
            flows[model.slices[layer]] = leg.load(self.leg_trips[layer])
        return flows

    @cached_property
    def routed(self) -> dict[str, RouteChoice]:
        return {layer: leg for layer, leg in self.legs.items() if isinstance(leg, RouteChoice)}

    def _add_transfers(
        self, transfer: Transfer, to_site: Floats, from_site: Floats | None, legs: dict[str, Floats], flows: Floats
    ) -> None:
        flows[transfer.sites] = to_site.sum(0)
        if transfer.layer in legs:
            legs[transfer.layer][:, self.model.zones + transfer.sites] += to_site
        if from_site is not None and "transit" in legs:
            legs["transit"][self.model.zones + transfer.sites] += from_site

    def means(self, values: Floats, leg_values: Mapping[str, Floats], arrival: Floats | None = None) -> Floats:
        """[modes, Z, Z] The mean along a trip of values on sites and modes, on legs, and by mode and destination."""
        zones = self.model.zones
        extra = values[self.model.slices["modes"], None] + (0 if arrival is None else arrival)
        means = np.empty_like(self.trips)
        for mode, position, out in zip(self.modes, self.positions, means, strict=True):
            if mode in self.transfers:
                transfer = self.transfers[mode]
                np.add(transfer.choice.mean(*self._leg_parts(transfer, values, leg_values)), extra[position], out=out)
            elif mode in leg_values:
                np.add(leg_values[mode][:zones, :zones], extra[position], out=out)
            else:
                out[:] = extra[position]
        return means

    def _leg_parts(
        self, transfer: Transfer, values: Floats, legs: Mapping[str, Floats]
    ) -> tuple[Floats, Floats | None]:
        zones, sites = self.model.zones, transfer.sites
        access = legs[transfer.layer][:, zones + sites] if transfer.layer in legs else np.zeros((zones, len(sites)))
        return access + values[sites], legs["transit"][zones + sites] if "transit" in legs else None

    def change(
        self,
        costs: Floats,
        *,
        fixed_legs: Mapping[str, Floats] | None = None,
        arrival: Floats | None = None,
        growth: Floats | None = None,
    ) -> tuple[Floats, Floats]:
        """The change in flows for a small change in costs, or in the new trips [Z] of zones whose growth is given.

        Besides the resources' `costs`, those of `fixed_legs` and by mode and destination (`arrival`) may change.
        Also gives [Z] the mean change in cost of a new trip from each zone.
        """
        model, zones = self.model, self.model.zones
        routes = {layer: leg.routes.route_sums(costs[model.slices[layer]]) for layer, leg in self.routed.items()}
        legs = {layer: leg.mean(routes[layer]) for layer, leg in self.routed.items()} | dict(fixed_legs or {})
        means = self.means(costs, legs, arrival)

        flows, trips, new_trip_cost = np.zeros(model.resources), np.zeros_like(means), np.zeros(zones)
        destinations = model.slices["destinations"]
        for part in self.segments:
            added = np.zeros(zones) if growth is None else part.segment.share * growth
            mean = part.add_change(means, costs[destinations], added, trips, flows[destinations])
            new_trip_cost += part.segment.share * mean
        flows[model.slices["modes"]][self.positions] = trips.sum((1, 2))

        leg_trips = {layer: np.zeros_like(leg.cost) for layer, leg in self.routed.items()}
        extra = costs[model.slices["modes"], None] + (0 if arrival is None else arrival)
        for mode, position, trip_change, mean in zip(self.modes, self.positions, trips, means, strict=True):
            if mode in self.transfers:
                transfer = self.transfers[mode]
                mean -= extra[position]
                parts = transfer.choice.load_change(trip_change, *self._leg_parts(transfer, costs, legs), mean)
                self._add_transfers(transfer, *parts, leg_trips, flows)
            elif mode in leg_trips:
                leg_trips[mode][:zones, :zones] += trip_change
        for layer, leg in self.routed.items():
            arcs = leg.load_change(self.leg_trips[layer], leg_trips[layer], routes[layer], legs[layer])
            flows[model.slices[layer]] = arcs
        return flows, new_trip_cost
