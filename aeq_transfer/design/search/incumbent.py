"""The solved design from which others are solved and estimated."""

from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.evaluator import Outcome
from aeq_transfer.design.search.trial import Fitness, sign
from aeq_transfer.design.surrogate.correction import Tangent
from aeq_transfer.design.surrogate.model import Sample
from aeq_transfer.design.surrogate.sampling import FlowValues, Sampler
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.offer import PathValues
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from aeq_transfer.errors import ConvergenceError

ADJOINT_TOLERANCE = 1e-3


class Incumbent:
    def __init__(self, outcome: Outcome, fitness: Fitness, score: float, priced: bool) -> None:
        self.outcome, self.fitness, self.score, self.priced = outcome, fitness, score, priced
        self.factors = {objective: sign(objective) * weight for objective, weight in fitness.weights.items()}

    @cached_property
    def _derivatives(self) -> dict[str, tuple[Weights, Floats]]:
        """For each objective, its weights on flows and their adjoint. They only steer, so the search can do without."""
        sensitivity = Sensitivity(self.outcome.equilibrium, ADJOINT_TOLERANCE)
        try:
            weights = {objective: self.outcome.weights(objective) for objective in self.factors}
            return {objective: (each, sensitivity.gradient(each).excess) for objective, each in weights.items()}
        except ConvergenceError:
            return {}

    @property
    def adjoints(self) -> dict[str, Floats]:
        return {objective: adjoint for objective, (_, adjoint) in self._derivatives.items()}

    def guess(self, groups: int, rng: np.random.Generator) -> Sample | Tangent:
        """A first guess at other designs' scores, from so many groups of trips."""
        return self._sampler.sample(groups, rng) if self.priced and self._derivatives else self._tangent

    @cached_property
    def _sampler(self) -> Sampler:
        solved = self.outcome.equilibrium
        sites = solved.model.slices["sites"]
        arrival = np.zeros_like(solved.model.mode_time)
        total = PathValues(np.zeros(solved.model.resources), {}, arrival)
        for objective, (weights, adjoint) in self._derivatives.items():
            factor, response = self.factors[objective], adjoint.copy()
            response[sites] = 0  # the surrogate finds this for itself, as it does the search times
            weights = solved.loading.per_person(weights)[0]
            total.resources[:] += factor * (weights.resources + response)
            if weights.arrival is not None:
                arrival += factor * weights.arrival
            for layer, values in weights.legs.items():
                total.legs[layer] = total.legs.get(layer, 0) + factor * values
        searching = self.factors.get("travel_time", 0)
        total.resources[sites] -= searching * solved.delays[sites]
        worth = FlowValues(total, self.factors.get("user_benefit", 0), searching)
        return Sampler(solved, worth, self.score)

    @cached_property
    def _tangent(self) -> Tangent:
        capacity = self.outcome.equilibrium.capacity
        slope = np.zeros(len(capacity))
        if capacity.any():
            for objective in self._derivatives:
                slope += self.factors[objective] * self.outcome.capacity_gradient(objective)
        return Tangent(capacity, self.score, slope)
