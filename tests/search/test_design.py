"""`design` against independent answers, and at the edges."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import aeq_transfer as at
from aeq_transfer.design.evaluator import Evaluator
from tests.conftest import CASES
from tests.search.studies import SIGNS, edited, every_summary, gain, priced_town, sizes, town


@pytest.mark.parametrize("name", ["braess", "town", "two_sites"])
def test_ten_seeds_of_ten_find_the_independent_solvers_best_design(name, monkeypatch):
    known, solve = {}, Evaluator.__call__

    def remembered(evaluator, capacity, warm=None):
        """Planning growth is slow, so the seeds share their solves."""
        key = (evaluator.model.tolerance, *capacity)
        known[key] = known.get(key) or solve(evaluator, capacity, warm)
        return known[key]

    monkeypatch.setattr(Evaluator, "__call__", remembered)
    [expected] = json.loads((CASES / name / "expected.json").read_text())["design"]
    study, objective = at.Study.open(CASES / name, settings=expected["set"]), expected["set"]["design.objective"]
    # Only 512 of the listed 600 bike spaces are used, so 550 do exactly as well for less.
    best = expected["capacity"] | ({"bike5": 550} if name == "two_sites" else {})
    for seed in range(10):
        result = study.design(seed=seed)
        assert sizes(result) == best
        assert result.summary[objective] == pytest.approx(expected[objective], rel=1e-4)
        assert result.summary["gap"] <= 1e-6


@pytest.fixture(scope="module")
def mixed():
    """A lot that may close or grow, part of it occupied, a required site and a drop-off; and all their designs."""
    columns = {"existing_capacity": [20, 0, 0, 0, 0], "occupied": [5, 0, 0, 0, 0], "can_close": [1, 0, 0, 0, 0]}
    place = priced_town(
        2, required=[0, 1, 0, 0, 0], max_capacity=[150, 150, 150, 30, 1], min_capacity=[30] * 4 + [1], **columns
    )
    study = place.study(design={"max_sites": 3})
    choices = {"s0": [0, 20, 30, 150], "s1": [30, 150], "s2": [0, 30, 150], "s3": [0, 30], "s4": [0, 1]}
    return study, [each for each in every_summary(study, choices) if each["cost"] <= 2500 and len(each["sites"]) <= 3]


@pytest.mark.parametrize("objective", SIGNS)
def test_each_objective_reaches_the_best_of_all_allowed_designs(mixed, objective):
    study, allowed = mixed
    found, best = study.design(objective=objective).summary, max(allowed, key=lambda each: gain(each, objective))
    assert gain(found, objective) == pytest.approx(gain(best, objective), rel=1e-3)
    assert found["cost"] <= best["cost"]
    assert "s1" in found["sites"]
    assert len(found["sites"]) <= 3


def test_exhaustive_search_solves_every_allowed_design_once(mixed):
    study, allowed = mixed
    result = study.design(exhaustive=True)
    assert result.tables["search"]["evaluation"].tolist() == list(range(1, len(allowed) + 1))
    assert result.summary["new_trips"] == pytest.approx(max(each["new_trips"] for each in allowed))


def test_the_search_matches_exhaustive_search_while_solving_far_fewer_designs():
    study = priced_town(4, sites=7, budget=3500).study()
    every, searched = study.design(exhaustive=True, workers=1), study.design()
    assert gain(searched.summary, "new_trips") == pytest.approx(gain(every.summary, "new_trips"), rel=1e-3)
    history = searched.tables["search"]
    assert len(history) < len(every.tables["search"]) / 2
    assert history["best"].iloc[-1] == pytest.approx(gain(searched.summary, "new_trips"), rel=1e-4)


def test_a_step_of_one_over_a_wide_range_finds_the_best_size_between_the_ends(case):
    """MODEL.md: at a scale of 0.9, travel time is least with 1,173 spaces."""
    folder = edited(case("braess"), min_capacity=1, max_capacity=10**7, step=1, unit_cost=1)
    result = at.Study.open(folder, settings={"choice.route_scale": 0.9, "choice.mode_scale": 0.9}).design()
    assert sizes(result)["A"] == pytest.approx(1173, abs=3)


def test_with_no_budget_no_space_is_built_to_stand_empty(case):
    folder = edited(case("town"), min_capacity=10, step=10, max_capacity=5000)
    sites = at.Study.open(folder, settings={"design.budget": None}).design().summary["sites"]
    assert len(sites) >= 3
    assert all(site["capacity"] - site["use"] < 10 for site in sites.values())
    assert all(site["shadow_price"] < 0.2 for site in sites.values())


def test_a_budget_of_zero_builds_nothing():
    result = town().design(budget=0)
    assert (sizes(result), result.summary["cost"], gain(result.summary, "new_trips")) == ({}, 0, 0)
    assert any("north_bike, costs 425,000" in warning for warning in result.warnings)


def test_sites_of_one_space_are_all_built_and_full(case):
    result = at.Study.open(edited(case("town"), min_capacity=1, max_capacity=1, step=1)).design()
    assert [site["use"] for site in result.summary["sites"].values()] == pytest.approx([1] * 4, abs=1e-5)


def test_a_site_that_nobody_can_use_is_named_and_never_built_even_for_free(case):
    folder = edited(case("town"), fixed_cost=0, unit_cost=0)
    result = at.Study.open(folder, settings={"choice.modes": ["car", "transit", "park_ride"]}).design()
    assert set(sizes(result)) == {"north_car", "mid_car"}
    assert any("No trip can use site north_bike, south_bike" in warning for warning in result.warnings)


@pytest.mark.parametrize(("can_close", "expected"), [(1, {}), (0, {"A": 2000})])
def test_a_harmful_lot_is_closed_only_if_it_may_be(case, can_close, expected):
    """Table 1 of the paper: with ample parking, travel time is above that with none."""
    study = at.Study.open(edited(case("braess"), existing_capacity=2000, can_close=can_close))
    assert sizes(study.design()) == expected


def test_an_expansion_pays_for_the_added_spaces_only(case):
    folder = edited(case("braess"), existing_capacity=250, fixed_cost=7, unit_cost=1)
    result = at.Study.open(folder).design(budget=7 + 449)
    assert (sizes(result), result.summary["cost"]) == ({"A": 600}, 7 + 350)


def test_an_existing_drop_off_is_as_today_whatever_its_stated_size():
    study = priced_town(2, existing_capacity=[0, 0, 0, 0, 20]).study()
    assert sizes(study.evaluate()) == sizes(study.evaluate({"s4": 1})) == sizes(study.design(budget=0)) == {"s4": 20}


def test_new_trips_with_nowhere_to_go_are_not_optimised(case):
    folder = case("town")
    arrivals = pd.read_csv(folder / "demand.csv").groupby("destination")["trips"].sum()
    edited(folder, "zones", max_destinations=lambda zones: zones["zone_id"].map(arrivals))
    with pytest.raises(at.InputError, match="room for more arrivals"):
        at.Study.open(folder).design()


def captive(case, trips, **columns):
    folder = edited(case("braess"), **columns)
    rows = {"origin": 1, "destination": 4, "mode": ["any", "park_ride"], "trips": [100, trips]}
    pd.DataFrame(rows).to_csv(folder / "demand.csv", index=False)
    return at.Study.open(folder)


@pytest.mark.parametrize("columns", [{}, {"existing_capacity": 2000, "can_close": 1}])
def test_a_design_does_not_save_time_by_leaving_trips_without_a_path(case, columns):
    summary = captive(case, 1450, **columns).design().summary
    assert summary["unserved"] == 0
    assert summary["sites"]["A"]["capacity"] >= 1450


def test_trips_that_choose_their_mode_are_not_stranded_to_save_time_either(case):
    study = at.Study.open(case("braess"), settings={"choice.modes": ["bike", "park_ride"]})
    assert study.design().summary["unserved"] == 0


def test_a_study_with_no_feasible_design_says_why(case):
    with pytest.raises(at.InfeasibleError, match=r"Raise design.budget.*Site A cannot hold"):
        captive(case, 1450, required=1).design(budget=25_000 * 500)


def test_designs_that_do_not_converge_are_passed_over_and_counted(monkeypatch):
    study, solve = town(), Evaluator.__call__

    def fail_at_the_best(evaluator, capacity, warm=None):
        if sorted(capacity) == [0, 150, 500, 600]:
            raise at.ConvergenceError("It stalled.")
        return solve(evaluator, capacity, warm)

    monkeypatch.setattr(Evaluator, "__call__", fail_at_the_best)
    result = study.design(exhaustive=True)
    assert 1388 < result.summary["new_trips"] < 1614
    assert any("could not be solved" in warning and "It stalled." in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("name", "columns", "settings", "reason"),
    [
        ("town", {}, {"demand.growth": "none"}, "every design has the same number of new trips"),
        ("town", {}, {"demand.growth": "fixed"}, "every design has the same number of new trips"),
        ("braess", {}, {"demand.growth": "elastic"}, "No zone has room for new trips"),
        ("two_sites", {"required": 0}, {}, "Building nothing removes that limit"),
        ("two_sites", {}, {"design.rationing": "price"}, "Set design.max_load"),
        ("two_sites", {}, {"design.budget": 1}, "required sites bike5, car7 cost at least"),
    ],
)
def test_a_question_with_no_meaningful_answer_is_explained(case, name, columns, settings, reason):
    with pytest.raises(at.InputError, match=reason):
        at.Study.open(edited(case(name), **columns), settings=settings).design(objective="new_trips")


def test_planned_growth_under_a_load_limit_is_designed_as_well_as_by_exhaustive_search():
    study = priced_town(2, sites=4, budget=1500).study(demand={"growth": "planned"}, design={"max_load": 1.0})
    best = gain(study.design(exhaustive=True).summary, "new_trips")
    assert best > 0
    assert gain(study.design().summary, "new_trips") == pytest.approx(best, rel=1e-3)


def test_a_study_with_no_candidates_says_how_to_add_them():
    with pytest.raises(at.InputError, match=r"no candidate sites.*\[sites\]"):
        replace(priced_town(1), sites=None).study().design()


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"seed": -1}, "seed"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"workers": 0}, "workers"),
        ({"budget": -5}, "design.budget"),
        ({"objective": "trips"}, "new_trips"),
        ({"resume": True}, "checkpoint"),
    ],
)
def test_bad_options_are_named(options, reason):
    with pytest.raises(at.InputError, match=reason):
        town().design(**options)


def test_exhaustive_search_of_too_many_designs_is_refused(case):
    with pytest.raises(at.InputError, match="too many to solve one by one"):
        at.Study.open(edited(case("town"), step=1)).design(exhaustive=True)
