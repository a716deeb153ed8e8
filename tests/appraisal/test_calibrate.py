import numpy as np
import pytest

import aeq_transfer as at
from aeq_transfer.analysis.calibration.rounds import calibrate
from aeq_transfer.calibration import Calibration
from tests.behaviour.oracle import Oracle
from tests.behaviour.studies import corridor, evaluate, logit, random_study

TODAY = {"car": 30, "bike": 45, "transit": 35}
SHARES = {"car": 0.5, "bike": 0.1, "transit": 0.4}


def calibrated(study, shares=None):
    return calibrate(at.Study.from_frames(**study)._outline, shares)


def afresh(study, fitted):
    """The summary of a new study with the fitted constants."""
    return evaluate(study | {"settings": study["settings"] | Calibration(fitted, None, False)}).summary


def shares_of(summary):
    return {mode: trips / sum(summary["trips"].values()) for mode, trips in summary["trips"].items() if trips}


def warned(fitted, text):
    return any(text in warning for warning in fitted.warnings)


def existing(seed, spaces):
    """A random study in which the sites have these spaces today."""
    study = random_study(seed)[0]
    study["sites"]["existing_capacity"] = spaces
    return study


def test_plain_logit_gets_the_constants_of_the_closed_form_and_car_keeps_its_own():
    fitted = calibrated(corridor({"choice.constants": {"car": 2}}), SHARES)
    expected = {mode: 32 - TODAY[mode] - 10 * np.log(SHARES[mode] / 0.5) for mode in ("bike", "transit")}
    assert fitted.fitted("mode") == pytest.approx(expected, abs=1e-3)
    assert Calibration(fitted, None, False)["choice.constants"]["car"] == 2


def test_modes_without_a_share_keep_their_constants_and_their_proportions():
    study = corridor({"calibration.shares": {"car": 0.2}})
    fitted = calibrated(study)
    assert fitted.fitted("mode").keys() == {"car"}
    assert shares_of(afresh(study, fitted)) == pytest.approx(
        {"car": 0.2} | logit({"bike": 45, "transit": 35}, 0.8), abs=1e-4
    )


def test_a_mode_that_nobody_can_use_needs_no_share():
    assert calibrated(corridor(home={"bike_availability": 0}), {"car": 0.5, "transit": 0.5}).fitted("mode") == {
        "transit": -5
    }


