"""Estimation from counts, cross-validation and ranges, on an invented commuter belt whose truth is known."""

import json
import tomllib
from functools import cache

import numpy as np
import pytest
import tomlkit

import aeq_transfer as at
from aeq_transfer.equilibrium.site_demand import Forecast
from tests.commands import command
from tests.suburbs import BEHAVIOUR, suburbs

pytestmark = pytest.mark.filterwarnings("ignore::aeq_transfer.errors.TransferWarning")

TRUTH = {
    "choice.constants": {"transit": -8, "park_ride": 6},
    "choice.transit_scale": 0.11,
    "costs.drive_penalty": 3,
    "sites.size_weight": 2,
}


@cache
def counted(noise=0.0):
    """200 lots, counted in a world with other behaviour, and with `noise` minutes of unknown constant at each."""
    study = suburbs(0, stations=20, spokes=10)
    sites = study["sites"].assign(existing_capacity=study["sites"]["existing_capacity"] // 2)
    unknown = dict(zip(sites["site_id"], np.random.default_rng(0).normal(0, noise, len(sites)), strict=True))
    truth = study["settings"] | TRUTH | {"sites.constants": unknown}
    use = at.Study.from_frames(**study | {"sites": sites, "settings": truth}).evaluate().sites["use"]
    return study | {"sites": sites.assign(observed_use=use.round())}


def opened(study, settings=(), **columns):
    changed = {"settings": study["settings"] | dict(settings), "sites": study["sites"].assign(**columns)}
    return at.Study.from_frames(**study | changed)


@pytest.fixture(scope="module")
def fitted():
    return opened(counted(4.0)).calibrate()


def test_estimation_recovers_the_parameters_that_made_the_counts():
    found = opened(counted()).calibrate()
    assert found["choice.constants"] == pytest.approx(TRUTH["choice.constants"], abs=1)
    for setting in TRUTH.keys() - {"choice.constants"}:
        assert found[setting] == pytest.approx(TRUTH[setting], rel=0.12), setting
    assert found["sites.existing_spread"] < 0.2


def test_ten_counts_move_the_parameters_a_little_and_two_hundred_a_lot(fitted):
    study = counted(4.0)
    few = opened(study, observed_use=study["sites"]["observed_use"].where(study["sites"].index % 20 == 7)).calibrate()
    little, much = (found.estimates.set_index("setting") for found in (few, fitted))
    moved = [(table["estimate"] / table["prior"].replace(0, np.nan) - 1).abs().mean() for table in (little, much)]
    assert moved[0] < 0.6 * moved[1]
    assert (
        much["standard_error"] / much["estimate"].abs() < little["standard_error"] / little["estimate"].abs()
    ).mean() > 0.7
    penalty = much.loc["costs.drive_penalty"]
    assert abs(penalty["estimate"] - TRUTH["costs.drive_penalty"]) < 3 * penalty["standard_error"]


def test_a_calibrated_study_gives_back_the_counts_and_a_full_lot_has_more_demand(fitted):
    study = opened(counted(4.0), fitted)
    sites = study.evaluate().sites
    full = sites["observed_use"] >= 0.9 * sites["capacity"]
    assert 10 < full.sum() < 150
    assert (sites["use"] - sites["observed_use"])[~full].abs().sum() < 0.05 * sites["observed_use"][~full].sum()
    assert (sites["shadow_price"][sites["observed_use"] == sites["capacity"]] > 0).mean() > 0.9
    assert (sites["use_high"] - sites["use_low"])[~full].sum() < 0.5 * sites["use"][~full].sum()
    assert max(map(abs, fitted["sites.constants"].values())) < 25


def test_calibrating_again_uses_no_count_twice(fitted):
    again = opened(counted(4.0), fitted).calibrate()
    assert again.estimates["estimate"].tolist() == pytest.approx(fitted.estimates["estimate"].tolist(), rel=0.01)


def test_a_new_site_inherits_the_mean_and_the_whole_spread(fitted):
    study, lots = counted(4.0), counted(4.0)["sites"]
    new = lots.index % 20 == 9
    study = study | {"sites": lots.assign(existing_capacity=lots["existing_capacity"] * ~new)}
    study["sites"].loc[new, "observed_use"] = np.nan
    design = dict(zip(lots["site_id"][new], lots["existing_capacity"][new], strict=True))
    sites = opened(study, opened(study).calibrate()).evaluate(design).sites[new]
    assert sites["expected_use"].sum() == pytest.approx(lots["observed_use"][new].sum(), rel=0.25)
    assert (sites["use_low"] < 0.7 * sites["expected_use"]).mean() > 0.5


def small(**changes):
    study = suburbs(3, stations=6, spokes=2)
    use = at.Study.from_frames(**study).evaluate().sites["use"]
    return study | {"sites": study["sites"].assign(observed_use=(0.6 * use).round(), **changes)}


def test_lots_that_the_network_cannot_explain_are_named_and_do_not_stop_the_fit():
    study = small()
    study["sites"].loc[2, ["time", "observed_use", "existing_capacity"]] = 90, 800, 1000
    with pytest.warns(UserWarning) as warned:
        found = opened(study).calibrate()
    assert any("cannot explain the count at site L004 (800 counted" in str(one.message) for one in warned)
    assert abs(found["sites.constants"]["L004"]) < 40


def test_shares_and_counts_are_met_together():
    study = small()
    found = opened(study).calibrate({"transit": 0.2})
    result = opened(study, found).evaluate()
    assert result.summary["trips"]["transit"] / sum(result.summary["trips"].values()) == pytest.approx(0.2, abs=0.001)
    assert result.sites["use"].sum() == pytest.approx(study["sites"]["observed_use"].sum(), rel=0.1)


def test_counts_calibrate_a_study_that_pivots_on_a_car_matrix():
    study = small()
    study["demand"]["mode"] = "car"
    result = opened(study, opened(study, {"demand.pivot": True}).calibrate() | {"demand.pivot": True}).evaluate()
    assert result.summary["trips"]["car"] == pytest.approx(study["demand"]["trips"].sum())
    assert result.sites["use"].sum() == pytest.approx(study["sites"]["observed_use"].sum(), rel=0.1)


def test_validation_beats_the_rule_and_its_ranges_hold_about_four_counts_in_five():
    scores = opened(counted(4.0)).validate(folds=2).summary
    assert scores["error"] < scores["rule_error"] and scores["error_without_size"] < scores["rule_error"]
    assert 0.7 < scores["coverage"] < 0.92


def test_no_count_informs_its_own_forecast():
    study = small()
    tables = [opened(study).validate(folds=3).tables["validation"]]
    study["sites"].loc[0, "observed_use"] = 1
    study["settings"] = study["settings"] | opened(study).calibrate()
    tables.append(opened(study).validate(folds=3).tables["validation"])
    own = tables[0]["fold"] == tables[0]["fold"][0]
    for column in ("forecast", "forecast_without_size", "rule"):
        assert tables[1][column][own].tolist() == pytest.approx(tables[0][column][own].tolist(), rel=1e-6)
    assert tables[1]["forecast"][~own].sum() != pytest.approx(tables[0]["forecast"][~own].sum(), rel=0.01)


def test_the_commands_write_estimates_with_their_errors_and_validate_changes_nothing(tmp_path, capsys):
    study, tables = small(), {"network": {}, "sites": {"file": "sites.csv"}, "demand": {"existing": "demand.csv"}}
    for name in ("links", "nodes", "zones", "sites", "demand"):
        study[name].to_csv(tmp_path / f"{name}.csv", index=False)
    tables["network"] = {name: f"{name}.csv" for name in ("links", "nodes", "zones")}
    for key, value in study["settings"].items():
        tables.setdefault(key.split(".")[0], {})[key.split(".")[1]] = value
    (file := tmp_path / "transfer.toml").write_text(tomlkit.dumps(tables))
    assert "Standard error" in command(capsys, "calibrate", tmp_path).out
    text, written = file.read_text(), tomllib.loads(file.read_text())
    assert "standard error of" in text and written["calibration"]["priors"]["drive_penalty"] == 1.7
    assert written["sites"]["spreads"].keys() == written["sites"]["constants"].keys() == set(study["sites"]["site_id"])
    before = sorted(tmp_path.iterdir())
    scores = json.loads(command(capsys, "validate", tmp_path, "--folds", 2, "--seed", 3, "--json").out)
    assert {"error", "error_without_size", "rule_error", "coverage"} <= scores.keys()
    assert file.read_text() == text and sorted(tmp_path.iterdir()) == before
    assert "at least 2" in command(capsys, "validate", tmp_path, "--folds", 1, status=2).err


@pytest.mark.parametrize(("demand", "spaces"), [(300, 200), (300, 900), (2000, np.inf)])
def test_expected_use_is_the_mean_of_the_lesser_of_demand_and_spaces(demand, spaces):
    draws = np.minimum(demand * np.random.default_rng(0).lognormal(0, 0.8, 400_000), spaces)
    expected, low, high = Forecast.of(*np.array([[demand], [spaces], [0.8]], float))
    assert expected == pytest.approx(draws.mean(), rel=0.005)
    assert [*low, *high] == pytest.approx(np.quantile(draws, [0.1, 0.9]), rel=0.02, abs=20)


APPRAISAL = {"appraisal": {"periods_per_year": 250, "years": 30, "discount_rate": 0.04, "upkeep": 0.02}}


@pytest.mark.parametrize(("spaces", "names"), [(5000, ["user_benefit", "net_benefit"]), (330, ["user_benefit"])])
def test_a_gains_range_is_that_of_solving_with_less_and_more_demand(spaces, names):
    study = suburbs(1, stations=6, settings=BEHAVIOUR | APPRAISAL | {"sites.spread": 0.4})

    def built(deviations):
        changed = opened(study, {"demand.factor": np.exp(0.4 * deviations)}, existing_capacity=0, unit_cost=100)
        return changed.evaluate({"L004": spaces}).summary

    summary, ends = built(0), [built(-1.2816), built(1.2816)]
    assert ends[0]["sites"]["L004"]["use"] < 330 < ends[0]["sites"]["L004"]["use"] * np.exp(0.8 * 1.2816)
    for name in names:
        gains, ranged = sorted(one[name] - one["baseline"][name] for one in ends), summary["ranges"][name]
        assert [ranged["low"], ranged["high"]] == pytest.approx(gains, rel=0.15), name
    assert summary["ranges"]["benefit_cost_ratio"]["low"] < summary["ranges"]["benefit_cost_ratio"]["high"]


def test_the_benefit_is_split_into_time_money_and_the_rest():
    study = suburbs(1, stations=4, settings=BEHAVIOUR | {"costs.fare": 1, "costs.car_per_km": 0.2})
    summary = opened(study, existing_capacity=0, fee=2).evaluate({"L003": 100, "L005": 900}).summary
    before, parts = summary["baseline"], summary["user_benefit_parts"]
    paid = sum(summary["revenue"].values()) - sum(before["revenue"].values())
    assert parts["time"] == pytest.approx(before["travel_time"] - summary["travel_time"])
    assert parts["money"] == pytest.approx(-6 * (paid + 0.2 * (summary["car_distance"] - before["car_distance"])))
    assert sum(parts.values()) == pytest.approx(summary["user_benefit"])
