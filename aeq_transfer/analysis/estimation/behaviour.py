"""The most probable behaviour, given the counts and the priors.

The logarithm of each site's demand misses the model's by a normal error, and a full site's count is a lower bound. Each
count enters twice, at half weight: once forecast with its lot's size as evidence, and once as a new site would be.
Size follows from demand, so the first alone would credit it with much that travel times explain.

Large lots count for more. They hold most of the cars, and planners build few small ones.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from aeq_transfer.analysis.estimation.base_year import BaseYear
from aeq_transfer.analysis.estimation.counts import Counts
from aeq_transfer.analysis.estimation.parameters import Parameter, values_at
from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.loading import Loading
from aeq_transfer.equilibrium.site_demand import FEW_CARS, DemandCurve, expected_use
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.inputs.study_file import override
from aeq_transfer.settings import Settings

MOST_STEPS = 15
SETTLED, NUDGE = 0.08, 1e-3
"""Steps, in standard deviations of the priors."""
ODD, WIDER = 0.06, 3.0
"""This share of sites is taken to miss so many times more widely, which keeps an odd one from bending the fit."""
HALF_TRUSTED = 30
"""With so many counts, the forecasts are moved half way to adding up to them."""

Refit = Callable[[Settings, Equilibrium], tuple[Settings, Equilibrium]]
"""Meets whatever else was observed, such as mode shares."""


@dataclass(frozen=True)
class Behaviour:
    settings: Settings
    errors: dict[str, float]
    """Standard errors, by setting."""
    solved: Equilibrium
    settled: bool


def estimate_behaviour(
    year: BaseYear, counts: Counts, parameters: list[Parameter], refit: Refit, on_step: Callable[[float], None]
) -> Behaviour:
    """Gauss-Newton from the priors: solve, linearise each site's log demand, maximise the posterior, repeat."""
    settings, solved = year.study.settings, year.solved
    at = best = np.zeros(len(parameters))
    settled, curvature = False, np.eye(len(parameters))

    def with_values(deviations: Floats) -> Settings:
        return override(settings, values_at(parameters, deviations))

    for step in range(MOST_STEPS + 1):
        settings = with_values(at)
        settings, solved = refit(settings, year.solve(year.model(settings), solved))
        if settled or step == MOST_STEPS or not len(counts):
            break

        def log_demand(deviations: Floats, solved: Equilibrium = solved, step: int = step) -> Floats:
            on_step(-np.expm1(-step / 3))
            return _log_demand(year, year.at_prices(year.model(with_values(deviations)), solved), solved, counts)

        now, nudges = log_demand(at), NUDGE * np.eye(len(at))[:-2]
        slopes = np.stack([(log_demand(at + nudge) - now) / NUDGE for nudge in nudges], -1)
        posterior = _Posterior(counts, parameters, at, now, slopes)
        best = posterior.best(best, caution=1 / (1 + step))
        moved = posterior.unbiased(best)
        settled, curvature = bool(np.abs(moved - at).max() < SETTLED), posterior.curvature(best)
        at = moved if step < 5 else (at + moved) / 2
    deviations = np.sqrt(np.diag(np.linalg.inv(curvature)))
    errors = {
        one.setting: float(one.deviation * own * (one.at(value) if one.relative else 1))
        for one, own, value in zip(parameters, deviations, at, strict=True)
    }
    return Behaviour(settings, errors, solved, settled or not len(counts))


def _log_demand(year: BaseYear, loading: Loading, solved: Equilibrium, counts: Counts) -> Floats:
    """[2, counted] With each lot's own size as evidence, and without."""
    curve = DemandCurve.of(loading)
    demand = [curve.demand(solved.site_prices + evidence) for evidence in (0, year.evidence(loading.model))]
    return np.log(np.array(demand)[:, counts.sites] + 1e-12)


@dataclass(frozen=True)
class _Posterior:
    """In standard deviations of the priors, with log demand [2, counted] linear around `around`."""

    counts: Counts
    parameters: list[Parameter]
    around: Floats
    log_demand: Floats
    slopes: Floats

    def _demand(self, at: Floats) -> Floats:
        return np.exp(np.minimum(self.log_demand + self.slopes @ (at - self.around)[:-2], 50))

    def _spreads(self, at: Floats) -> Floats:
        """[2, 1]"""
        return np.array(
            [[one.prior * np.exp(one.deviation * own)] for one, own in zip(self.parameters, at, strict=True)]
        )[-2:]

    def surprise(self, at: Floats) -> float:
        """Minus the log posterior, up to a constant."""
        counts, misses = self.counts, self.counts.misses(self._demand(at))
        narrow = self._spreads(at) / np.sqrt(1 - ODD + ODD * WIDER**2)

        def log_likelihood(spread: Floats) -> Floats:
            miss = misses / spread
            return np.where(counts.full, scipy.special.log_ndtr(-miss), -(miss**2) / 2 - np.log(spread))

        usual, odd = (log_likelihood(factor * narrow) for factor in (1, WIDER))
        weights = counts.size ** np.array([[0.5], [1]])
        # Unequal weights make fewer counts' worth of evidence (Kish's effective sample size).
        weights *= weights.sum(1, keepdims=True) / (weights**2).sum(1, keepdims=True)
        return float(at @ at - np.vdot(weights, np.logaddexp(np.log1p(-ODD) + usual, np.log(ODD) + odd))) / 2

    def best(self, last: Floats, caution: float) -> Floats:
        """`caution` keeps it near to the `last`, and so to where the linear model holds."""
        return scipy.optimize.minimize(
            lambda at: self.surprise(at) + caution * np.sum((at - last)[:-2] ** 2) / 2,
            last,
            bounds=[one.bounds for one in self.parameters],
        ).x

    def unbiased(self, at: Floats) -> Floats:
        """With the levels moved so that expected use adds up to the counts.

        A few lots stand nearly empty for reasons of their own, and on logarithms they pull every forecast down.
        """
        counts, levels = self.counts, np.eye(len(at))[[one.is_level for one in self.parameters]]

        def misses(step: Floats) -> Floats:
            totals = expected_use(self._demand(at + step @ levels), counts.spaces, self._spreads(at)).sum(1)
            # Where all lots are full no level is enough, and the priors then keep it finite.
            return np.append(np.log((totals + FEW_CARS) / (counts.within_spaces.sum() + FEW_CARS)), step / 30)

        step = scipy.optimize.least_squares(misses, np.zeros(len(levels))).x
        return at + len(counts) / (len(counts) + HALF_TRUSTED) * step @ levels

    def curvature(self, at: Floats) -> Floats:
        """The Hessian, raised where need be to that of the priors."""
        nudges, surprise = 0.02 * np.eye(len(at)), self.surprise
        rows = [
            [surprise(at + a + b) - surprise(at + a - b) - surprise(at - a + b) + surprise(at - a - b) for b in nudges]
            for a in nudges
        ]
        values, vectors = np.linalg.eigh(np.array(rows) / 0.04**2)
        return vectors * np.maximum(values, 1) @ vectors.T
