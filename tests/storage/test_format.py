"""What earlier releases saved must open for ever. Never regenerate format_1: add a folder for each new format.

It holds one design of tests/cases/town. The project's database is cut down to the run and the tables that register it.
"""

import json
import runpy
import zipfile
from pathlib import Path

import pytest

from aeq_transfer.outputs.export import export_run
from aeq_transfer.outputs.report import write_report
from aeq_transfer.outputs.storage import delete_run, list_runs, load_run, save_run
from tests.storage.checks import assert_same_run

HERE = Path(__file__).parent


@pytest.fixture
def saved(tmp_path):
    for form in ("project", "plain_folder"):
        with zipfile.ZipFile(HERE / "format_1" / f"{form}.zip") as archive:
            archive.extractall(tmp_path / form)
    return tmp_path


@pytest.mark.parametrize("form", ["project", "plain_folder"])
def test_a_run_saved_in_format_1_opens_with_the_independent_solvers_answer(saved, form):
    best = json.loads((HERE.parent / "cases" / "town" / "expected.json").read_text())["design"][0]
    run = load_run(saved / form, "plan")
    sites = run.layers["sites"].query("capacity > 0")
    assert dict(zip(sites.site_id, sites.capacity, strict=True)) == best["capacity"]
    assert run.layers["zones"].new_trips.sum() == pytest.approx(best["new_trips"], rel=1e-4)
    for mode, trips in run.summary["trips"].items():
        assert run.matrices[mode].sum(axis=1) == pytest.approx(run.layers["zones"][f"{mode}_trips"].to_numpy())
        assert run.matrices[mode].sum() == pytest.approx(trips)
    assert (run.record["seed"], run.record["version"], len(run.layers["links"])) == (1, "0.1.0", 27)
    assert_same_run(run, load_run(saved / "project", "plan"))


@pytest.mark.parametrize("form", ["project", "plain_folder"])
def test_a_run_saved_in_format_1_can_be_reported_exported_replaced_and_deleted(saved, form):
    run = load_run(saved / form, "plan")
    write_report(run, saved / "plan.html")
    assert export_run(run, saved / "plan.gpkg")[0].is_file()
    save_run(run, saved / form, "plan")
    assert list(list_runs(saved / form).problem) == [""]
    delete_run(saved / form, "plan")
    assert not list((saved / form).rglob("transfer_*"))


def test_the_results_page_lists_todays_fields():
    script = runpy.run_path(str(HERE.parents[1] / "docs" / "make_results.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run: python docs/make_results.py"
