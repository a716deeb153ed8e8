"""The linear system behind both Newton's method and the sensitivities.

With H the fall in flows for a rise in costs, it finds the change in costs `dc` [unknowns] for which
`dc / slope + H dc = excess`. A price has no `dc / slope` term, and a price that is not free to move has `dc = 0`.
Each row, `excess` included, is weighted by `Loading.ratio`.
Scaling by √slope makes the system symmetric and positive definite, and each product with H costs one loading.
"""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.equilibrium.conditions import Guess

MOST_PRODUCTS = 2000
_FEWEST_RIVALS = 4


@dataclass(frozen=True)
class Step:
    costs: Floats
    """[unknowns]"""
    flows: Floats
    """[resources] The change in flows that those costs cause."""
    new_trip_cost: Floats
    """[Z] The change in the mean cost of a new trip."""
    products: int
    converged: bool


class LinearSystem:
    def __init__(self, guess: Guess, free_prices: Bools, damping: float) -> None:
        self.guess, conditions = guess, guess.conditions
        scales = conditions.model.scales
        is_site = conditions.resource[conditions.prices] < len(conditions.room)
        elasticity = np.where(is_site, np.sqrt(scales.route * scales.mode), scales.destination)
        loaded = guess.loaded[conditions.prices]
        ridge = damping * elasticity * conditions.limits
        self.scale = np.concatenate([np.sqrt(guess.slope), free_prices])
        self.diagonal = guess.ratio * np.concatenate([np.ones_like(guess.slope), ridge])
        # The flows' block is the identity plus a few large eigenvalues, which a diagonal preconditioner only smears.
        self.preconditioner = guess.ratio * np.concatenate([np.ones_like(guess.slope), ridge + elasticity * loaded / 2])
        self.at_sites = np.flatnonzero((conditions.resource < len(conditions.room)) & (self.scale > 0))
        if len(self.at_sites) < _FEWEST_RIVALS:
            self.at_sites = self.at_sites[:0]
        self.site_inverse = self._site_inverse() if len(self.at_sites) else np.zeros((0, 0))

    def _site_inverse(self) -> Floats:
        """Sites take users from their rivals, so their rows are preconditioned together, as a nested logit's."""
        guess, own, scales = self.guess, self.at_sites, self.guess.conditions.model.scales
        sites = guess.conditions.resource[own]
        rivalry = guess.loading.rivalry[np.ix_(sites, sites)]
        fall = scales.route * (sites[:, None] == sites) - max(scales.route - scales.transit, 0) * rivalry
        size = self.scale[own] * np.sqrt(guess.ratio[own] * guess.loaded[own])
        block = np.diag(self.diagonal[own]) + size[:, None] * fall * size
        unit = np.outer(*[np.sqrt(block.diagonal())] * 2)
        return np.linalg.inv(block / unit + 1e-9 * np.eye(len(own))) / unit

    def _preconditioned(self, residual: Floats) -> Floats:
        scaled = residual / self.preconditioner
        scaled[self.at_sites] = self.site_inverse @ residual[self.at_sites]
        return scaled

    def absorbed(self, costs: Floats) -> Floats:
        """[unknowns] The excess that a change in costs takes up by itself, which is `dc / slope`."""
        own = self.diagonal / self.guess.ratio * costs
        return np.divide(own, self.scale**2, out=np.zeros_like(costs), where=self.scale**2 > 0)

    def size(self, excess: Floats) -> float:
        return float(np.linalg.norm(self.scale * excess / np.sqrt(self.preconditioner)))

    def solve(self, excess: Floats, tolerance: float) -> Step:
        """Preconditioned conjugate gradients. It is written out because the flows come free with its products."""
        conditions, loading = self.guess.conditions, self.guess.loading
        residual = self.scale * excess
        solution, direction = np.zeros_like(residual), self._preconditioned(residual)
        flows, new_trip_cost = np.zeros(conditions.model.resources), np.zeros(conditions.model.zones)
        error = residual @ direction
        goal, products = tolerance**2 * error, 0
        while error > goal and products < MOST_PRODUCTS:
            flow_change, cost_change = loading.curvature(conditions.spread(self.scale * direction))
            product = self.diagonal * direction - self.scale * flow_change[conditions.resource]
            products += 1
            if not (curvature := direction @ product) > 0:
                break
            length = error / curvature
            solution += length * direction
            flows += length * flow_change
            new_trip_cost += length * cost_change
            residual -= length * product
            scaled = self._preconditioned(residual)
            error, previous = residual @ scaled, error
            direction = scaled + error / previous * direction
        return Step(self.scale * solution, flows, new_trip_cost, products, bool(error <= goal))
