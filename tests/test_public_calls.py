"""What the commands do, as calls."""

import json
import re

import pytest

import aeq_transfer as at
from aeq_transfer.cli import app
from tests.commands import command


def test_check_lists_the_faults_of_a_study_that_cannot_be_opened(case):
    town = case("town")
    assert "1,990 existing" in at.Study.open(town).check().size
    assert "3,980 existing" in at.Study.open(town, settings={"demand.factor": 2}).check().size
    (town / "demand.csv").write_text("origin,destination,trips\n51,93,5\n")
    with pytest.raises(at.InputError) as refused:
        at.Study.open(town)
    assert at.Study.check(town).faults == refused.value.faults
    assert "Fault: " in repr(at.Study.check(town))


def test_a_sweep_has_the_figures_of_evaluate(case, tmp_path):
    study = at.Study.open(case("town"))
    table = study.sweep({"mid_car": [100, 300]}, measure="travel_time", plot=tmp_path / "sweep.png")
    expected = [study.evaluate({"mid_car": spaces}).summary["travel_time"] for spaces in (100, 300)]
    assert list(table["travel_time"]) == pytest.approx(expected)
    assert (tmp_path / "sweep.csv").exists()


def test_saved_runs_are_compared_and_taken_up_with_their_own_settings(case, capsys):
    town = case("town")
    study = at.Study.open(town)
    results = {"a": study.evaluate(), "b": at.Study.open(town, settings={"demand.factor": 2}).evaluate({"mid_car": 99})}
    for name, result in results.items():
        result.save(name)
    with pytest.warns(at.TransferWarning, match="factor differs|No-build"):
        tables = [study.compare(), study.compare("a", "b"), at.Study.compare(town, ["a", "b"]), study.compare(results)]
    assert [table.loc[("Spaces", "mid_car"), "b"] for table in tables] == [99] * 4
    with pytest.warns(at.TransferWarning, match="its own demand"):
        stressed = study.stress(study.load("b"))
    assert stressed.capacity == {"mid_car": 99}
    assert stressed.text("stress") in command(capsys, "stress", town, "--name", "b", "--no-save").out
    study.delete("a")
    assert [run["name"] for run in json.loads(command(capsys, "runs", town, "--json").out)] == ["b"]


def test_help_lists_every_command_once_with_the_main_path_first(capsys):
    listed = re.findall(r"^  ([a-z][a-z-]+)  ", command(capsys, "--help").out, re.MULTILINE)
    assert listed[:4] == ["demo", "init", "check", "settings"]
    assert len(set(listed)) == len(listed) == sum(not one.hidden for one in app.registered_commands)
