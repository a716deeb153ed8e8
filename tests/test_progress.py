"""No command is silent for long."""

import threading

import pytest

from aeq_transfer import Study, progress
from aeq_transfer.cli import display


def test_a_log_speaks_up_during_a_step_that_reports_nothing(monkeypatch):
    heard = threading.Event()
    monkeypatch.setattr(display, "LOG_SECONDS", 0.01)
    monkeypatch.setattr(display.sys.stderr, "write", lambda line: line.startswith("Saving") and heard.set())
    monkeypatch.setattr(display.sys.stderr, "isatty", lambda: False)
    with display.showing_progress(), progress.step("Saving"):
        assert heard.wait(60)


def test_each_part_of_a_command_is_a_step_that_ends(case):
    heard = []
    with progress.listening(lambda *event: heard.append(event)):
        result = Study.open(case("town")).evaluate({"north_car": 100})
        result.save("plan")
        result.report()
    last = {step: fraction for step, fraction, _ in heard}
    assert {"Reading the study", "Solving today", "Solving the design", "Saving", "Writing the report"} <= set(last)
    assert set(last.values()) == {1}
    assert any(step == "Solving the design" and status.startswith("gap") for step, _, status in heard)


def test_a_step_goes_on_after_one_within_it_and_ends_on_an_error():
    heard = []
    with progress.listening(lambda *event: heard.append(event[:2])), pytest.raises(KeyError), progress.step("outer"):
        progress.report("inner", 1)
        raise KeyError
    assert heard == [("outer", 0), ("inner", 1), ("outer", 0), ("outer", 1)]
