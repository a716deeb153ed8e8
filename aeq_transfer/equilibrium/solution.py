"""A converged equilibrium, and the measures by which designs are judged."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.conditions import Guess
from aeq_transfer.equilibrium.model import Welfare
from aeq_transfer.equilibrium.newton import Effort
from aeq_transfer.equilibrium.route_choice import FixedLeg
from aeq_transfer.schema.modes import TRANSIT_MODES


@dataclass
class Weights:
    """A weighted sum of flows, and with it the first-order change in any measure."""

    resources: Floats
    fixed_legs: dict[str, Floats] = field(default_factory=dict)
    arrival: Floats | None = None
    """[M, Z] By mode and destination."""
    costs: Floats | float = 0.0
    """[unknowns] The measure's direct dependence on delays and prices, at constant flows."""


class Equilibrium:
    """It holds every choice's shares, which is much memory: to keep many, keep their `start`."""

    def __init__(self, guess: Guess, effort: Effort) -> None:
        self.guess, self.effort, self.gap, self.start = guess, effort, guess.gap, guess.start
        self.loading, self.model, self.capacity = guess.loading, guess.conditions.model, guess.conditions.capacity
        slices = self.model.slices
        self.flows = self.loading.flows
        self.delays = self.loading.costs - self.start.prices
        self.travellers = self.flows[slices["sites"]]
        self.use = self.travellers / self.model.sites.persons_per_space
        self.site_prices = self.start.prices[slices["sites"]]
        self.destination_prices = self.start.prices[slices["destinations"]]
        self.new_arrivals = self.flows[slices["destinations"]]
        self.new_origins = np.sum([part.new_trips for part in self.loading.segments], axis=0)
        self.trips = dict(zip(self.model.modes, self.flows[slices["modes"]].tolist(), strict=True))

    def value(self, objective: str) -> float:
        if objective == "user_benefit":
            return float(self.benefit().sum())
        if objective == "transit_share":
            return sum(self.trips.get(mode, 0) for mode in TRANSIT_MODES) / (sum(self.trips.values()) or 1)
        return self.total(self.weights(objective))

    def total(self, weights: Weights) -> float:
        total = float(weights.resources @ self.flows)
        total += sum(np.vdot(values, self.loading.leg_trips[layer]) for layer, values in weights.fixed_legs.items())
        if weights.arrival is not None:
            total += np.vdot(weights.arrival[self.loading.positions], self.loading.trips.sum(1))
        return float(total)

    def weights(self, objective: str) -> Weights:
        model, slices, conditions = self.model, self.model.slices, self.guess.conditions
        weights = Weights(np.zeros(model.resources))
        fixed = {layer: leg for layer, leg in model.legs.items() if isinstance(leg, FixedLeg)}
        if objective == "new_trips":
            weights.resources[slices["destinations"]] = 1
        elif objective == "transit_share":
            excess = np.isin(model.modes, TRANSIT_MODES) - self.value(objective)
            weights.resources[slices["modes"]] = excess / (sum(self.trips.values()) or 1)
        elif objective == "user_benefit":
            weights.costs = -self.guess.loaded
        elif objective == "car_distance":
            if "car" in model.routed:
                weights.resources[slices["car"]] = model.routed["car"].arcs.distance / (1000 * model.occupancy)
            elif "car" in fixed and fixed["car"].distance is not None:
                weights.fixed_legs["car"] = fixed["car"].distance / (1000 * model.occupancy)
        elif objective == "travel_time":
            is_time = np.zeros(model.resources)
            weights.resources[slices["sites"]], is_time[slices["sites"]] = model.sites.time, 1
            for layer, leg in model.routed.items():
                weights.resources[slices[layer]], is_time[slices[layer]] = leg.arcs.time, leg.arcs.delay_is_time
            weights.resources += is_time * self.delays
            weights.fixed_legs = {layer: leg.time for layer, leg in fixed.items() if leg.time is not None}
            weights.arrival = model.mode_time
            weights.costs = is_time[conditions.resource] * self.guess.loaded
            weights.costs[conditions.prices] = 0
        else:
            raise ValueError(f"unknown objective {objective!r}")
        return weights

    @cached_property
    def welfare(self) -> Welfare:
        parts = self.loading.segments
        return Welfare(
            cost=[part.cost for part in parts],
            captive_cost={mode: self.loading.cost_of(mode).copy() for mode in self.model.demand.captive},
            logsum=[part.logsum for part in parts],
            new_trips=[part.new_trips for part in parts],
            growth_surplus=[part.growth_surplus for part in parts],
        )

    def benefit(self) -> Floats:
        """[Z] Person-minutes of logsum gained over no-build, on trips that have a path in both."""
        before, after = self.model.no_build or self.welfare, self.welfare
        gain = np.zeros(self.model.zones)
        for mode, trips in self.model.demand.captive.items():
            gain += (trips * _saving(before.captive_cost[mode], after.captive_cost[mode])).sum(1)
        for number, part in enumerate(self.loading.segments):
            gain += (part.existing * _saving(before.cost[number], part.cost)).sum(1)
            # Where growth is given or planned, the rule of a half stands in for the unknown demand curve.
            given = (before.new_trips[number] + part.new_trips) / 2 * _saving(before.logsum[number], part.logsum)
            gain += np.where(part.elastic, part.growth_surplus - before.growth_surplus[number], given)
        return gain

    def unserved(self) -> dict[str, Floats]:
        """[Z] Trips with no path, by origin: for each named mode, for `any`, and for `new` trips that were given."""
        loading = self.loading
        lost = {
            mode: trips.sum(1, where=np.isinf(loading.cost_of(mode)))
            for mode, trips in self.model.demand.captive.items()
        }
        lost["any"] = np.sum([part.existing.sum(1, where=np.isinf(part.cost)) for part in loading.segments], axis=0)
        given = [np.where(part.elastic, 0, part.segment.growth - part.new_trips) for part in loading.segments]
        return lost | {"new": np.sum(given, axis=0)}

    def leg_minutes(self, layer: str) -> Floats:
        """[origins, targets] Mean minutes spent on a leg."""
        weights = self.weights("travel_time")
        if layer in weights.fixed_legs:
            return weights.fixed_legs[layer]
        return self.loading.routed[layer].skim(weights.resources[self.model.slices[layer]])

    def pair_means(self, weights: Weights) -> Floats:
        """[loading.modes, Z, Z] The mean of `weights` along each pair's trips, such as their travel time."""
        slices = self.model.slices
        legs = {layer: leg.skim(weights.resources[slices[layer]]) for layer, leg in self.loading.routed.items()}
        return self.loading.means(weights.resources, legs | weights.fixed_legs, weights.arrival)


def _saving(before: Floats, after: Floats) -> Floats:
    return np.subtract(before, after, out=np.zeros_like(after), where=np.isfinite(before) & np.isfinite(after))
