"""The search's estimates and its early stop, against full equilibria."""

from dataclasses import replace

import numpy as np
import pytest

from aeq_transfer.design.search.fitness import Fitness, Trial, sign
from aeq_transfer.design.search.incumbent import Incumbent
from aeq_transfer.design.search.trial import Cutoff, TrialSolver
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.design.space import Solution
from aeq_transfer.design.surrogate.model import QUICK, Surrogate
from tests.random_studies import random_town
from tests.search.studies import MONEY, SIGNS, region

CAPACITY = np.array([40.0, 25, 60, 30, 1])
FREE = np.zeros(5)
ADDITIONS = {"choice": {"transit_scale": 0.35}, "sites": {"overlap": True}}
OBJECTIVES = [*SIGNS, "net_benefit"]


@pytest.fixture(scope="module")
def congested():
    return random_town(2, side=5, zones=14).study(**MONEY, **ADDITIONS)._prepared


@pytest.fixture(scope="module")
def uncongested():
    return (
        random_town(2, side=5, zones=14)
        .study(network={"alpha": 0}, demand={"growth": "none"}, **MONEY, **ADDITIONS)
        ._prepared
    )


def around(prepared, objective, capacity=CAPACITY):
    """A solved design, and its careful surrogate."""
    evaluator, no_build = prepared
    incumbent = Incumbent(
        evaluator(capacity), Fitness.of({objective: 1.0}, evaluator, no_build), 0.0, 0 * capacity + 40
    )
    terms = SiteTerms.of(evaluator.model, no_build.equilibrium.capacity, incumbent.revenue_value)
    return incumbent, incumbent.surrogates(terms)[1]


def true_change(prepared, incumbent, capacity, fee):
    [objective] = incumbent.fitness.weights
    after, before = prepared[0].with_fees(fee)(capacity).values(0), incumbent.outcome.values(0)
    return sign(objective) * (after[objective] - before[objective])


@pytest.mark.parametrize("objective", OBJECTIVES[1:])
def test_with_no_congestion_and_every_trip_the_surrogate_is_the_equilibrium(uncongested, objective):
    incumbent, surrogate = around(uncongested, objective)
    for capacity, fee in (
        (CAPACITY * [0, 1, 1.5, 2, 1], FREE),
        (CAPACITY * [30, 1, 1, 0, 0], np.array([1, 0, 3, 0, 0], float)),
    ):
        expected = true_change(uncongested, incumbent, capacity, fee)
        assert surrogate.estimate(capacity, fee).gain == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_with_congestion_and_growth_it_is_right_to_first_order(congested, objective):
    incumbent, surrogate = around(congested, objective)
    fee = np.array([0.005, 0, 0.01, 0, 0.01], float)
    expected = true_change(congested, incumbent, CAPACITY, fee)
    assert surrogate.estimate(CAPACITY, fee).gain == pytest.approx(expected, rel=0.03)


def test_among_many_open_lots_a_small_local_sample_foresees_a_design():
    prepared = region(1).study()._prepared
    today = prepared[1].equilibrium.capacity
    incumbent, careful = around(prepared, "user_benefit", today)
    surrogate = Surrogate(careful.sample.thinned(2000), careful.terms, careful.curves, replace(QUICK, site_groups=200))
    rng, fee = np.random.default_rng(1), np.zeros(len(today))
    for _ in range(4):
        capacity = today + 60 * np.isin(range(len(today)), rng.choice(len(today), 4))
        expected = true_change(prepared, incumbent, capacity, fee)
        assert surrogate.estimate(capacity).gain == pytest.approx(expected, rel=0.08)
        assert careful.estimate(capacity).gain == pytest.approx(expected, rel=0.02)
    assert max(len(found.curves.sites) for found in surrogate._known.values()) < np.count_nonzero(today) / 2


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_solve_stops_early_only_if_the_design_cannot_reach_the_best(congested, objective):
    incumbent, solver = (
        around(congested, objective)[0],
        TrialSolver(congested[0], congested[1].equilibrium.unserved(), FREE),
    )

    def tried(capacity, bar):
        cutoff = Cutoff(incumbent.outcome.warm, incumbent.fitness, None, incumbent.adjoints, bar, 0.0)
        return Trial.read(solver.trial(Solution(()), capacity, FREE, 0.0, cutoff))

    for capacity in CAPACITY * np.random.default_rng(1).integers(0, 3, (3, 5)):
        score = incumbent.fitness.score(tried(capacity, -np.inf))
        assert tried(capacity, score - incumbent.fitness.tie).converged
        assert not tried(capacity, score + 2 * abs(score)).converged