@pytest.mark.parametrize("seed", range(4))
def test_known_mode_and_site_constants_are_recovered_from_the_brute_force_solvers_counts(seed):
    """The uncounted sites, which include a full one, keep their constants and so tell a mode's from a site's."""
    study = existing(seed, [600, 4, 500, 1, 600])
    truth, sites = study["settings"]["choice.constants"], study["sites"]
    found = Oracle(**study).solve()
    true_sites = {"s0": sites.at[0, "constant"]}
    sites["observed_use"] = [found.use[0], np.nan, np.nan, np.nan, np.nan]
    sites.loc[0, "constant"] = 0
    study["settings"]["choice.constants"] = {"car": truth["car"]}
    fitted = calibrated(study, shares_of(found.summary))
    assert fitted.fitted("mode") == pytest.approx({mode: k for mode, k in truth.items() if mode != "car"}, abs=0.005)
    assert fitted.fitted("site") == pytest.approx(true_sites, abs=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_counts_alone_recover_every_sites_constant_from_far_off(seed):
    study = existing(seed, [600, 600, 500, 1, 600])
    sites = study["sites"]
    truth = dict(zip(sites["site_id"], sites["constant"], strict=True))
    sites["observed_use"] = Oracle(**study).solve().use
    sites["constant"] = [25, -30, 60, -10, 0]
    fitted = calibrated(study)
    assert fitted.fitted("mode") == {}
    assert fitted.fitted("site") == pytest.approx(truth, abs=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_any_mix_of_shares_and_counts_that_some_constants_give_is_met_with_full_sites_among_them(seed):
    random = np.random.default_rng(seed)
    study = existing(seed, [random.choice([12, 600]), 5, 5, 1, random.choice([0, 10, 600])])
    truth = evaluate(study)
    counted = (random.random(5) < 0.6) & (truth.sites["use"] > 0)
    shares = {mode: share for mode, share in shares_of(truth.summary).items() if seed % 2 or random.random() < 0.6}
    study["sites"]["observed_use"] = truth.sites["use"].where(counted)
    study["sites"]["constant"] += counted * random.uniform(-25, 25, 5)
    for mode in sorted(shares.keys() - {"car"}):
        study["settings"]["choice.constants"][mode] += random.uniform(-25, 25)
    found = afresh(study, calibrated(study, shares))
    assert {mode: shares_of(found)[mode] for mode in shares} == pytest.approx(shares, abs=1e-4)
    for site in truth.sites[counted].itertuples():
        assert found["sites"][site.site_id]["use"] == pytest.approx(site.use, rel=1e-3)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_fresh_study_hits_the_shares_with_generated_routes_and_blank_thresholds(seed):
    study = existing(seed, [600, 20, 500, 0, 0])
    study["settings"]["choice.routes"] = 3
    shares = {"car": 0.2, "bike": 0.05, "walk": 0.03, "transit": 0.6, "park_ride": 0.1, "bike_ride": 0.02}
    assert shares_of(afresh(study, calibrated(study, shares))) == pytest.approx(shares, abs=1e-3)


def test_a_site_that_is_full_in_the_model_but_not_in_life_is_fitted_to_its_count():
    study = corridor(lot={"existing_capacity": 20, "observed_use": 15})
    assert evaluate(study).summary["sites"]["lot"]["shadow_price"] > 20
    lot = afresh(study, calibrated(study))["sites"]["lot"]
    assert (lot["use"], lot["shadow_price"]) == pytest.approx((15, 0), abs=0.01)


def test_a_share_below_what_full_sites_hold_is_fitted():
    study = corridor(lot={"existing_capacity": 20})
    assert afresh(study, calibrated(study, {"park_ride": 0.03}))["trips"]["park_ride"] == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("constant", [0, 80])
def test_a_count_at_a_full_site_moves_its_constant_no_further_than_fills_it(constant):
    study = corridor(lot={"existing_capacity": 50, "observed_use": 50, "constant": constant})
    bound = evaluate(corridor(lot={"existing_capacity": 50})).summary["sites"]["lot"]["shadow_price"]
    fitted = calibrated(study)
    lot = fitted.fit.set_index("id").loc["lot"]
    assert lot["constant"] == pytest.approx(min(constant, bound), abs=0.005)
    assert f"up to {bound:.2f}" in lot["remark"]
    assert warned(fitted, "Site lot is full")


@pytest.mark.parametrize("share", [0.1, 0.1003], ids=["exactly", "rounded up"])
def test_a_share_that_just_fills_the_sites_only_bounds_the_modes_constant(share):
    fitted = calibrated(corridor(lot={"existing_capacity": 50}), {"park_ride": share, "bike": 0.2})
    assert fitted.fitted("mode")["park_ride"] == 0
    assert "any constant up to" in fitted.fit.set_index("id").at["park_ride", "remark"]


def test_where_all_sites_are_counted_a_share_moves_their_common_part_to_the_mode():
    study = existing(0, [600, 600, 0, 0, 0])
    study["sites"]["constant"] = [2, -2, 0, 0, 0]
    truth, summary = study["settings"]["choice.constants"], evaluate(study).summary
    study["sites"]["observed_use"] = [summary["sites"]["s0"]["use"], summary["sites"]["s1"]["use"], None, None, None]
    study["sites"]["constant"] = 0
    study["settings"]["choice.constants"] = truth | {"park_ride": truth["park_ride"] - 9}
    with_share, without = calibrated(study, shares_of(summary)), calibrated(study)
    assert with_share.fitted("mode")["park_ride"] == pytest.approx(truth["park_ride"], abs=0.005)
    assert with_share.fitted("site") == pytest.approx({"s0": 2, "s1": -2}, abs=0.005)
    assert without.fitted("site") == pytest.approx({"s0": 11, "s1": 7}, abs=0.005)
    assert warned(without, "+9.0 minutes on average, which new sites do not inherit")


def test_counts_win_over_a_share_that_contradicts_them():
    study = corridor(lot={"existing_capacity": 500, "observed_use": 25})
    fitted = calibrated(study, {"car": 0.4, "bike": 0.1, "transit": 0.4, "park_ride": 0.1})
    expected = {"car": 0.45, "bike": 0.1, "transit": 0.4, "park_ride": 0.05}
    assert shares_of(afresh(study, fitted)) == pytest.approx(expected, abs=1e-4)
    assert warned(fitted, "park_ride has 5.00% of trips, not 10.00%")


@pytest.mark.parametrize(
    ("study", "shares", "warning"),
    [
        (corridor(), {"car": 0.5, "bike": 0.1, "transit": 0.41}, "add up to 101%, and are scaled"),
        (corridor(lot={"existing_capacity": 50, "observed_use": 25}), SHARES | {"car": 0.49}, "car has 45.00%"),
        (corridor(), SHARES | {"park_ride": 0}, "still an assumption"),
        (corridor(lot={"existing_capacity": 50, "observed_use": 0}), None, "fitted to 0.1 vehicles"),
        (corridor(lot={"existing_capacity": 50, "observed_use": 60}), None, "more `observed_use` than free spaces"),
        (corridor({"demand.growth": "planned"}, home={"max_origins": 1200}), SHARES, "existing trips alone"),
    ],
)
def test_what_had_to_be_interpreted_is_said(study, shares, warning):
    assert warned(calibrated(study, shares), warning)


@pytest.mark.parametrize(
    ("study", "shares", "message"),
    [
        (corridor(), None, "nothing to fit"),
        (corridor(), {"car": 45}, "calibration.shares.car"),
        (corridor(), {"bus": 0.4}, "bus"),
        (corridor(), {"walk": 0.1}, "walk, which is not on offer"),
        (corridor(), {"park_ride": 0.1}, "no such site is open"),
        (corridor(home={"bike_availability": 0}), {"bike": 0.1}, "no trip can go that way"),
        (corridor(), {"bike": 0}, "share of 0"),
        (corridor(), {"car": 0.6, "transit": 0.4}, "leaves nothing for bike"),
        (corridor(), SHARES | {"car": 0.3}, "add up to 80%"),
        (corridor(lot={"observed_use": 10}), None, "Site lot has an `observed_use`, but nobody can use it"),
        (corridor({"demand.factor": 0}), SHARES, "no trips"),
    ],
)
def test_observations_that_make_no_sense_are_refused(study, shares, message):
    with pytest.raises(at.InputError, match=message):
        calibrated(study, shares)


def with_rows(study, *rows):
    for row in rows:
        study["demand"].loc[len(study["demand"])] = row
    return study


@pytest.mark.parametrize(
    ("study", "shares", "message"),
    [
        (corridor(home={"car_availability": 0.3}), SHARES, "car 50.00% of trips, but only 30.00% can go"),
        (with_rows(corridor(), (1, 2, 1000, "transit")), SHARES, "transit 40.00% of trips, but 50.00% can only go"),
        (corridor(lot={"existing_capacity": 20}), {"park_ride": 0.1}, "100 travellers, but today's sites hold 40"),
        (
            corridor(home={"car_availability": 0.5}, lot={"existing_capacity": 500}),
            {"car": 0.4, "park_ride": 0.2},
            "60.00% of trips, but only 50.00%|40.00% of trips, but 50.00% can only",
        ),
        (corridor(lot={"existing_capacity": 900, "observed_use": 600}), None, "park_ride 120.00% of trips"),
        (
            corridor(
                {"demand.growth": "elastic"}, home={"car_availability": 0.1, "max_origins": 1100, "threshold": 30}
            ),
            SHARES,
            "can go that way|can only go",
        ),
        (
            corridor(
                {"demand.growth": "elastic"}, home={"max_origins": 1100, "threshold": 30}, lot={"existing_capacity": 20}
            ),
            {"park_ride": 0.1},
            "today's sites hold 40",
        ),
        (corridor(home={"car_availability": 0}, lot={"existing_capacity": 9, "observed_use": 5}), None, "site lot"),
    ],
)
def test_shares_and_counts_that_no_constants_can_give_are_explained(study, shares, message):
    with pytest.raises(at.InfeasibleError, match=message):
        calibrated(study, shares)
