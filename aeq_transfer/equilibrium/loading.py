"""One pass through every level of choice at given costs, by all classes, and its exact derivative.

Costs and flows are vectors of resources (see `Model`). Each class's flows are the gradient of its expected cost, which
is why the derivative is symmetric and the equilibrium is one convex program. A class counts in that program by the
road space that each of its people takes. On a crowded train all count alike, so there its flow is the gradient over
`ratio`, which the solver holds fixed during each step.
"""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.class_loading import ClassLoading
from aeq_transfer.equilibrium.model import Legs, Model
from aeq_transfer.equilibrium.offer import LegChoices, Offer, PathValues
from aeq_transfer.equilibrium.route_choice import FixedLeg, RouteChoice, RoutedLeg

KEPT_BYTES = 7e8
"""The most memory that a loading's blocks may take."""


@dataclass
class Weights:
    """A weighted sum of flows, and with it the first-order change in any measure."""

    resources: Floats
    """For each unit of flow."""
    classes: tuple[PathValues, ...] = ()
    """On top of that, for each person of each class."""
    costs: Floats | float = 0.0
    """[unknowns] The measure's direct dependence on delays and prices, at constant flows."""
    constants: Floats | float = 0.0
    """[resources] The same for costs that do not depend on flow."""


def choose_routes(model: Model, costs: Floats) -> list[LegChoices]:
    """For each class. Classes with the same leg share one choice."""

    def choose(legs: Legs) -> LegChoices:
        return {
            layer: leg.choose(costs[model.slices[layer]], model.scales.route) if isinstance(leg, RoutedLeg) else leg
            for layer, leg in legs.items()
        }

    classes = model.demand.classes
    common = choose({layer: leg for layer, leg in model.legs.items() if any(layer not in c.legs for c in classes)})
    return [{layer: own[layer] for layer in model.legs} for own in (common | choose(each.legs) for each in classes)]


class Loading:
    """`costs` come on top of the constant ones. `room` [N] is positive at the sites that are open."""

    def __init__(self, model: Model, room: Floats, costs: Floats, legs: list[LegChoices] | None = None) -> None:
        self.model, self.costs, self.overlap = model, costs, model.sites.overlap_cost(room)
        felt, classes = costs.copy(), model.demand.classes
        felt[model.slices["sites"]] += self.overlap.minutes
        self.classes = [
            ClassLoading(Offer(model, each, room, felt, own), KEPT_BYTES / len(classes))
            for each, own in zip(classes, legs or choose_routes(model, costs), strict=True)
        ]
        self.road_weights = np.array([model.road_weight(each) for each in classes])
        self.flow_weights = np.array([model.flow_weights(each) for each in classes])
        by_class = np.array([part.flows for part in self.classes])
        self.persons, self.flows = by_class.sum(0), (self.flow_weights * by_class).sum(0)
        self.expected_cost = float(self.road_weights @ [part.expected_cost for part in self.classes])
        self.alike = bool((self.flow_weights == 1).all() and (self.road_weights == 1).all())
        """Whether every person makes the same flow."""
        self.ratio = np.ones(model.resources)
        if not self.alike:
            np.divide(self.road_weights @ by_class, self.flows, out=self.ratio, where=self.flows > 1e-200)
        self.segments = [growth for part in self.classes for growth in part.segments]
        self.modes = [mode for mode in model.modes if any(mode in part.offer.modes for part in self.classes)]

    @property
    def legs(self) -> LegChoices:
        """Those of the first class. Other classes can reach the same places, though tolls may weigh differently."""
        return self.classes[0].offer.legs

    @property
    def routed(self) -> dict[str, RouteChoice]:
        return self.classes[0].offer.routed

    @cached_property
    def rivalry(self) -> Floats:
        """[N, N] Roughly how far each two sites serve the same trips. Its eigenvalues are from 0 to 1."""
        shared = np.zeros((len(self.overlap.room),) * 2)
        for weight, part in zip(self.road_weights, self.classes, strict=True):
            for by_option in part.each_block(lambda block: {n: own.rivalry() for n, own in block.sites.items()}):
                for number, own in by_option.items():
                    transfer = part.offer.options[number].transfer
                    assert transfer is not None
                    shared[np.ix_(transfer.sites, transfer.sites)] += weight * own
        root = np.sqrt(np.maximum(shared.sum(1), 1e-100))
        return shared / root / root[:, None]

    def leg_flows(self, layer: str) -> Floats:
        """[origins, targets] The flow of all classes on a leg."""
        weights = self.road_weights if layer == "car" else np.ones(len(self.classes))
        trips = zip(weights, (part.trips_on([layer])[layer] for part in self.classes), strict=True)
        return reduce(np.add, (own if weight == 1 else weight * own for weight, own in trips))

    def matrices(self, name: str | None = None) -> dict[str, Floats]:
        """[Z, Z] Persons by mode, of all classes or of those with a `name`."""
        trips = {mode: np.zeros((self.model.zones, self.model.zones)) for mode in self.model.modes}
        for part in (part for part in self.classes if name in (None, part.travellers.name)):
            for block in part.each_block(lambda block: block):
                for mode, own in zip(part.offer.modes, block.trips, strict=True):
                    trips[mode][block.origins] += own
        return trips

    def with_costs_held(self) -> Model:
        """The model in which no leg gets dearer or cheaper than it is now."""
        return self.model.with_legs([{k: FixedLeg(leg.cost) for k, leg in c.offer.legs.items()} for c in self.classes])

    def release(self) -> None:
        for part in self.classes:
            part.release()

    def per_person(self, weights: Weights) -> list[PathValues]:
        """For each class."""
        own = weights.classes or [PathValues(np.zeros(self.model.resources))] * len(self.classes)
        return [
            PathValues(flow * weights.resources + values.resources, values.legs, values.arrival)
            for flow, values in zip(self.flow_weights, own, strict=True)
        ]

    def total(self, weights: Weights) -> float:
        return sum(part.total(values) for part, values in zip(self.classes, self.per_person(weights), strict=True))

    def change(self, costs: Floats, growth: Floats | None = None) -> Floats:
        """The change in flows for a small change in costs, or in the new trips [Z] of zones whose growth is given."""
        return (self.flow_weights * self._changes([PathValues(costs)] * len(self.classes), growth)[0]).sum(0)

    def curvature(self, costs: Floats) -> tuple[Floats, Floats]:
        """The Hessian of `expected_cost` times `costs`, and [Z] the mean change in cost of a new trip."""
        flows, new_trip_cost = self._changes([PathValues(costs)] * len(self.classes), None)
        return self.road_weights @ flows, new_trip_cost

    def gradient(self, weights: Weights) -> tuple[Floats, Floats]:
        """The derivative of `total` in costs and in given new trips [Z]. It is the transpose of `change`."""
        flows, growth = self._changes(self.per_person(weights), None)
        return flows.sum(0), growth

    def _changes(self, costs: list[PathValues], growth: Floats | None) -> tuple[Floats, Floats]:
        added = np.zeros(self.model.zones) if growth is None else growth
        parts = [part.change(own, added) for part, own in zip(self.classes, costs, strict=True)]
        return np.array([flows for flows, _ in parts]), np.sum([cost for _, cost in parts], axis=0)
