import numpy as np
import pytest

import aeq_transfer as at
from tests.behaviour.studies import corridor, evaluate, logit, logsum, random_study
from tests.commands import command

STATED = {
    "costs.value_of_time": 12,
    "appraisal.co2_per_km": 0.2,
    "appraisal.co2_price": 100,
    "appraisal.periods_per_year": 250,
    "appraisal.years": 20,
    "appraisal.discount_rate": 0.04,
    "appraisal.upkeep": 0.03,
}
PRICED = {"fixed_cost": 1e6, "unit_cost": 2000}


def values(result):
    return result.tables["appraisal"].dropna().set_index("item")["value"].to_dict()


def left_out(result):
    return "\n".join(result.tables["appraisal"].query("item == 'Left out'")["basis"])


def test_every_row_matches_a_case_worked_by_hand():
    """A coin is worth 5 minutes. The fare is 1, and two in a car share a fee of 2 or a parking charge of 4."""
    study = corridor(STATED | {"costs.fare": 1}, lot=PRICED | {"fee": 2}, work={"parking_charge": 4})
    today = {"car": 40, "bike": 45, "transit": 40}
    built = today | {"park_ride": 33}
    shift = {mode: trips - logit(built)[mode] for mode, trips in logit(today).items()}
    parkers, riders = logit(built)["park_ride"], shift["car"] + shift["bike"]
    km, hours = (4 * parkers - 20 * shift["car"]) / 2, 1000 * (logsum(today) - logsum(built)) / 60
    annuity = (1 - 1.04**-20) / 0.04
    benefits = 250 * annuity * (12 * hours - 0.02 * km + parkers + riders - 2 * shift["car"])
    costs = 2e6 * (1 + 0.03 * annuity)
    result = evaluate(study, {"lot": 500})
    assert left_out(result) == ""
    assert values(result) == pytest.approx(
        {
            "Change in trips through sites": parkers,
            **{f"Net shift from {mode}": trips for mode, trips in shift.items()},
            "New trips": 0,
            "New transit riders": riders,
            "Change in car distance": km,
            "Change in CO2": 0.2 * km,
            "Value of CO2 saved": -0.02 * km,
            "User benefit": hours,
            "Value of user benefit": 12 * hours,
            "Change in site fee revenue": parkers,
            "Change in fare revenue": riders,
            "Change in parking charge revenue": -2 * shift["car"],
            "Building cost": 2e6,
            "Cost per new transit rider": 2e6 / riders,
            "Present benefits": benefits,
            "Present costs": costs,
            "Net present value": benefits - costs,
            "Cost per new transit trip": costs / (250 * annuity * riders),
            "Benefit-cost ratio": benefits / costs,
        }
    )


def test_a_fee_that_replaces_a_shadow_price_costs_travellers_nothing_and_is_counted_once():
    free, charged = (values(evaluate(corridor(STATED, lot=PRICED | {"fee": fee}), {"lot": 50})) for fee in (0, 3))
    assert charged["User benefit"] == pytest.approx(free["User benefit"])
    assert charged["Present benefits"] - free["Present benefits"] == pytest.approx(150 * 250 * (1 - 1.04**-20) / 0.04)


def test_a_fee_that_moves_nobody_leaves_the_benefits_as_they_were():
    def benefits(fee):
        study = corridor(STATED | {"choice.constants": {"park_ride": -300}}, lot=PRICED | {"fee": fee})
        return values(evaluate(study, {"lot": 1000}))["Present benefits"]

    assert benefits(5) == pytest.approx(benefits(0), rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_shifts_and_new_trips_add_up_to_the_change_at_sites_and_zones_to_the_benefit(seed):
    result = evaluate(*random_study(seed))
    found = values(result)
    shifts = sum(value for item, value in found.items() if item.startswith("Net shift"))
    gained = found["New trips"] + found.get("Trips that gain a path", 0)
    assert shifts + gained == pytest.approx(found["Change in trips through sites"])
    assert result.zones["benefit"].sum() == pytest.approx(60 * found["User benefit"])


@pytest.mark.parametrize("missing", STATED)
def test_no_value_is_assumed_and_each_missing_one_is_named(missing):
    result = evaluate(corridor({key: STATED[key] for key in STATED if key != missing}, lot=PRICED), {"lot": 500})
    assert f"set {missing}." in left_out(result)
    assert ("Benefit-cost ratio" in values(result)) == ("co2" in missing)
    assert ("Change in CO2" in values(result)) == (missing != "appraisal.co2_per_km")


def test_a_closure_loses_its_fees_and_has_no_ratios():
    result = evaluate(corridor(STATED, lot={"existing_capacity": 50, "fee": 3}), {"lot": 0})
    assert values(result)["Change in site fee revenue"] == pytest.approx(-150)
    assert "gains no riders" in left_out(result) and "costs nothing" in left_out(result)
    assert np.isfinite(list(values(result).values())).all()


def test_appraise_takes_up_values_stated_after_the_run_and_renews_its_report(case, capsys):
    folder = case("town")
    command(capsys, "evaluate", folder, "--capacity", "north_car=300", "--name", "plan")
    command(capsys, "report", folder, "--name", "plan")
    assert "Benefit-cost ratio: set costs.value_of_time" in command(capsys, "appraise", folder, "--name", "plan").out
    path = folder / "transfer.toml"
    path.write_text("".join(f"{key} = {value}\n" for key, value in STATED.items()) + path.read_text(encoding="utf-8"))
    assert "Left out" not in command(capsys, "appraise", folder, "--name", "plan", "--set", "appraisal.years=30").out
    study = at.Study.open(folder, settings={"appraisal.years": 30})
    assert values(study.load("plan")) == pytest.approx(values(study.evaluate({"north_car": 300})))
    assert "Net present value" in (folder / "transfer_reports" / "plan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("setting", ["costs.value_of_time=20", "choice.mode_scale=0.2"])
def test_appraise_refuses_settings_on_which_the_run_rests(case, capsys, setting):
    folder = case("town")
    command(capsys, "evaluate", folder, "--set", "costs.value_of_time=10", "--name", "design")
    assert "would change the run itself" in command(capsys, "appraise", folder, "--set", setting, status=2).err
    assert "nothing to appraise" in command(capsys, "appraise", folder).out
