"""What travellers hand over, and what a design is worth in money over its life.

Time, money paid and shadow prices are all inside the logsum, so none is counted again beside it. Money paid is a loss
there and a gain to whoever collects it, so adding revenue cancels it. Fuel is used up. Nobody collects a shadow price.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.capacities import space_costs
from aeq_transfer.equilibrium.class_loading import ClassLoading
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.offer import PathValues
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.network.link_costs import link_tolls
from aeq_transfer.network.link_values import Directions
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem
from aeq_transfer.problem.charges import arc_money
from aeq_transfer.problem.fields import numbers
from aeq_transfer.schema.modes import TRANSIT_MODES
from aeq_transfer.settings import Settings

LIFE = ("periods_per_year", "years", "discount_rate", "upkeep")


def missing_values(settings: Settings) -> list[str]:
    """The settings without which a design has no net benefit."""
    missing = [f"appraisal.{name}" for name in LIFE if getattr(settings.appraisal, name) is None]
    return missing if settings.costs.value_of_time else ["costs.value_of_time", *missing]


def annuity(values: Mapping[str, Any], start: int = 0, stop: int | None = None) -> float:
    """What 1 at the end of every year from `start` to `stop` is worth today, by the `[appraisal]` values."""
    years = np.arange(start + 1, (values["years"] if stop is None else stop) + 1)
    return float(np.sum((1.0 + values["discount_rate"]) ** -years))


def charges(problem: Problem, part: ClassLoading) -> dict[str, PathValues]:
    """What each person of a class pays in `fares`, `tolls` and `parking`. The sites' fees belong to a design."""
    model, settings, occupancy = part.model, problem.settings, part.travellers.occupancy

    def on_arcs(layer: str) -> PathValues:
        values, money = np.zeros(model.resources), arc_charges(problem, layer, occupancy)
        if layer in model.routed:
            values[model.slices[layer]] = money
        fixed = layer not in model.routed and money.any()
        return PathValues(values, {layer: problem.route_choice(part, layer).skim(money)} if fixed else {})

    fares = on_arcs("transit")
    fares.resources[model.slices["modes"]] = settings.costs.fare * np.isin(model.modes, TRANSIT_MODES)
    parking = np.equal(model.modes, "car")[:, None] * numbers(problem.inputs.zones, "parking_charge") / occupancy
    return {
        "fares": fares,
        "tolls": on_arcs("car"),
        "parking": PathValues(np.zeros(model.resources), arrival=parking),
    }


def arc_charges(problem: Problem, layer: str, occupancy: float) -> Floats:
    """[arcs] Each person's tolls, or fares for boarding."""
    if layer not in problem.network.legs:
        return np.zeros(0)
    if layer != "car":
        return arc_money(layer, problem.network.legs[layer], problem.settings, occupancy)
    arcs, settings = problem.network.legs["car"].arcs, problem.settings
    tolls, streets = np.zeros(len(arcs)), arcs.link >= 0
    if settings.costs.toll is not None:
        rows, forward = arcs.link[streets], arcs.forward[streets]
        ways = Directions("car", problem.inputs.links, settings.network, Notes(), rows, forward, np.zeros_like(forward))
        tolls[streets] = link_tolls(ways, settings)
    return tolls * arcs.share / occupancy


def revenue(problem: Problem, equilibrium: Equilibrium) -> dict[str, float]:
    """In the period, by source."""
    takings = {"fees": float(equilibrium.use @ equilibrium.model.sites.fee)}
    for part in equilibrium.loading.classes:
        for source, values in charges(problem, part).items():
            takings[source] = takings.get(source, 0) + part.total(values)
    return takings


def summed(terms: Iterable[tuple[float, PathValues]]) -> PathValues:
    """Each times its factor."""
    resources: Any = 0
    legs: dict[str, Floats] = {}
    arrival = None
    for factor, values in terms:
        resources = resources + factor * values.resources
        legs |= {layer: legs.get(layer, 0) + factor * matrix for layer, matrix in values.legs.items() if factor}
        if values.arrival is not None and factor and values.arrival.any():
            arrival = factor * values.arrival + (0 if arrival is None else arrival)
    return PathValues(resources, legs, arrival)


@dataclass(frozen=True)
class Valuation:
    """Net benefit is `periods` times the gain in one period, less `cost_factor` times the cost of building."""

    periods: float
    """Those of the design's life, discounted."""
    cost_factor: float
    """Building, and its discounted upkeep."""
    space_costs: Floats
    minute_values: Floats
    """[classes] Money."""
    carbon: float
    """Money for each vehicle-km."""
    charges: tuple[PathValues, ...]
    baseline: float = 0.0

    @classmethod
    def of(cls, problem: Problem, no_build: Equilibrium) -> "Valuation | None":
        """None if the study lacks a value."""
        if missing_values(problem.settings):
            return None
        values, classes = problem.settings.appraisal.model_dump(), no_build.loading.classes
        valuation = cls(
            periods=annuity(values) * values["periods_per_year"],
            cost_factor=1 + annuity(values) * values["upkeep"],
            space_costs=space_costs(problem.inputs.sites),
            minute_values=minute_values(no_build),
            carbon=(values["co2_per_km"] or 0) * (values["co2_price"] or 0) / 1000,
            charges=tuple(summed((1, each) for each in charges(problem, part).values()) for part in classes),
        )
        return valuation.against(no_build)

    def against(self, no_build: Equilibrium) -> "Valuation":
        return replace(self, baseline=no_build.loading.total(self._flow_values(no_build)))

    def _flow_values(self, solved: Equilibrium) -> Weights:
        """Money a period: revenue, less the cost of carbon."""
        model, parts = solved.model, zip(self.charges, solved.loading.classes, strict=True)
        fees = np.zeros(model.resources)
        fees[model.slices["sites"]] = model.sites.fee / model.sites.persons_per_space
        return Weights(fees, tuple(summed([(1, own), (-self.carbon, solved.kilometres(part))]) for own, part in parts))

    def net_benefit(self, solved: Equilibrium, cost: float) -> float:
        gain = self.minute_values @ solved.benefit_by_class().sum(1) + solved.loading.total(self._flow_values(solved))
        return float(self.periods * (gain - self.baseline) - self.cost_factor * cost)

    def weights(self, solved: Equilibrium) -> Weights:
        """Of the benefits. The cost of building does not depend on flows."""
        flows, parts = self._flow_values(solved), solved.loading.classes
        minutes = -self.periods * self.minute_values @ np.array([part.flows for part in parts])
        classes = tuple(summed([(self.periods, own)]) for own in flows.classes)
        return Weights(self.periods * flows.resources, classes, minutes[solved.guess.conditions.resource], minutes)


def minute_values(solved: Equilibrium) -> Floats:
    """[classes] The money that a minute is worth to each. At any other rate, what they pay would not cancel."""
    return np.array([1 / each.minutes_per_money for each in solved.model.demand.classes])
