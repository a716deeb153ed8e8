"""The search's estimates and its early stop, against full equilibria."""

import numpy as np
import pytest

from aeq_transfer.design.search.incumbent import Incumbent
from aeq_transfer.design.search.trial import Cutoff, Fitness, Trial, TrialSolver
from aeq_transfer.design.surrogate.model import Surrogate
from tests.random_studies import random_town
from tests.search.studies import SIGNS

CAPACITY = np.array([40.0, 25, 60, 30, 1])


@pytest.fixture(scope="module")
def prepared():
    return random_town(2, side=5, zones=14).study()._prepared


def incumbent_for(prepared, objective):
    evaluator, no_build = prepared
    return Incumbent(evaluator(CAPACITY), Fitness.of({objective: 1.0}, evaluator, no_build), 0.0, priced=True)


def true_change(prepared, objective, capacity):
    after, before = (prepared[0](each).equilibrium.value(objective) for each in (capacity, CAPACITY))
    return SIGNS[objective] * (after - before)


@pytest.mark.parametrize("objective", SIGNS)
def test_the_surrogate_has_the_equilibriums_gradient_and_foresees_a_swap(prepared, objective):
    incumbent = incumbent_for(prepared, objective)
    surrogate = Surrogate(incumbent.guess(10**6, np.random.default_rng(1)))
    exact = SIGNS[objective] * incumbent.outcome.capacity_gradient(objective)
    assert surrogate(CAPACITY).slope == pytest.approx(exact, abs=0.05 * np.abs(exact).max())
    swapped = CAPACITY * [0, 1, 1.5, 2, 1]
    moved = np.abs(exact * (swapped - CAPACITY)).sum()
    assert surrogate(swapped).gain == pytest.approx(true_change(prepared, objective, swapped), abs=0.05 * moved)


def test_small_samples_stand_for_all_the_trips(prepared):
    incumbent, rng = incumbent_for(prepared, "user_benefit"), np.random.default_rng(1)
    samples = [incumbent.guess(80, rng) for _ in range(20)]
    assert max(len(sample.groups.origin) for sample in samples) <= 81
    whole = Surrogate(incumbent.guess(10**6, rng))(CAPACITY * 2).gain
    assert np.mean([Surrogate(sample)(CAPACITY * 2).gain for sample in samples]) == pytest.approx(whole, rel=0.05)


@pytest.mark.parametrize("objective", SIGNS)
def test_a_solve_stops_early_only_if_the_design_cannot_reach_the_best(prepared, objective):
    incumbent, solver = incumbent_for(prepared, objective), TrialSolver(prepared[0], prepared[1].equilibrium.unserved())

    def tried(capacity, bar):
        cutoff = Cutoff(incumbent.outcome.warm, incumbent.fitness, incumbent.adjoints, bar, 0.0)
        return Trial(**solver.trial((), capacity, 0.0, cutoff))

    for capacity in CAPACITY * np.random.default_rng(1).integers(0, 3, (4, 5)):
        score = incumbent.fitness.score(tried(capacity, -np.inf))
        assert tried(capacity, score - incumbent.fitness.tie).converged
        assert not tried(capacity, score + 2 * abs(score)).converged
