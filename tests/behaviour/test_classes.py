"""Classes of travellers that share the roads and the sites."""

import numpy as np
import pandas as pd
import pytest

import aeq_transfer as at
from tests.behaviour.oracle_additions import WithClasses
from tests.behaviour.studies import corridor, evaluate, random_study
from tests.equilibrium.test_sensitivity import assert_capacity_gradient, solved

CLOSE = {"rel": 1e-6, "abs": 1e-5}
INCOMES = {"poor": {"share": 0.4, "value_of_time": 4}, "rich": {"share": 0.6, "value_of_time": 40}}
CARS = {"alone": {"share": 0.5, "occupancy": 1, "pce": 1.5}, "pooled": {"share": 0.5, "occupancy": 2.8}}


def with_classes(study, classes):
    return study | {"settings": study["settings"] | {"demand.classes": classes}}


@pytest.mark.parametrize("seed", range(2))
def test_two_identical_classes_give_the_result_of_one(seed):
    study, design = random_study(seed)
    one, two = (
        evaluate(study, design),
        evaluate(with_classes(study, {"a": {"share": 0.3}, "b": {"share": 0.7}}), design),
    )
    for name in ("sites", "zones", "links", "catchments"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(two, name), rtol=1e-6, atol=1e-6)
    assert two.summary["classes"]["a"]["user_benefit"] == pytest.approx(0.3 * one.summary["user_benefit"])


@pytest.mark.parametrize(("seed", "classes", "alpha"), [(0, INCOMES, 1), (5, INCOMES, 0), (2, CARS, 1)])
def test_classes_match_the_path_listing_solver_tolls_included(seed, classes, alpha):
    study, design = random_study(seed)
    study["links"]["alpha"] *= alpha
    assert study["links"]["toll"][study["links"]["modes"].str.contains("c")].any()
    oracle = WithClasses(classes, **study, capacity=design)
    found = oracle.solve(WithClasses(classes, **study).solve())
    result = evaluate(with_classes(study, classes), design)
    for name, part in found.classes.items():
        for figure in ("trips", "user_benefit"):
            assert result.summary["classes"][name][figure] == pytest.approx(part.summary[figure], **CLOSE)
    for figure in ("travel_time", "car_distance", "new_trips"):
        total = sum(part.summary[figure] for part in found.classes.values())
        assert result.summary[figure] == pytest.approx(total, **CLOSE)
    assert [site["use"] for site in result.summary["sites"].values()] == pytest.approx(found.use, **CLOSE)
    tolls = sum(found.classes[name].arc_flows @ oracle.tolls / part.occupancy for name, part in oracle.classes.items())
    assert result.summary["revenue"]["tolls"] == pytest.approx(tolls, **CLOSE)


def test_derivatives_hold_where_classes_fill_their_cars_differently():
    study, design = random_study(2)
    base = solved(at.Study.from_frames(**with_classes(study, CARS)), design)
    assert_capacity_gradient(base, [0, 1, 2], 1e-4, 0.01)


def test_a_fee_falls_hardest_on_the_poor():
    study = at.Study.from_frames(**with_classes(corridor({"costs.value_of_time": 10}), INCOMES))
    free, charged = (study.evaluate({"lot": 5000}, fees={"lot": fee}).summary["classes"] for fee in (0, 3))
    kept = {name: charged[name]["trips"]["park_ride"] / free[name]["trips"]["park_ride"] for name in INCOMES}
    assert kept["poor"] < 0.3 < 0.8 < kept["rich"]


def test_lorries_keep_to_the_road_and_count_by_their_pce():
    study = corridor({"choice.modes": ["car", "park_ride"]}, road={"alpha": 0.5, "capacity": 1000})
    study["demand"] = pd.DataFrame({"origin": [1], "destination": [2], "cars": [400.0], "lorries": [100.0]})
    lorries = {"cores": {"any": "lorries"}, "modes": ["car"], "pce": 2.5, "occupancy": 1}
    result = evaluate(with_classes(study, {"cars": {"cores": {"any": "cars"}, "unit": "vehicles"}, "lorries": lorries}))
    assert result.summary["trips"]["car"] == pytest.approx(2 * 400 + 100)
    assert result.links["car_time_ab"][0] == pytest.approx(30 * (1 + 0.5 * (400 + 250) / 1000))
    assert result.summary["car_distance"] == pytest.approx(500 * 20)
    assert np.sum(result.matrices["lorries_car"]) == pytest.approx(100)
    assert not any("core" in warning or "class" in warning for warning in result.warnings)


def test_classes_that_count_the_same_trips_twice_are_warned_of():
    result = evaluate(with_classes(corridor(), {"a": {}, "b": {}}))
    assert any("adds up to 200%" in warning for warning in result.warnings)
