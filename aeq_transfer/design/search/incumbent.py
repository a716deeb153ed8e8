"""The best design solved so far, from which others are solved and estimated."""

from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.evaluator import Outcome
from aeq_transfer.design.money import summed
from aeq_transfer.design.search.fitness import Fitness, sign
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.design.surrogate.curves import Curves
from aeq_transfer.design.surrogate.model import CAREFUL, QUICK, Surrogate
from aeq_transfer.design.surrogate.openings import openings
from aeq_transfer.design.surrogate.sample import Sample, SiteState
from aeq_transfer.design.surrogate.sampling import Sampler
from aeq_transfer.design.surrogate.tangent import Tangent
from aeq_transfer.design.surrogate.ways import kinds_of, ways_of
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.offer import PathValues
from aeq_transfer.equilibrium.sensitivity import Gradient, Sensitivity
from aeq_transfer.errors import ConvergenceError

ADJOINT_TOLERANCE = 1e-3


class Incumbent:
    """`typical` [N] is the size at which each closed site is first valued."""

    def __init__(self, outcome: Outcome, fitness: Fitness, score: float, typical: Floats) -> None:
        self.outcome, self.solved, self.fitness, self.score = outcome, outcome.equilibrium, fitness, score
        self.typical, self.sites = typical, self.solved.model.slices["sites"]
        self.factors = {objective: sign(objective) * weight for objective, weight in fitness.weights.items()}
        self.revenue_value, self.cost_value = fitness.of_money(outcome.valuation)
        self._surrogates: tuple[SiteTerms, Surrogate, Surrogate] | None = None

    @cached_property
    def _derivatives(self) -> dict[str, tuple[Weights, Gradient]]:
        """For each objective, its weights on flows and their adjoint. They only steer, so the search can do without."""
        sensitivity = Sensitivity(self.solved, ADJOINT_TOLERANCE)
        try:
            weights = {objective: self.outcome.weights(objective) for objective in self.factors}
            return {objective: (each, sensitivity.gradient(each)) for objective, each in weights.items()}
        except ConvergenceError:
            return {}

    @property
    def adjoints(self) -> dict[str, Floats]:
        return {objective: gradient.excess for objective, (_, gradient) in self._derivatives.items()}

    @property
    def has_surrogate(self) -> bool:
        """It rations sites by price, so it does not apply where they limit growth."""
        return self.solved.model.price_sites and not self.outcome.infeasible and bool(self._derivatives)

    def surrogates(self, terms: SiteTerms) -> tuple[Surrogate, Surrogate] | tuple[Tangent, Tangent]:
        """A quick one and a careful one. They are one and the same in a small study."""
        if not self.has_surrogate:
            return (tangent := Tangent(self.solved.capacity, self._slope, terms)), tangent
        if self._surrogates is None or self._surrogates[0] is not terms:
            quick = careful = Surrogate(self.sample, terms, self.curves, CAREFUL)
            if len(self.sample.promise) > 2 * QUICK.site_groups:
                quick = Surrogate(self.sample.thinned(QUICK.groups), terms, self.curves, QUICK)
            self._surrogates = terms, quick, careful
        return self._surrogates[1:]

    @cached_property
    def _slope(self) -> Floats:
        slope = np.zeros(len(self.solved.capacity))
        for objective in self._derivatives if self.solved.capacity.any() else ():
            slope += self.factors[objective] * self.outcome.capacity_gradient(objective)
        return slope + (0 if self.outcome.valuation is None else self.cost_value * self.outcome.valuation.space_costs)

    def _summed(self, part: str) -> Floats:
        parts = [self.factors[name] * getattr(gradient, part) for name, (_, gradient) in self._derivatives.items()]
        return np.sum(parts, axis=0)

    @cached_property
    def values(self) -> list[PathValues]:
        """What each person of each class is worth to the fitness, the equilibrium's response included."""
        loading, by_objective = self.solved.loading, []
        for objective, (weights, gradient) in self._derivatives.items():
            own = loading.per_person(Weights(weights.resources + gradient.excess, weights.classes))
            by_objective.append([(self.factors[objective], values) for values in own])
        return [summed(terms) for terms in zip(*by_objective, strict=True)]

    @cached_property
    def state(self) -> SiteState:
        solved, sites = self.solved, self.solved.model.sites
        per_person = self._summed("excess") + self.factors.get("travel_time", 0) * solved.delays
        return SiteState(
            kind=kinds_of(solved.model),
            capacity=solved.capacity,
            use=solved.use,
            waits=solved.loading.costs[self.sites],
            overlap=solved.loading.overlap.minutes,
            space_value=per_person[self.sites] * sites.persons_per_space + self.revenue_value * sites.fee,
            minute_value=self._summed("costs")[self.sites],
            demand=solved.demand_curve.demand(solved.site_prices),
            refill_value=-self._summed("excess")[self.sites] * sites.persons_per_space * (solved.site_prices > 0),
        )

    @cached_property
    def sampler(self) -> Sampler:
        parts, valuation = self.solved.loading.classes, self.outcome.valuation
        values = [part.offer.on_all_legs(own) for part, own in zip(parts, self.values, strict=True)]
        money = np.zeros(len(parts)) if valuation is None else self.revenue_value * valuation.minute_values
        ways = ways_of(self.solved, values, self.state)
        return Sampler(self.solved, ways, self.state.kind, values, money + self.factors.get("user_benefit", 0))

    @cached_property
    def sample(self) -> Sample:
        model, searching = self.solved.model, self.factors.get("travel_time", 0)
        groups, promise = self.sampler.draw(CAREFUL.groups)
        sample = Sample(groups, promise, self.sampler.ways, model.sites, self.state, model.scales, searching)
        del self.sampler, self.values  # they hold a matrix for every leg
        return sample

    @cached_property
    def curves(self) -> Curves:
        """Of every site: the open ones by the adjoint, and each of the others as if it alone were opened."""
        solved, state, sites = self.solved, self.state, self.solved.model.sites
        curve, prices = solved.demand_curve, solved.site_prices
        by_cost = -state.minute_value / np.maximum(curve.elasticity * state.use, 1e-9)
        value = np.where(prices > 0, state.refill_value, by_cost)
        columns = curve.use, curve.share, curve.leaving, prices, state.waits, sites.fee
        value = np.where(state.use > 1e-6, value - self.revenue_value * sites.fee, 0)
        curves = Curves.of([np.arange(len(value)), *columns, value, np.ones(len(value))], curve.scale)
        closed = np.flatnonzero((sites.room(solved.capacity) == 0) & (sites.room(self.typical) > 0))
        for found in openings(self.sample.thinned(QUICK.groups), closed, self.typical, self.revenue_value):
            curves.put(found)
        return curves
