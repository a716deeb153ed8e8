"""The four studies of tests/cases, whose answers come from an independent convex solver."""

import json

import pytest

import aeq_transfer as at
from tests.conftest import CASES

ENTRIES = [
    pytest.param(folder, entry, id=f"{folder.name}-{number}")
    for folder in sorted(CASES.iterdir())
    for number, entry in enumerate(json.loads((folder / "expected.json").read_text())["evaluate"])
]


@pytest.mark.parametrize(("folder", "expected"), ENTRIES)
def test_evaluate_matches_the_independent_solver(folder, expected):
    summary = at.Study.open(folder, settings=expected["set"]).evaluate(expected["capacity"]).summary
    planned = "planned" in (folder / "transfer.toml").read_text() and "demand.growth" not in expected["set"]
    close = {"rel": 1e-3, "abs": 0.5} if planned else {"rel": 1e-4, "abs": 0.01}
    assert summary["gap"] <= 1e-6
    for total in ("travel_time", "new_trips", "trips"):
        assert summary[total] == pytest.approx(expected[total], **close)
    assert summary["sites"].keys() == expected["sites"].keys()
    for site, figures in expected["sites"].items():
        assert summary["sites"][site]["use"] == pytest.approx(figures["use"], **close)
        assert summary["sites"][site]["shadow_price"] == pytest.approx(figures["shadow_price"], abs=0.01)
