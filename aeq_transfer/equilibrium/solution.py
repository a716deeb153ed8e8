"""A converged equilibrium, and the measures by which designs are judged."""

from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.class_loading import ClassLoading
from aeq_transfer.equilibrium.conditions import Guess
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.model import Model, Welfare
from aeq_transfer.equilibrium.newton import Effort
from aeq_transfer.equilibrium.offer import PathValues
from aeq_transfer.equilibrium.origin_block import OriginBlock
from aeq_transfer.equilibrium.route_choice import FixedLeg
from aeq_transfer.equilibrium.site_demand import DemandCurve, Forecast, free_spaces
from aeq_transfer.schema.modes import TRANSIT_MODES


class Equilibrium:
    """It holds every choice's shares, which is much memory: to keep many, keep their `start`."""

    def __init__(self, guess: Guess, effort: Effort) -> None:
        self.guess, self.effort, self.gap, self.start = guess, effort, guess.gap, guess.start
        self.loading, self.model, self.capacity = guess.loading, guess.conditions.model, guess.conditions.capacity
        slices = self.model.slices
        self.flows = self.loading.flows
        self.delays = self.loading.costs - self.start.prices
        self.travellers = self.loading.persons[slices["sites"]]
        self.use = self.flows[slices["sites"]] / self.model.sites.persons_per_space
        self.site_prices = self.start.prices[slices["sites"]]
        self.destination_prices = self.start.prices[slices["destinations"]]
        self.new_arrivals = self.flows[slices["destinations"]]
        self.new_origins = sum((part.new_trips for part in self.loading.segments), np.zeros(self.model.zones))
        self.trips = dict(zip(self.model.modes, self.flows[slices["modes"]].tolist(), strict=True))

    @cached_property
    def demand_curve(self) -> DemandCurve:
        return DemandCurve.of(self.loading)

    @cached_property
    def forecast(self) -> Forecast:
        """It is just `use` at a site that has no spread."""
        sites = self.model.sites
        if not sites.spread.any():
            return Forecast(self.use, self.use, self.use)
        ranged = Forecast.of(
            self.demand_curve.demand(self.site_prices), free_spaces(sites, self.capacity), sites.spread
        )
        return Forecast(*np.where(sites.spread > 0, ranged, self.use))

    def value(self, objective: str) -> float:
        if objective == "user_benefit":
            return float(self.benefit().sum())
        if objective == "transit_share":
            return sum(self.trips.get(mode, 0) for mode in TRANSIT_MODES) / (sum(self.trips.values()) or 1)
        return self.loading.total(self.weights(objective))

    def weights(self, objective: str) -> Weights:
        model, slices, conditions = self.model, self.model.slices, self.guess.conditions
        weights, persons = Weights(np.zeros(model.resources)), self.loading.persons
        if objective == "new_trips":
            weights.resources[slices["destinations"]] = 1
        elif objective == "transit_share":
            excess = np.isin(model.modes, TRANSIT_MODES) - self.value(objective)
            weights.resources[slices["modes"]] = excess / (sum(self.trips.values()) or 1)
        elif objective == "user_benefit":
            weights.costs, weights.constants = -persons[conditions.resource], -persons
        elif objective == "car_distance":
            weights.classes = tuple(map(self.kilometres, self.loading.classes))
        elif objective == "travel_time":
            weights.classes = tuple(map(self.minutes, self.loading.classes))
            weights.costs = (self._is_time * persons)[conditions.resource]
            weights.costs[conditions.prices] = 0
        else:
            raise ValueError(f"unknown objective {objective!r}")
        return weights

    @property
    def _is_time(self) -> Floats:
        """[resources] 1 where a delay is time spent."""
        is_time = np.zeros(self.model.resources)
        is_time[self.model.slices["sites"]] = 1
        for layer, leg in self.model.routed.items():
            is_time[self.model.slices[layer]] = leg.arcs.delay_is_time
        return is_time

    def minutes(self, part: ClassLoading) -> PathValues:
        """What each person of a class spends."""
        model, minutes = self.model, self._is_time * self.delays
        minutes[model.slices["sites"]] += model.sites.time
        for layer, leg in model.routed.items():
            minutes[model.slices[layer]] += leg.arcs.time
        legs = part.offer.legs.items()
        fixed = {layer: leg.time for layer, leg in legs if isinstance(leg, FixedLeg) and leg.time is not None}
        return PathValues(minutes, fixed, model.mode_time)

    def kilometres(self, part: ClassLoading) -> PathValues:
        """Vehicle-km for each person of a class."""
        model, leg, share = self.model, part.offer.legs.get("car"), 1 / (1000 * part.travellers.occupancy)
        arcs = np.zeros(model.resources)
        if "car" in model.routed:
            arcs[model.slices["car"]] = share * model.routed["car"].arcs.distance
        metres = leg.distance if isinstance(leg, FixedLeg) else None
        return PathValues(arcs, {} if metres is None else {"car": share * metres})

    @cached_property
    def welfare(self) -> Welfare:
        costs = []
        for part in self.loading.classes:
            blocks = list(part.each_block(lambda block: [group.cost for group in block.existing()]))
            costs.append([np.concatenate(group) for group in zip(*blocks, strict=True)])
        parts = self.loading.segments
        return Welfare(costs, [p.logsum for p in parts], [p.new_trips for p in parts], [p.surplus for p in parts])

    def benefit(self) -> Floats:
        """[Z] Person-minutes of logsum gained over no-build, on trips that have a path in both."""
        return self.benefit_by_class().sum(0)

    def benefit_by_class(self) -> Floats:
        """[classes, Z]"""
        gains, before = np.zeros((len(self.loading.classes), self.model.zones)), self.model.no_build
        if before is None or before is vars(self).get("welfare"):
            return gains
        growth = iter(zip(before.logsum, before.new_trips, before.growth_surplus, strict=True))
        for gain, part, costs in zip(gains, self.loading.classes, before.costs, strict=True):

            def saved(block: OriginBlock, costs: list[Floats] = costs) -> Floats:
                groups = zip(block.existing(), costs, strict=True)
                savings = ((group.trips * saving(cost[block.origins], group.cost)).sum(1) for group, cost in groups)
                return sum(savings, np.zeros(block.shape[0]))

            gain += np.concatenate(list(part.each_block(saved)))
            for now, (logsum, new_trips, surplus) in zip(part.segments, growth, strict=False):
                # Where growth is given or planned, the rule of a half stands in for the unknown demand curve.
                given = (new_trips + now.new_trips) / 2 * saving(logsum, now.logsum)
                gain += np.where(now.elastic, now.surplus - surplus, given)
        return gains

    @cached_property
    def _unserved(self) -> dict[str, Floats]:
        def lost_in(block: OriginBlock) -> list[tuple[str, slice, Floats]]:
            return [(g.mode, block.origins, g.trips.sum(1, where=np.isinf(g.cost))) for g in block.existing()]

        named = [mode for each in self.model.demand.classes for mode in each.captive]
        lost = {mode: np.zeros(self.model.zones) for mode in (*named, "any", "new")}
        for part in self.loading.classes:
            for groups in part.each_block(lost_in):
                for mode, origins, trips in groups:
                    lost[mode][origins] += trips
        for growth in self.loading.segments:
            lost["new"] += np.where(growth.elastic, 0, growth.segment.growth - growth.new_trips)
        return lost

    def unserved(self) -> dict[str, Floats]:
        """[Z] Trips with no path, by origin: for each named mode, for `any`, and for `new` trips that were given."""
        return dict(self._unserved)

    def leg_minutes(self, layer: str, part: ClassLoading) -> Floats:
        """[origins, targets] Mean minutes that a class spends on a leg."""
        minutes = self.minutes(part)
        if layer in minutes.legs:
            return minutes.legs[layer]
        return part.offer.routed[layer].skim(minutes.resources[self.model.slices[layer]])

    def with_costs_held(self) -> Model:
        """The same model, but no link gets slower or faster than it is now."""

        def held(part: ClassLoading, layer: str) -> FixedLeg:
            choice = part.offer.routed[layer]
            metres = choice.skim(self.model.routed[layer].arcs.distance) if layer == "car" else None
            return FixedLeg(choice.cost, self.leg_minutes(layer, part), metres)

        return self.model.with_legs(
            [
                {
                    layer: leg if isinstance(leg, FixedLeg) else held(part, layer)
                    for layer, leg in part.offer.legs.items()
                }
                for part in self.loading.classes
            ]
        )


def saving(before: Floats, after: Floats) -> Floats:
    return np.subtract(before, after, out=np.zeros_like(after), where=np.isfinite(before) & np.isfinite(after))
