"""A study keeps its no-build case between calls, and no call may depend on what came before it."""

import numpy as np
import pytest

import aeq_transfer as at
from tests.conftest import CASES

DESIGN = {"north_car": 200}


def halve_matrices(result):
    for matrix in result.matrices.values():
        matrix /= 2


def clear_summary(result):
    for summary in (result.summary, result.summary["baseline"]):
        summary["trips"].update(dict.fromkeys(summary["trips"], 0.0))


def overwrite_layers(result):
    for layer in (result.sites, result.links, result.zones):
        layer.loc[:, layer.select_dtypes("number").columns] = 7


def assert_answers_as_if_fresh(study):
    fresh = at.Study.open(CASES / "town")
    for capacity in ({}, DESIGN):
        found, expected = study.evaluate(capacity), fresh.evaluate(capacity)
        assert found.summary | {"seconds": None} == expected.summary | {"seconds": None}
        assert found.sites.equals(expected.sites)
        assert found.links.equals(expected.links)
        assert found.zones.equals(expected.zones)
        assert found.warnings == expected.warnings
        assert all(np.array_equal(found.matrices[name], trips) for name, trips in expected.matrices.items())


@pytest.mark.parametrize("edit", [halve_matrices, clear_summary, overwrite_layers])
def test_editing_a_result_changes_no_later_one(edit):
    study = at.Study.open(CASES / "town")
    edit(study.evaluate())
    assert_answers_as_if_fresh(study)


@pytest.mark.filterwarnings("ignore:No park_ride")
def test_other_questions_leave_no_trace_on_the_study():
    study = at.Study.open(CASES / "town")
    study.design(budget=500_000, objective="car_distance")
    study.paradox(DESIGN)
    study.stress(DESIGN)
    study.calibrate({"transit": 0.2})
    assert_answers_as_if_fresh(study)
