"""Exact derivatives of an equilibrium, from the solver's own linear system (Yang, Bell and Meng, 2000).

One solve gives either one measure's derivative in all inputs (`gradient`) or all flows' derivative in one direction
(`response`). At a site that just fills, the derivative is that of the side it is on.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.linear import LinearSystem, Step
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import ConvergenceError

MOST_REFINEMENTS = 50


@dataclass(frozen=True)
class Gradient:
    capacity: Floats
    """[N] For one more space; 0 at a closed site."""
    growth: Floats
    """[Z] For one more new trip from a zone whose growth is given. Not for `user_benefit`."""
    costs: Floats
    """[resources] For one more minute of constant, such as a site's or a mode's."""
    excess: Floats
    """[resources] For one more unit of flow loaded than assumed, once the equilibrium has absorbed it."""


class Sensitivity:
    def __init__(self, equilibrium: Equilibrium, tolerance: float = 1e-7) -> None:
        self.equilibrium, self.tolerance = equilibrium, tolerance
        self.guess, self.conditions = equilibrium.guess, equilibrium.guess.conditions
        self.loading, self.sites = self.guess.loading, self.conditions.model.sites
        self.system = LinearSystem(self.guess, self.guess.prices > 0, damping=1e-10)

    def gradient(self, measure: str | Weights) -> Gradient:
        """Of an objective, by name, or of a weighted sum of flows."""
        weights = self.equilibrium.weights(measure) if isinstance(measure, str) else measure
        conditions, sites = self.conditions, self.conditions.model.slices["sites"]
        flows, growth = self.loading.gradient(weights)
        adjoint = self._solve(
            flows[conditions.resource] + weights.costs,
            1,
            self.guess.ratio,
            lambda costs: self.loading.gradient(Weights(costs)),
        )
        costs = flows + adjoint.flows + weights.constants
        by_overlap = self.loading.overlap.gradient(costs[sites]) * self.sites.persons_per_space
        return Gradient(
            capacity=conditions.spread(adjoint.costs * self._per_space())[sites] + by_overlap,
            growth=growth + adjoint.new_trip_cost,
            costs=costs,
            excess=conditions.spread(adjoint.costs),
        )

    def response(
        self, *, growth: Floats | None = None, capacity: Floats | None = None, costs: Floats | None = None
    ) -> Floats:
        """[resources] The change in flows as new trips [Z], spaces [N] or constant costs [resources] change."""
        conditions, model = self.conditions, self.conditions.model
        costs, spaces = np.zeros(model.resources) + (0 if costs is None else costs), np.zeros(model.resources)
        if capacity is not None:
            spaces[model.slices["sites"]] = capacity
            costs[model.slices["sites"]] += self.loading.overlap.change(capacity * self.sites.persons_per_space)
        flows = self.loading.change(costs, growth)
        excess = flows[conditions.resource] + self._per_space() * spaces[conditions.resource]
        step = self._solve(excess, self.guess.ratio, 1, lambda own: (self.loading.change(own), np.zeros(model.zones)))
        return flows + step.flows

    def _per_space(self) -> Floats:
        """[unknowns] The excess flow that one more space amounts to: it lifts a limit and shortens the search."""
        conditions, sites = self.conditions, self.sites
        search = conditions.delays["sites"]
        persons = np.pad(sites.persons_per_space, (0, conditions.model.resources - len(sites.ids)))
        excess = -persons[conditions.resource]
        excess[: len(search.index)] *= search.load(self.guess.flows[: len(search.index)])
        return excess

    def _solve(
        self,
        excess: Floats,
        before: Floats | int,
        after: Floats | int,
        exact: Callable[[Floats], tuple[Floats, Floats]],
    ) -> Step:
        """Where classes weigh differently the true system, whose product is `exact`, is not quite symmetric.

        The symmetric one, scaled `before` or `after` it is solved, then serves to refine the answer.
        """
        system, conditions = self.system, self.conditions
        costs, residual = np.zeros_like(excess), excess
        for _ in range(MOST_REFINEMENTS):
            step = system.solve(before * residual, self.tolerance if self.loading.alike else max(self.tolerance, 0.01))
            if not step.converged:
                break
            if self.loading.alike:
                return step
            costs = costs + after * step.costs
            flows, new_trip_cost = exact(conditions.spread(costs))
            residual = excess + flows[conditions.resource] - system.absorbed(costs)
            if system.size(residual) <= self.tolerance * system.size(excess):
                return Step(costs, flows, new_trip_cost, step.products, True)
        raise ConvergenceError("The equilibrium's derivatives did not converge. Lower choice.route_scale.")
