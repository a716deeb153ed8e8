"""Exact derivatives of an equilibrium, from the solver's own linear system (Yang, Bell and Meng, 2000).

The system is symmetric, so one solve gives either one measure's derivative in all inputs (`gradient`) or all flows'
derivative in one direction (`response`). At a site that just fills, the derivative is that of the side it is on.
"""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.linear import LinearSystem, Step
from aeq_transfer.equilibrium.solution import Equilibrium, Weights
from aeq_transfer.errors import ConvergenceError


@dataclass(frozen=True)
class Gradient:
    capacity: Floats
    """[N] For one more space; 0 at a closed site."""
    growth: Floats
    """[Z] For one more new trip from a zone whose growth is given. Not for `user_benefit`."""
    costs: Floats
    """[resources] For one more minute of constant, such as a site's or a mode's. Not for `user_benefit`."""
    excess: Floats
    """[resources] For one more person loaded than assumed, once the equilibrium has absorbed them."""


class Sensitivity:
    def __init__(self, equilibrium: Equilibrium, tolerance: float = 1e-7) -> None:
        self.equilibrium, self.tolerance = equilibrium, tolerance
        self.guess, self.conditions = equilibrium.guess, equilibrium.guess.conditions
        self.system = LinearSystem(self.guess, self.guess.prices > 0, damping=1e-10)

    def gradient(self, measure: str | Weights) -> Gradient:
        """Of an objective, by name, or of a weighted sum of flows."""
        weights = self.equilibrium.weights(measure) if isinstance(measure, str) else measure
        conditions = self.conditions
        flows, growth = self.guess.loading.change(
            weights.resources, fixed_legs=weights.fixed_legs, arrival=weights.arrival
        )
        adjoint = self._solve(flows[conditions.resource] + weights.costs)
        sites = conditions.model.slices["sites"]
        return Gradient(
            capacity=conditions.spread(adjoint.costs * self._per_space())[sites],
            growth=growth + adjoint.new_trip_cost,
            costs=flows + adjoint.flows,
            excess=conditions.spread(adjoint.costs),
        )

    def response(
        self, *, growth: Floats | None = None, capacity: Floats | None = None, costs: Floats | None = None
    ) -> Floats:
        """[resources] The change in flows as new trips [Z], spaces [N] or constant costs [resources] change."""
        conditions, model = self.conditions, self.conditions.model
        flows = self.guess.loading.change(np.zeros(model.resources) if costs is None else costs, growth=growth)[0]
        excess = flows[conditions.resource]
        if capacity is not None:
            excess += self._per_space() * np.pad(capacity, (0, model.resources - len(capacity)))[conditions.resource]
        return flows + self._solve(excess).flows

    def _per_space(self) -> Floats:
        """[unknowns] The excess flow that one more space amounts to: it lifts a limit and shortens the search."""
        conditions, sites = self.conditions, self.conditions.model.sites
        search = conditions.delays["sites"]
        persons = np.pad(sites.persons_per_space, (0, conditions.model.resources - len(sites.ids)))
        excess = -persons[conditions.resource]
        excess[: len(search.index)] *= search.load(self.guess.flows[: len(search.index)])
        return excess

    def _solve(self, excess: Floats) -> Step:
        step = self.system.solve(excess, self.tolerance)
        if not step.converged:
            raise ConvergenceError("The equilibrium's derivatives did not converge. Lower choice.route_scale.")
        return step
