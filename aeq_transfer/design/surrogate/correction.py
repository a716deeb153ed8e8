"""Estimates of designs that have not been solved: a first guess, corrected by what solved designs have shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.space import Key, Space
from aeq_transfer.design.surrogate.model import Estimate, Sample, Surrogate

SCATTER = 0.1
"""The variance of the errors that no one site explains, as a share of the variance of those that one does."""


@dataclass(frozen=True)
class Tangent:
    """The first guess where sites are not rationed by price: a solved design's gradient."""

    capacity: Floats
    gain: float
    slope: Floats

    def __call__(self, capacity: Floats) -> Estimate:
        slope = self.slope * (capacity > 0)
        return Estimate(self.gain + float(slope @ (capacity - self.capacity)), slope, 2 * capacity)


class Estimator:
    """The guess's errors on the `solved` designs are fitted by a small curve for each site.

    With `rng` the curves are a draw from those that fit (Thompson sampling), so that sites little tried get a turn.
    """

    def __init__(
        self, space: Space, guess: Sample | Tangent, solved: Mapping[Key, float], rng: np.random.Generator | None = None
    ) -> None:
        self.space, self.largest = space, np.maximum(space.capacity(space.highest), 1e-9)
        self.guess: Callable[[Floats], Estimate] = Surrogate(guess) if isinstance(guess, Sample) else guess
        self.origin = self._features(guess.capacity, self.guess(guess.capacity))
        self.curves = np.zeros_like(self.origin)
        self.known: dict[Key, Estimate] = {}
        if solved:
            self._fit(solved, rng)

    def _features(self, capacity: Floats, estimate: Estimate) -> Floats:
        """[3, N]"""
        size = np.minimum(capacity, estimate.demand) / self.largest
        return np.array([np.sqrt(size), size, size**2])

    def _fit(self, solved: Mapping[Key, float], rng: np.random.Generator | None) -> None:
        capacities = self.space.capacity(np.array(list(solved)))
        guesses = [self.guess(capacity) for capacity in capacities]
        errors = np.array([score - guess.gain for score, guess in zip(solved.values(), guesses, strict=True)])
        rows = np.array(
            [(self._features(*each) - self.origin).ravel() for each in zip(capacities, guesses, strict=True)]
        )
        distances = (rows**2).sum(1)
        scatter = SCATTER * distances * np.maximum(distances / 3, 0.1) + 1e-9
        prior = np.zeros(rows.shape[1])
        if rng is not None and distances.any():
            spread = np.sqrt((errors**2).sum() / distances.sum())
            prior = spread * rng.standard_normal(len(prior))
            errors += spread * np.sqrt(scatter) * rng.standard_normal(len(errors))
        fitted = prior + rows.T @ np.linalg.solve(rows @ rows.T + np.diag(scatter), errors - rows @ prior)
        self.curves = fitted.reshape(self.origin.shape)

    def __call__(self, key: Key) -> Estimate:
        if key not in self.known:
            capacity = self.space.capacity(np.array(key))
            guess = self.guess(capacity)
            root, size, _ = features = self._features(capacity, guess)
            slope = self.curves[0] / (2 * np.maximum(root, 1e-9)) + self.curves[1] + 2 * self.curves[2] * size
            self.known[key] = Estimate(
                guess.gain + float(np.vdot(self.curves, features - self.origin)),
                guess.slope + slope / self.largest * (capacity < guess.demand),
                guess.demand,
            )
        return self.known[key]

    def ranked(self, keys: list[Key]) -> list[Key]:
        """Best first."""
        return sorted(keys, key=lambda key: -self(key).gain)
