"""Extreme input ends in a right answer or a named cause: never NaN, and never unconverged."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp, softmax

import aeq_transfer as at
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.site_choice import Onward, SiteChoice
from aeq_transfer.problem import memory
from tests.conftest import CASES
from tests.random_studies import random_town

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def scales(*values):
    return {
        "choice": dict(zip(["route_scale", "mode_scale", "destination_scale", "growth_scale"], values, strict=True))
    }


EXTREMES = {
    "ten times the demand": {"demand": {"factor": 10}},
    "almost no demand": {"demand": {"factor": 1e-6}},
    "large scales": scales(20, 20, 20, 20),
    "huge scales": scales(1000, 1000, 0.1, 0.1),
    "a large route scale": scales(50, 0.1, 0.05, 0.05),
    "tiny scales": scales(1e-4, 1e-4, 1e-4, 1e-4),
    "scales out of order": scales(0.1, 0.5, 1, 2),
    "a kinked function": {"network": {"vdf": "inrets"}, "demand": {"factor": 2}},
}


@pytest.mark.parametrize("seed", [0, 5, 9])
@pytest.mark.parametrize("extreme", EXTREMES)
def test_extremes_converge_within_capacity(extreme, seed):
    town = random_town(seed)
    result = town.study(**EXTREMES[extreme]).evaluate(town.capacity)
    json.dumps(result.summary, allow_nan=False)
    assert result.summary["gap"] <= 1e-6
    assert not (result.sites["occupancy"] > 1 + 1e-12).any()
    assert np.isfinite(result.zones.drop(columns="geometry")).all(axis=None)


def test_zero_demand_gives_zeros():
    summary = at.Study.open(CASES / "town", settings={"demand.factor": 0}).evaluate({"north_car": 100}).summary
    assert summary["travel_time"] == summary["new_trips"] == summary["transit_share"] == summary["gap"] == 0


def test_a_single_space_is_filled():
    site = at.Study.open(CASES / "braess").evaluate({"A": 1}).summary["sites"]["A"]
    assert site["use"] == pytest.approx(1, abs=1e-6)
    assert site["shadow_price"] > 10


def captive(case, trips):
    folder = case("braess")
    (folder / "demand.csv").write_text(
        f"origin,destination,mode,trips\n1,4,park_ride,{trips}\n1,4,any,900\n4,1,any,7\n"
    )
    return at.Study.open(folder)


def test_a_site_too_small_for_its_captive_trips_is_named(case):
    with pytest.raises(at.InfeasibleError, match="Site A cannot hold"):
        captive(case, 101).evaluate({"A": 100})


def test_captive_trips_that_exactly_fill_a_site_are_feasible(case):
    assert captive(case, 100).evaluate({"A": 100}).summary["sites"]["A"]["use"] == pytest.approx(100)


def test_trips_with_no_path_are_counted_and_reported(case):
    result = captive(case, 100).evaluate()
    assert result.summary["unserved"] == pytest.approx(107)
    assert any("100.0 trips from zone 1 must go by park_ride" in warning for warning in result.warnings)
    assert any("7.0 trips from zone 4 have no path" in warning for warning in result.warnings)


def test_destination_limits_that_cannot_take_fixed_growth_are_named(case):
    folder = case("town")
    zones = pd.read_csv(folder / "zones.csv")
    zones.loc[zones["zone_id"] == 93, "max_destinations"] = 1000
    zones.to_csv(folder / "zones.csv", index=False)
    with pytest.raises(at.InfeasibleError, match="Zone 46, 93 cannot take"):
        at.Study.open(folder, settings={"demand.growth": "fixed"}).evaluate()


def test_running_out_of_steps_is_an_error():
    with pytest.raises(at.ConvergenceError, match="stopped at a gap of"):
        at.Study.open(CASES / "town", settings={"choice.max_iterations": 1}).evaluate()


def test_all_routes_are_refused_on_a_large_network():
    with pytest.raises(at.InputError, match=r"Set choice\.routes to a number"):
        random_town(1, side=12).study(choice={"routes": "all"}).evaluate()


def test_a_study_that_cannot_fit_in_memory_is_refused_with_advice(monkeypatch):
    monkeypatch.setattr(memory, "memory_available", lambda: 1e8)
    with pytest.raises(at.InputError, match="Merge the zones"):
        random_town(1).study()


@pytest.mark.parametrize("scale", [0.3, 40])
def test_site_choice_equals_listing_every_path_even_where_its_product_underflows(scale):
    rng = np.random.default_rng(0)
    access, trips = rng.uniform(0, 60, (6, 4)), rng.uniform(0, 9, (6, 6))
    onward = 60 - access[rng.permutation(6)].T + rng.uniform(0, 0.1, (4, 6))
    access[0, :2] = np.inf

    def listed(access, onward, trips):
        flows = trips[:, None] * softmax(-scale * (access[:, :, None] + onward), axis=1)
        return np.concatenate([flows.sum(2), flows.sum(0).T])

    choice = SiteChoice(access, Onward(onward, scale))
    assert bool(len(choice.origins)) == (scale == 40)
    assert choice.cost == pytest.approx(-logsumexp(-scale * (access[:, :, None] + onward), axis=1) / scale)
    to_site, from_site = choice.load(trips), choice.onward_trips()
    assert np.concatenate([to_site, from_site.T]) == pytest.approx(listed(access, onward, trips))

    ways, direct = rng.random(access.shape), rng.random(trips.shape)
    by_path = trips[:, None] * softmax(-scale * (access[:, :, None] + onward), axis=1)
    farther = choice.going_farther(ways, direct, np.ones(access.shape, bool))
    assert farther == pytest.approx(by_path[ways[:, :, None] > direct[:, None]].sum())

    moves = [rng.normal(size=array.shape) for array in (access, onward, trips)]
    up, down = (
        listed(*(a + h * move for a, move in zip((access, onward, trips), moves, strict=True))) for h in (1e-6, -1e-6)
    )
    choice.mean(*moves[:2], mean := np.empty_like(trips))
    to_site, from_site = choice.load_change(moves[2], *moves[:2], mean, True)
    assert np.concatenate([to_site, from_site.T]) == pytest.approx((up - down) / 2e-6, abs=1e-4)


@pytest.mark.parametrize("groups", [(7,), (5000,), (70, 61)])
def test_logit_is_the_same_for_few_groups_as_for_many(groups):
    costs = np.random.default_rng(0).uniform(-20, 3000, (3, *groups))
    costs[1, ::2], costs[:, ::5] = np.inf, np.inf
    logsum, shares = logit(costs.copy(), 0.4, 0)
    assert logsum == pytest.approx(-logsumexp(-0.4 * costs, axis=0) / 0.4)
    some = np.isfinite(logsum)
    assert shares[:, some] == pytest.approx(softmax(-0.4 * costs[:, some], axis=0))
    assert not shares[np.isinf(costs)].any()
