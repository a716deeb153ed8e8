"""Route sets to the legs of a model, as each class of travellers feels them."""

from collections.abc import Mapping

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.model import Legs, Model
from aeq_transfer.equilibrium.route_choice import FixedLeg, RoutedLeg
from aeq_transfer.network.legs import Arcs, Leg, RouteSet
from aeq_transfer.problem.charges import arcs_for
from aeq_transfer.settings import Settings


def for_all_classes(rounds: list[Floats], model: Model, layer: str, leg: Leg, settings: Settings) -> list[Floats]:
    """Arc costs from which to find routes. The last is repeated as each class feels it, so that it finds its own."""
    felt = (arcs_for(travellers, layer, leg, settings) for travellers in model.demand.classes)
    others = {arcs.penalty.tobytes(): arcs.penalty - leg.arcs.penalty for arcs in felt if arcs is not leg.arcs}
    return [*rounds[:-1], *(np.maximum(rounds[-1] + extra, 0) for extra in others.values()), rounds[-1]]


def with_route_sets(model: Model, legs: Mapping[str, Leg], routes: Mapping[str, RouteSet], settings: Settings) -> Model:
    """A leg with no congestion is priced once, and held as matrices. Classes that feel a leg alike share it."""
    made: dict[tuple[str, bytes], RoutedLeg | FixedLeg] = {}

    def priced(layer: str, arcs: Arcs) -> RoutedLeg | FixedLeg:
        if (key := (layer, arcs.penalty.tobytes())) not in made:
            routed = RoutedLeg(arcs, routes[layer])
            made[key] = routed if len(arcs.delay.index) else routed.fixed(model.scales.route, layer == "car")
        return made[key]

    by_class: list[Legs] = [
        {layer: priced(layer, arcs_for(travellers, layer, leg, settings)) for layer, leg in legs.items()}
        for travellers in model.demand.classes
    ]
    return model.with_legs(by_class)
