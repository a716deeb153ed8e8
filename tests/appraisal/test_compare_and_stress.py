import pandas as pd
import pytest

import aeq_transfer as at
from aeq_transfer.analysis.compare import compare
from aeq_transfer.analysis.stress import stress
from aeq_transfer.design.capacities import capacities_of
from tests.behaviour.oracle import Oracle
from tests.behaviour.studies import corridor, evaluate, random_study
from tests.commands import command


def double_the_demand(folder):
    demand = pd.read_csv(folder / "demand.csv")
    demand.assign(trips=demand["trips"] * 2).to_csv(folder / "demand.csv", index=False)


def test_compare_lines_up_sizes_totals_and_appraisals():
    study = at.Study.from_frames(**corridor(lot={"unit_cost": 10}))
    results = {"today": study.evaluate(), "cars": study.evaluate({"lot": 50}), "bikes": study.evaluate({"rack": 30})}
    table, warnings = compare({name: result._run for name, result in results.items()})
    assert warnings == []
    assert table.loc["Spaces"].to_dict("index") == {
        "lot": {"today": 0, "cars": 50, "bikes": 0},
        "rack": {"today": 0, "cars": 0, "bikes": 30},
    }
    assert table.loc["Totals", "Park-and-Ride trips"].tolist() == pytest.approx([0, 100, 0])
    assert table.loc["Against no-build", "Building cost (money)"].dropna().to_dict() == {"cars": 500, "bikes": 0}


def test_compare_names_each_setting_that_differs_and_says_if_no_build_moved():
    changes = {"a": {}, "b": {"design.budget": 5}, "c": {"choice.constants": {"bike": 2}}}
    runs = {name: evaluate(corridor(settings))._run for name, settings in changes.items()}
    assert compare({name: runs[name] for name in "ab"})[1] == ["design.budget differs: not set in a, 5 in b."]
    setting, baseline = compare({name: runs[name] for name in "ac"})[1]
    assert setting == "choice.constants.bike differs: not set in a, 2 in c."
    assert baseline.startswith("No-build in c is not that of a")


def test_the_compare_command_notices_changed_input_files(case, capsys):
    folder = case("braess")
    command(capsys, "evaluate", folder, "--name", "before")
    assert "two different saved runs" in command(capsys, "compare", folder, status=2).err
    double_the_demand(folder)
    command(capsys, "evaluate", folder, "--name", "after")
    printed = command(capsys, "compare", folder, "before", "after")
    assert "The input files changed" in printed.err
    assert printed.out.split()[:3] == ["Totals", "before", "after"]
    assert "no run named other" in command(capsys, "compare", folder, "before", "other", status=2).err


def stressed(study, design):
    problem = at.Study.from_frames(**study)._problem
    table, warnings = stress(problem, capacities_of(problem.inputs.sites, design))
    return table.set_index("scenario"), warnings


def test_each_scenario_is_the_brute_force_solvers_gain_over_its_own_no_build():
    study, design = random_study(0)
    table, settings = stressed(study, design)[0], study["settings"]
    zones = study["zones"].copy()
    zones[["max_origins", "max_destinations"]] *= 1.2
    scenarios = {
        "demand +20%": {"zones": zones, "demand": study["demand"].assign(trips=lambda rows: 1.2 * rows["trips"])},
        "mode scale -20%": {"settings": settings | {"choice.mode_scale": 0.8 * settings["choice.mode_scale"]}},
    }
    assert len(table) == len(table.round(4).drop_duplicates()) == 11
    for scenario, changes in scenarios.items():
        before = Oracle(**study | changes).solve()
        after = Oracle(**study | changes, capacity=design).solve(before)
        gains = {objective: after.summary[objective] - before.summary[objective] for objective in table}
        gains |= {saved: -gains[saved] for saved in ("travel_time", "car_distance")}
        assert table.loc[scenario].to_dict() == pytest.approx(gains, rel=1e-5)


def test_a_scenario_with_no_equilibrium_is_blank_and_explained():
    study = corridor()
    study["demand"].loc[1] = (1, 2, 90, "park_ride")
    table, [warning] = stressed(study, {"lot": 50})
    assert len(table) == 7
    assert table.index[table.isna().any(axis=1)].tolist() == ["demand +20%"]
    assert "demand +20%" in warning and "cannot hold" in warning


def test_a_saved_run_is_stressed_under_its_own_settings_and_keeps_the_table(case, capsys):
    folder = case("town")
    options = ["--capacity", "north_car=300", "--set", "choice.mode_scale=0.2"]
    command(capsys, "evaluate", folder, *options, "--name", "design")
    command(capsys, "stress", folder, *options)
    command(capsys, "calibrate", folder, "--share", "car=0.6")
    assert "Growth scale +20%" in command(capsys, "stress", folder).out
    saved, direct = (at.Study.open(folder).load(name) for name in ("design", "stress"))
    pd.testing.assert_frame_equal(saved.tables["stress"], direct.tables["stress"])
    assert saved.tables["stress"].at[0, "user_benefit"] == pytest.approx(saved.summary["user_benefit"])


def test_stress_refuses_what_would_not_describe_the_run(case, capsys):
    folder = case("braess")
    site = pd.read_csv(folder / "sites.csv").at[0, "site_id"]
    command(capsys, "evaluate", folder, "--name", "today")
    command(capsys, "evaluate", folder, "--capacity", f"{site}=500", "--name", "design")
    assert "is no-build" in command(capsys, "stress", folder, "--name", "today", status=2).err
    assert "keeps its own settings" in command(capsys, "stress", folder, "--set", "demand.factor=2", status=2).err
    double_the_demand(folder)
    assert "input files have changed" in command(capsys, "stress", folder, status=2).err


def test_a_design_found_under_planned_growth_can_be_stressed(case, capsys):
    folder = case("two_sites")
    command(capsys, "design", folder, "--workers", "1")
    command(capsys, "stress", folder)
    result = at.Study.open(folder).load("design")
    gain = result.summary["new_trips"] - result.summary["baseline"]["new_trips"]
    assert result.tables["stress"].at[0, "new_trips"] == pytest.approx(gain, abs=0.5)
