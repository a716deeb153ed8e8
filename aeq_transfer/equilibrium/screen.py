"""A cheap estimate of an objective for designs near a solved one.

Arc costs are held, so only the shadow prices are solved for. That alone would miss the relief of congestion, often
most of a design's gain, so each change in arc flow is valued by the objective's adjoint, which is right to first order.
"""

from dataclasses import dataclass, replace

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.route_choice import FixedLeg
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from aeq_transfer.equilibrium.solution import Equilibrium, Weights
from aeq_transfer.equilibrium.solver import solve


@dataclass(frozen=True)
class Screen:
    model: Model
    """With every leg fixed."""
    objective: str
    relief: dict[str, Floats]
    """[origins, targets] For each congested leg, what one more traveller does to the objective through the others."""
    offset: float
    start: Start

    @classmethod
    def around(cls, equilibrium: Equilibrium, objective: str) -> "Screen":
        model, legs = equilibrium.model, dict(equilibrium.model.legs)
        adjoint = Sensitivity(equilibrium, 1e-3).gradient(objective).excess
        relief = {}
        for layer, choice in equilibrium.loading.routed.items():
            distance = choice.skim(model.routed[layer].arcs.distance) if objective == "car_distance" else None
            legs[layer] = FixedLeg(choice.cost, equilibrium.leg_minutes(layer), distance)
            relief[layer] = choice.skim(adjoint[model.slices[layer]])
        held, start = replace(model, legs=legs), equilibrium.start
        offset = float(adjoint[held.resources :] @ start.flows[held.resources :])
        return cls(
            held, objective, relief, offset, Start(start.flows[: held.resources], start.prices[: held.resources])
        )

    def solve(self, capacity: Floats, start: Start | None = None, tolerance: float = 1e-4) -> Equilibrium:
        return solve(self.model, capacity, start or self.start, tolerance)

    def estimate(self, held: Equilibrium) -> float:
        """The objective, from what `solve` gave."""
        relief = held.total(Weights(np.zeros(self.model.resources), self.relief))
        return held.value(self.objective) + relief - self.offset

    def capacity_gradient(self, held: Equilibrium) -> Floats:
        """[N] The change in `estimate` for one more space at each open site."""
        weights = held.weights(self.objective)
        for layer, relief in self.relief.items():
            weights.fixed_legs[layer] = weights.fixed_legs.get(layer, 0) + relief
        return Sensitivity(held, 1e-3).gradient(weights).capacity
