"""The transit nest, short trips and overlap: against the solver that lists each path, and their own properties."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import aeq_transfer as at
from aeq_transfer.equilibrium import class_loading, loading
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from tests.behaviour.oracle import Oracle
from tests.behaviour.oracle_additions import WithOverlap
from tests.behaviour.studies import corridor, evaluate, random_study
from tests.equilibrium.test_sensitivity import assert_capacity_gradient, solved
from tests.suburbs import BEHAVIOUR, suburbs

CLOSE = {"rel": 1e-6, "abs": 1e-5}
NEST = {"choice.transit_scale": 0.25, "choice.route_scale": 0.4}
SHORT = {"choice.short_trip_penalty": {"park_ride": 3, "bike_ride": 1}}
OVERLAP = {"sites.overlap": True, "demand.growth": "none"}


def with_twins(seed, changes):
    """A random study in which two lots share a junction."""
    study, design = random_study(seed)
    study["sites"].loc[4, "node_id"] = study["sites"].loc[1, "node_id"]
    return study | {"settings": study["settings"] | changes}, design


@pytest.mark.parametrize(("seed", "changes"), [(0, NEST), (1, SHORT), (3, OVERLAP), (3, NEST | SHORT | OVERLAP)])
def test_each_addition_matches_the_path_listing_solver(seed, changes):
    study, design = with_twins(seed, changes)
    solver = WithOverlap if "sites.overlap" in changes else Oracle
    found = solver(**study, capacity=design).solve(solver(**study).solve())
    summary = evaluate(study, design).summary
    for figure, value in found.summary.items():
        assert summary[figure] == pytest.approx(value, **CLOSE), figure
    assert [site["use"] for site in summary["sites"].values()] == pytest.approx(found.use, **CLOSE)
    without = evaluate(with_twins(seed, {"demand.growth": study["settings"]["demand.growth"]})[0], design).summary
    assert abs(without["trips"]["park_ride"] - summary["trips"]["park_ride"]) > 0.01


def test_a_nest_at_the_mode_scale_is_no_nest():
    plain, nested = (evaluate(corridor(own), {"lot": 50, "rack": 900}) for own in ({}, {"choice.transit_scale": 0.1}))
    assert nested.summary["trips"] == plain.summary["trips"]


def test_derivatives_hold_with_every_addition():
    study, design = with_twins(0, NEST | SHORT | {"sites.overlap": True})
    base = solved(at.Study.from_frames(**study), design | {"s0": 40})
    assert base.loading.overlap.minutes.max() > 0.1
    assert_capacity_gradient(base, [0, 1, 2, 4], 1e-4, 0.01)
    spaces = np.array([1.0, -2, 0.5, 0, 3])
    gradient, response = Sensitivity(base).gradient("new_trips"), Sensitivity(base).response(capacity=spaces)
    assert response[base.model.slices["destinations"]].sum() == pytest.approx(gradient.capacity @ spaces, rel=1e-5)


def test_answers_do_not_depend_on_how_origins_are_split_or_kept(monkeypatch):
    study, design = with_twins(2, NEST | SHORT)
    whole = evaluate(study, design)
    monkeypatch.setattr(class_loading, "BLOCK_PAIRS", 1)
    monkeypatch.setattr(class_loading, "FEWEST_ORIGINS", 1)
    monkeypatch.setattr(loading, "KEPT_BYTES", 1000)
    split = evaluate(study, design)
    for name in ("sites", "zones", "links"):
        pd.testing.assert_frame_equal(getattr(whole, name), getattr(split, name), rtol=1e-6, atol=1e-6)
    assert split.matrices["park_ride"] == pytest.approx(whole.matrices["park_ride"])


def lot_figures(study, parts, existing, **other):
    """The first lot as `parts` of (spaces, metres along): its use, its benefit, others' use, and its mean use."""
    first, others = study["sites"].iloc[:1], study["sites"].iloc[1:]
    rows = [
        first.assign(site_id=f"part{n}", lon=first["lon"] + metres / 111_195, existing_capacity=spaces * existing)
        for n, (spaces, metres) in enumerate(parts)
    ]
    rows += [first.assign(site_id="other", existing_capacity=2000 * existing, **other)] * bool(other)
    design = {f"part{n}": spaces for n, (spaces, _) in enumerate(parts)} | {"other": 2000} if other else None
    opened = at.Study.from_frames(**study | {"sites": pd.concat([others, *rows])})
    summary = opened.evaluate(design or {f"part{n}": spaces for n, (spaces, _) in enumerate(parts)}).summary
    own = [site for name, site in summary["sites"].items() if name.startswith("part")]
    rest = sum(summary["sites"][name]["use"] for name in others["site_id"])
    return [sum(site["use"] for site in own), summary["user_benefit"], rest, sum(site["expected_use"] for site in own)]


