"""A study's answers are the same with the cache as without, and only what a change touches is built again."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aeq_transfer.cache import store
from aeq_transfer.equilibrium import solver
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings
from aeq_transfer.study import Study
from tests.commands import command
from tests.storage.checks import contents
from tests.streets.crooked_town import SETTINGS, crooked_town

INPUTS = crooked_town(0, idle_sites=3)
DESIGN = {"06": 30}


def evaluate(inputs=INPUTS, **tables):
    settings = {name: SETTINGS.get(name, {}) | tables.get(name, {}) for name in SETTINGS | tables}
    return Study(inputs, Settings.model_validate(settings), Notes(), 0).evaluate(DESIGN)


def edited(table, rows, **cells):
    changed = getattr(INPUTS, table).copy()
    for column, cell in cells.items():
        changed.loc[rows, column] = cell
    return replace(INPUTS, **{table: changed})


def assert_same(cached, fresh, tolerance=0.0):
    assert (cached.warnings, cached.assumptions) == (fresh.warnings, fresh.assumptions)
    for layer in ("sites", "links", "zones", "joins"):
        numbers = (getattr(result, layer).select_dtypes("number") for result in (cached, fresh))
        assert_allclose(*numbers, rtol=tolerance, atol=100 * tolerance)


@pytest.fixture
def built(monkeypatch):
    """The names of the entries stored since the unchanged study was evaluated."""
    evaluate()
    names, save = set(), store.save
    monkeypatch.setattr(store, "save", lambda entry, value: names.add(entry.rpartition("-")[0]) or save(entry, value))
    return names


def fresh(monkeypatch, *inputs, **tables):
    with monkeypatch.context() as patch:
        patch.setenv("AEQ_TRANSFER_CACHE", "off")
        return evaluate(*inputs, **tables)


def test_plans_and_prices_reuse_everything_and_change_no_bit(built, monkeypatch):
    inputs = edited("sites", [6, 7], fee=2.0, max_capacity=90.0, fixed_cost=1e5, unit_cost=900.0)
    steps, improve = [], solver.improve
    monkeypatch.setattr(solver, "improve", lambda guess, *rest: steps.append(guess.converged) or improve(guess, *rest))
    cached = evaluate(inputs, design={"budget": 5e5})
    assert not built
    assert steps[0]
    assert_same(cached, fresh(monkeypatch, inputs, design={"budget": 5e5}))


def test_a_fee_at_an_existing_lot_keeps_the_routes(built, monkeypatch):
    inputs = edited("sites", [0], fee=3.0)
    cached = evaluate(inputs)
    assert built == {"no-build"}
    assert_same(cached, fresh(monkeypatch, inputs))


def test_new_and_moved_sites_add_only_legs_of_sites(built, monkeypatch):
    inputs = crooked_town(0, idle_sites=9)
    inputs.sites.loc[6, "geometry"] = inputs.sites.geometry[1].buffer(0.001).exterior.interpolate(0)
    cached = evaluate(inputs)
    assert cached.sites["use"][6] > 1
    assert built == {"site-streets", "site-gaps", "site-walks", "site-chains", "site-routes", "first-stops"}
    assert_same(cached, fresh(monkeypatch, inputs), 1e-6)


@pytest.mark.parametrize(
    ("inputs", "tables"),
    [
        (edited("links", [5], t=9.0), {}),
        (edited("links", [5], capacity=90), {}),
        (edited("links", slice(None), bridge=False), {}),
        (edited("sites", [0], existing_capacity=500), {}),
        (edited("zones", [1], parking_charge=9.0), {}),
        (replace(INPUTS, demand={"any": np.triu(INPUTS.demand["any"])}), {}),
        (replace(INPUTS, timetable=replace(INPUTS.timetable, minutes=120.0)), {}),
        (INPUTS, {"choice": {"routes": 1}}),
        (INPUTS, {"costs": {"walk_weight": 3, "car_per_km": 1}}),
        (INPUTS, {"transit": {"crowding": 1}}),
    ],
)
def test_no_other_change_meets_a_stale_entry(built, monkeypatch, inputs, tables):
    assert_same(evaluate(inputs, **tables), fresh(monkeypatch, inputs, **tables))
    assert "no-build" in built


def test_the_cache_lies_outside_the_study(case, cache_folder, capsys):
    study = case("town")
    before = contents(study)
    command(capsys, "check", study)
    command(capsys, "evaluate", study, "--no-save")
    assert contents(study) == before
    assert any(cache_folder.iterdir())
