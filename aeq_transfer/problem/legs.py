"""Route sets to the legs of a model, as each class of travellers feels them."""

from collections.abc import Mapping

from aeq_transfer.equilibrium.model import Legs, Model
from aeq_transfer.equilibrium.route_choice import FixedLeg, RoutedLeg
from aeq_transfer.network.legs import Arcs, Leg, RouteSet
from aeq_transfer.problem.charges import arcs_for
from aeq_transfer.settings import Settings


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
