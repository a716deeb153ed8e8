"""Ctrl-C, time limits and checkpoints."""

import json
import shutil
from pathlib import Path

import pytest

import aeq_transfer as at
from aeq_transfer import progress
from aeq_transfer.analysis import searching
from aeq_transfer.cli import main
from aeq_transfer.design.search.loop import Search
from aeq_transfer.design.search.trial import TrialSolver
from tests.search.studies import edited, gain, sizes, town


@pytest.fixture
def solves(monkeypatch):
    """Counts the designs solved, and presses Ctrl-C when there have been `limit`."""

    class Solves:
        count, limit = 0, None

    solve = TrialSolver.trial

    def trial(*arguments):
        if Solves.count == Solves.limit:
            raise KeyboardInterrupt
        Solves.count += 1
        return solve(*arguments)

    monkeypatch.setattr(TrialSolver, "trial", trial)
    return Solves


def course(result):
    return result.tables["search"][["evaluation", "best"]].to_numpy().tolist()


def test_ctrl_c_keeps_the_best_so_far_and_resuming_solves_only_the_rest(solves, tmp_path):
    whole = town().design(seed=3)
    total, solves.count, solves.limit = solves.count, 0, 12
    stopped = town().design(seed=3, checkpoint=tmp_path / "search.json")
    assert course(stopped) == course(whole)[:12]
    assert stopped.summary["gap"] <= 1e-6
    assert any("interrupted" in warning for warning in stopped.warnings)
    solves.limit = None
    resumed = town().design(seed=3, checkpoint=tmp_path / "search.json", resume=True)
    assert (course(resumed), sizes(resumed), solves.count) == (course(whole), sizes(whole), total)
    assert resumed.warnings == whole.warnings


def test_a_long_search_checkpoints_as_it_goes_in_case_it_is_killed(solves, tmp_path, monkeypatch):
    monkeypatch.setattr(searching, "CHECKPOINT_SECONDS", -1)

    def crash(step, fraction, status):
        if status.startswith("9 solved"):
            raise SystemError

    with progress.listening(crash), pytest.raises(SystemError):
        town().design(checkpoint=tmp_path / "search.json")
    solves.count = 0
    resumed = town().design(checkpoint=tmp_path / "search.json", resume=True)
    assert solves.count == len(course(resumed)) - 8


def test_a_time_limit_that_passes_at_once_still_gives_a_greedy_design():
    result = town().design(time_limit=1e-9)
    assert gain(result.summary, "new_trips") > 0.8 * (1614.2268 - result.summary["baseline"]["new_trips"])
    assert any("time limit" in warning for warning in result.warnings)


def test_ctrl_c_before_any_design_is_tried_gives_no_answer(solves):
    solves.limit = 1
    with pytest.raises(KeyboardInterrupt):
        town().design()


def test_a_stopped_search_does_not_replace_a_finished_one(case, capsys):
    folder = case("town")
    assert run("design", folder) == run("design", folder, "--time-limit", 1e-9) == 0
    assert "earlier run 'design' is kept" in capsys.readouterr().err
    assert at.Study.load(folder, "design").record["search"]["finished"]


def test_a_checkpoint_of_the_first_release_gives_its_designs_to_the_search(monkeypatch, tmp_path):
    monkeypatch.setattr(Search, "run", lambda search, limits: None)
    result = town().design(
        checkpoint=shutil.copy(Path(__file__).with_name("format_1.checkpoint.json"), tmp_path), resume=True
    )
    assert result.summary["new_trips"] == pytest.approx(1614.2268, rel=1e-4)


def test_a_checkpoint_of_another_question_or_a_damaged_one_is_refused(case, tmp_path):
    folder, path = case("town"), tmp_path / "search.json"

    def refused(reason, **options):
        with pytest.raises(at.InputError, match=reason):
            at.Study.open(folder).design(checkpoint=path, resume=True, **options)

    refused("no checkpoint")
    at.Study.open(folder).design(checkpoint=path, time_limit=1e-9)
    refused("with seed 1", seed=2)
    refused("have changed", budget=1e6)
    for table, column in (("links", "beta"), ("demand", "trips"), ("sites", "unit_cost"), ("zones", "attraction")):
        kept = shutil.copy(folder / f"{table}.csv", tmp_path)
        edited(folder, table, **{column: lambda rows, column=column: rows[column] + 1})
        refused("have changed")
        shutil.copy(kept, folder)
    stored = json.loads(path.read_text())
    for text, reason in (
        (json.dumps(stored | {"format": 99}), "in format 99"),
        (json.dumps(stored | {"answers": {"trial 1 0": 5}}), "damaged"),
        (json.dumps(stored)[:-9], "damaged"),
    ):
        path.write_text(text)
        refused(reason)


def test_a_checkpoint_that_cannot_be_written_costs_only_a_warning(tmp_path):
    result = town().design(checkpoint=tmp_path, time_limit=1e-9)
    assert any("could not be checkpointed" in warning for warning in result.warnings)


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    return stop.value.code


def test_the_command_resumes_and_then_clears_its_checkpoint(case, solves, capsys):
    folder, solves.limit = case("town"), 2
    before = set(folder.iterdir())
    assert run("design", folder, "--no-save") == 0
    assert set(folder.iterdir()) == before
    solves.count = 0
    assert run("design", folder, "--name", "plan") == 0
    assert "--resume" in capsys.readouterr().err
    solves.limit = None
    assert run("design", folder, "--name", "plan", "--resume", "--json") == 0
    assert json.loads(capsys.readouterr().out)["new_trips"] == pytest.approx(1614.2268, rel=1e-4)
    assert sizes(at.Study.open(folder).load("plan"))["north_car"] == 500
    assert not list(folder.glob("*checkpoint*"))
