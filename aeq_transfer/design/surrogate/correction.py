"""The estimated score of designs that have not been solved: the surrogate's, corrected by those that have."""

from collections.abc import Mapping

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.space import Key, Solution, Space, key_of
from aeq_transfer.design.surrogate.curves import Curves
from aeq_transfer.design.surrogate.model import Estimate, Surrogate
from aeq_transfer.design.surrogate.tangent import Tangent

SCATTER = 0.1
"""The variance of the errors that no one site explains, as a share of the variance of those that one does."""


class Estimator:
    """`score` is that of the surrogate's own design, whose building costs `spent`, each unit at `cost_value`."""

    def __init__(
        self, space: Space, model: Surrogate | Tangent, score: float, spent: float, cost_value: float, tie: float
    ) -> None:
        self.space, self.model, self.cost_value, self.tie = space, model, cost_value, tie
        self.offset, self.largest = score + cost_value * spent, np.maximum(space.capacity(space.highest), 1e-9)
        self.origin = self._features(model.estimate(model.capacity, model.solved_fee).use)
        self.corrections = np.zeros_like(self.origin)
        self.known: dict[Key, tuple[float, float, Floats]] = {}
        """Each design's score, cost and fees."""

    def fit(self, solved: Mapping[Solution, float], rng: np.random.Generator | None = None) -> "Estimator":
        """Fit the errors on `solved` designs by a small curve for each site.

        With `rng` the curves are a draw from those that fit (Thompson sampling), so that sites little tried get a turn.
        """
        if not solved:
            return self
        guesses = [self._guess(np.array(each.key), self.space.fee_of(each)) for each in solved]
        errors = np.array([score - guess.gain for score, guess in zip(solved.values(), guesses, strict=True)])
        rows = np.array([(self._features(guess.use) - self.origin).ravel() for guess in guesses])
        distances = (rows**2).sum(1)
        scatter = SCATTER * distances * np.maximum(distances / 3, 0.1) + 1e-4 * (distances < 1e-4)
        prior = np.zeros(rows.shape[1])
        if rng is not None and distances.any():
            spread = np.sqrt((errors**2).sum() / max(distances.sum(), 1e-4))
            prior = spread * rng.standard_normal(len(prior))
            errors += spread * np.sqrt(scatter) * rng.standard_normal(len(errors))
        fitted = prior + rows.T @ np.linalg.solve(rows @ rows.T + np.diag(scatter), errors - rows @ prior)
        self.corrections = fitted.reshape(self.origin.shape) * (self.space.highest > self.space.lowest)
        return self

    def _features(self, use: Floats, sites: Ints | None = None) -> Floats:
        """[3, ...]"""
        at = self.space if sites is None else self.space.at(sites)
        size = np.minimum(use / (self.largest if sites is None else self.largest[sites]), 1) * (at.highest > at.lowest)
        return np.array([np.sqrt(size), size, size**2])

    def _guess(self, levels: Ints, fee: Floats | None) -> Estimate:
        guess = self.model.estimate(self.space.capacity(levels), fee)
        return guess._replace(gain=self.offset + guess.gain - self.cost_value * self.space.costs(levels).sum())

    def __call__(self, key: Key) -> float:
        """At the best fees."""
        if key not in self.known:
            guess = self._guess(levels := np.array(key), None)
            correction = float(np.vdot(self.corrections, self._features(guess.use) - self.origin))
            self.known[key] = guess.gain + correction, float(self.space.costs(levels).sum()), guess.fee
        return self.known[key][0]

    def rank(self, key: Key) -> tuple[float, float]:
        """Larger is better: by score, and where the solver could not tell scores apart, by cost."""
        return round((self(key) - self.offset) / self.tie), -self.known[key][1]

    def ranked(self, keys: list[Key]) -> list[Key]:
        """Best first, and each once."""
        return sorted(dict.fromkeys(keys), key=self.rank, reverse=True)

    def solution(self, key: Key) -> Solution:
        self(key)
        return self.space.solution(np.array(key), self.known[key][2])

    def along(self, curves: Curves, levels: Ints) -> Floats:
        """[n, levels] The score at other levels of some sites, by their curves alone, up to a constant for each."""
        sites = curves.sites[:, None]
        own = self.space.at(sites)
        gain, _, use = curves.at(own.capacity(levels), self.model.terms)
        correction = (self.corrections[:, sites] * self._features(use, sites)).sum(0)
        return gain + correction - self.cost_value * own.costs(levels)

    def at_level(self, levels: Ints, site: int, level: int) -> float:
        changed = levels.copy()
        changed[site] = level
        return self(key_of(changed))
