"""The measures as one site's size changes, with the other sites as they are."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.evaluator import Evaluator, Outcome, Warm
from aeq_transfer.design.paradox.measures import MEASURES, Precision, harm, precision
from aeq_transfer.errors import InfeasibleError

NEAR = 0.02
"""Share of the range at which a size is tried beside each end, so that a turn close to an end is not missed."""


@dataclass(frozen=True)
class _Point:
    harms: dict[str, float]
    precision: Precision
    warm: Warm


class Curve:
    """Every size tried is kept. One that existing trips overflow has no point."""

    def __init__(self, evaluator: Evaluator, design: Outcome, site: int) -> None:
        self.evaluator, self.design, self.site = evaluator, design, site
        self.points: dict[float, _Point] = {}
        self.infeasible: set[float] = set()
        self.closed = self.harms_at(0.0)
        if not evaluator.model.price_sites:
            # A closed site limits nothing, so it is not where the curve of ever smaller sites leads.
            self.points.pop(0.0, None)
            self.infeasible.add(0.0)

    def solve(self, size: float) -> Outcome:
        capacity = self.design.equilibrium.capacity.copy()
        capacity[self.site] = size
        nearest = min(self.points, key=lambda tried: abs(tried - size), default=None)
        return self.evaluator(capacity, self.design.warm if nearest is None else self.points[nearest].warm)

    def add(self, size: float) -> Outcome | None:
        try:
            outcome = self.solve(size)
        except InfeasibleError:
            self.infeasible.add(size)
            return None
        harms = {name: harm(outcome.equilibrium, name) for name in MEASURES}
        self.points[size] = _Point(harms, precision(outcome), outcome.warm)
        return outcome

    def harms_at(self, size: float) -> dict[str, float] | None:
        if size not in self.points and size not in self.infeasible:
            self.add(size)
        return self.points[size].harms if size in self.points else None

    def survey(self, largest: float, intervals: int) -> None:
        """Try evenly spaced sizes, up to that at which the site stops filling, and the design's own."""
        sites, own = self.evaluator.model.sites, self.design.equilibrium.capacity[self.site]
        if (top := self.add(largest)) is None:
            return
        last = min(largest, float(ceil(top.equilibrium.use[self.site] + sites.occupied[self.site])))
        first = min(last, sites.occupied[self.site])
        shares = np.array([*np.linspace(0, 1, intervals + 1), NEAR, 1 - NEAR])
        sizes = {*np.minimum(np.round(first + shares * (last - first)), last).tolist(), last}
        if 0 < own < last:
            sizes |= {float(own), float(max(own - ceil(NEAR * last), 0))}
        for size in sorted(sizes, reverse=True):
            self.harms_at(size)

    def table(self, measure: str) -> tuple[Floats, Floats]:
        sizes = sorted(self.points)
        return np.array(sizes), np.array([self.points[size].harms[measure] for size in sizes])

    def precision(self, measure: str) -> Precision:
        """In the measure's own unit."""
        total = np.abs(self.table(measure)[1]).max() + 1e-6
        return Precision(*total * np.max([point.precision for point in self.points.values()], axis=0))

    def rises(self, measure: str) -> list[tuple[int, int]]:
        return rises(self.table(measure)[1], self.precision(measure))

    def refine(self, measure: str, finest: float) -> None:
        """Halve the intervals at which a rise starts, stops or passes the closed site's value, down to `finest`."""
        while sizes := self._halves(measure, finest):
            for size in sizes:
                self.harms_at(size)

    def _halves(self, measure: str, finest: float) -> list[float]:
        (sizes, harms), error = self.table(measure), self.precision(measure).error
        spans = set()
        for first, last in self.rises(measure):
            for end in (first, last):
                if 0 < end < len(sizes) - 1 and np.ptp(harms[end - 1 : end + 2]) > 5 * error:
                    spans |= {(sizes[end - 1], sizes[end]), (sizes[end], sizes[end + 1])}
            if self.closed is not None and harms[first] + error < self.closed[measure] < harms[last]:
                above = first + np.argmax(harms[first:] > self.closed[measure])
                spans.add((sizes[above - 1], sizes[above]))
        if smaller := [size for size in self.infeasible if size < sizes[0]]:
            spans.add((max(smaller), sizes[0]))
        halves = {float(round((low + high) / 2)) for low, high in spans if high - low > max(finest, 1.5)}
        return sorted(halves - self.points.keys() - self.infeasible)


def rises(harms: Floats, precision: Precision) -> list[tuple[int, int]]:
    """The first and last position of each climb. Neither a climb nor a dip counts unless it beats the noise."""
    found, trough, peak = [], 0, 0
    for here, value in enumerate([*harms, -np.inf]):
        is_climb = harms[peak] - harms[trough] > precision.noise
        if is_climb and value < harms[peak] - precision.noise:
            climb = harms[trough : peak + 1]
            last = int(np.argmax(climb >= climb[-1] - precision.error))
            first = int(np.flatnonzero(climb[:last] <= climb[0] + precision.error)[-1])
            found.append((trough + first, trough + last))
            trough = peak = here
        elif not is_climb and value < harms[trough]:
            trough = peak = here
        elif value > harms[peak]:
            peak = here
    return found