quick = settings(max_examples=6, phases=[Phase.generate])
lots = {"seed": st.integers(0, 50), "spaces": st.sampled_from([40, 200, 3000]), "existing": st.booleans()}


@quick
@given(**lots, cuts=st.lists(st.floats(0.1, 1), min_size=2, max_size=4))
def test_cutting_a_lot_in_one_place_changes_nothing(seed, spaces, existing, cuts):
    study = suburbs(seed, stations=3)
    parts = [(spaces * cut / sum(cuts), 0) for cut in cuts]
    assert lot_figures(study, parts, existing) == pytest.approx(lot_figures(study, [(spaces, 0)], existing), rel=1e-3)


@quick
@given(**lots, share=st.floats(0.3, 0.7))
def test_moving_the_parts_200_metres_apart_changes_little(seed, spaces, existing, share):
    """To either side of the station, so that the walk is as long as it was."""
    study = suburbs(seed, stations=3)
    apart = lot_figures(study, [(share * spaces, -100), ((1 - share) * spaces, 100)], existing)
    assert apart == pytest.approx(lot_figures(study, [(spaces, 100)], existing), rel=0.05)


@pytest.mark.parametrize("offsets", [(0, 200), (0, 70, 130, 200)])
def test_parts_that_are_farther_from_the_station_add_nothing(offsets):
    study = suburbs(2, stations=3)
    apart = lot_figures(study, [(3000 / len(offsets), metres) for metres in offsets], False)
    assert apart[:3] == pytest.approx(lot_figures(study, [(3000, 0)], False)[:3], rel=0.05)


@quick
@given(**lots, fault=st.sampled_from([{"fee": 15}, {"time": 60}, {"constant": 60}]))
def test_a_site_that_nobody_would_use_changes_nothing(seed, spaces, existing, fault):
    study, lot = suburbs(seed, stations=3), [(spaces, 0)]
    assert lot_figures(study, lot, existing, **fault) == pytest.approx(lot_figures(study, lot, existing), rel=0.01)


def test_without_overlap_cutting_a_lot_draws_far_more():
    study = suburbs(1, stations=3, settings=BEHAVIOUR | {"sites.overlap": False})
    assert lot_figures(study, [(750, 0)] * 4, False)[0] > 1.1 * lot_figures(study, [(3000, 0)], False)[0]


def test_todays_size_is_evidence_and_a_chosen_size_is_not():
    study = suburbs(1, stations=3)
    chosen, today = ([lot_figures(study, [(k, 0)], existing)[0] for k in (3000, 6000)] for existing in (False, True))
    assert chosen[1] == pytest.approx(chosen[0], rel=1e-3)
    assert today[1] > 1.05 * today[0]


def test_planned_growth_the_paradox_scan_and_the_search_work_with_every_addition():
    changes = NEST | SHORT | {"sites.overlap": True, "choice.tolerance": 1e-7}
    study, design = with_twins(0, changes)
    study["sites"] = study["sites"].assign(step=40, max_capacity=80, unit_cost=1, fixed_cost=10)
    opened = at.Study.from_frames(**study)
    found, best = (opened.design(budget=150, exhaustive=every, workers=1).summary for every in (False, True))
    assert found["new_trips"] == pytest.approx(best["new_trips"], rel=1e-6)
    assert "best_sizes" in opened.paradox(design, sites=["s1"]).tables

    changes |= {"demand.growth": "planned", "design.max_load": 1.0, "design.objective": "car_distance"}
    planned = at.Study.from_frames(**with_twins(0, changes)[0])
    results = [planned.evaluate(design | {"s1": spaces}) for spaces in (9.5, 10, 10.5)]
    slope = results[2].summary["car_distance"] - results[0].summary["car_distance"]
    assert abs(slope) > 1e-3 and results[1].sites["marginal_value"][1] == pytest.approx(slope, rel=0.05)
