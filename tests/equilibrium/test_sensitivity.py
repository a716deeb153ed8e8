"""Derivatives from the solver's linear system, against central differences of fresh solves."""

from dataclasses import replace

import numpy as np
import pytest

import aeq_transfer as at
from aeq_transfer.design.capacities import capacities_of
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.schema.modes import OBJECTIVES
from aeq_transfer.starter.init import init_study
from tests.conftest import CASES
from tests.random_studies import random_town

TOWN = {"north_car": 300, "mid_car": 100, "south_bike": 150}


def solved(study, spaces):
    no_build = study._problem.no_build
    model = replace(no_build.model, tolerance=1e-11)
    return solve(model, capacities_of(study._problem.inputs.sites, spaces), no_build.start)


def differences(move, step):
    up, down = move(step), move(-step)
    return {objective: (up.value(objective) - down.value(objective)) / (2 * step) for objective in OBJECTIVES}


def assert_capacity_gradient(base, sites, rel, step):
    exact = {objective: Sensitivity(base).gradient(objective).capacity for objective in OBJECTIVES}
    for site in sites:
        one = np.eye(len(base.capacity))[site]
        slopes = differences(lambda change, one=one: solve(base.model, base.capacity + change * one, base.start), step)
        for objective, slope in slopes.items():
            noise = 1e-10 * abs(base.value(objective)) / step
            assert exact[objective][site] == pytest.approx(slope, rel=rel, abs=noise), (objective, site)


@pytest.mark.parametrize("growth", ["elastic", "fixed", "none"])
def test_capacity_gradient_on_town(growth):
    base = solved(at.Study.open(CASES / "town", settings={"demand.growth": growth}), TOWN)
    assert_capacity_gradient(base, np.flatnonzero(base.capacity), 1e-4, 0.02)


@pytest.mark.parametrize("seed", range(4))
def test_capacity_gradient_with_search_times_occupied_spaces_and_segments(seed):
    base = solved(random_town(seed).study(), {"s0": 12, "s1": 12, "s2": 150, "s3": 40, "s4": 1})
    assert_capacity_gradient(base, range(4), 1e-4, 0.01)


def test_capacity_gradient_on_porto_alegre(city):
    folder = city("porto_alegre")
    init_study(folder, period=2)
    study = at.Study.open(folder)
    base = solved(study, dict.fromkeys(study._problem.model.sites.ids[::6], 50))
    full = np.flatnonzero(base.site_prices > 0.1)
    assert len(full) >= 2
    assert_capacity_gradient(base, full[[0, -1]], 0.01, 0.5)


def test_growth_gradient_and_response_on_town():
    study = at.Study.open(CASES / "town", settings={"demand.growth": "fixed"})
    base = solved(study, TOWN)
    headroom, sensitivity = base.model.demand.headroom, Sensitivity(base)
    for zone in np.flatnonzero(headroom):
        one = np.eye(len(headroom))[zone]

        def grown(change, one=one):
            return solve(base.model.with_growth(headroom + change * one), base.capacity, base.start)

        for objective, slope in differences(grown, 0.1).items():
            if objective != "user_benefit":
                assert sensitivity.gradient(objective).growth[zone] == pytest.approx(slope, rel=1e-4)
        flows = (grown(0.1).flows - grown(-0.1).flows) / 0.2
        assert sensitivity.response(growth=one) == pytest.approx(flows, rel=1e-4, abs=1e-6)
