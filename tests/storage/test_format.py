"""What releases saved must open for ever. Never regenerate a format's folder: add one for each new format.

Each holds `plan`, a design of tests/cases/town. The project's database is cut down to the runs and the tables that
register them. Format 2 also holds a calibrated study with classes, ranges and stages, and its run `staged`.
"""

import json
import runpy
import zipfile
from pathlib import Path

import pytest

from aeq_transfer import Study
from aeq_transfer.outputs.export import export_run
from aeq_transfer.outputs.report import write_report
from aeq_transfer.outputs.storage import delete_run, list_runs, load_run, save_run
from tests.storage.checks import assert_same_run

HERE = Path(__file__).parent


VERSIONS = {"format_1": "0.1.0", "format_2": "0.2.0"}


@pytest.fixture(params=VERSIONS)
def saved(request, tmp_path):
    for form in ("project", "plain_folder"):
        with zipfile.ZipFile(HERE / request.param / f"{form}.zip") as archive:
            archive.extractall(tmp_path / request.param / form)
    return tmp_path / request.param


@pytest.mark.parametrize("form", ["project", "plain_folder"])
def test_a_saved_run_opens_with_the_independent_solvers_answer(saved, form):
    best = json.loads((HERE.parent / "cases" / "town" / "expected.json").read_text())["design"][0]
    run = load_run(saved / form, "plan")
    sites = run.layers["sites"].query("capacity > 0")
    assert dict(zip(sites.site_id, sites.capacity, strict=True)) == best["capacity"]
    assert run.layers["zones"].new_trips.sum() == pytest.approx(best["new_trips"], rel=1e-4)
    for mode, trips in run.summary["trips"].items():
        assert run.matrices[mode].sum(axis=1) == pytest.approx(run.layers["zones"][f"{mode}_trips"].to_numpy())
        assert run.matrices[mode].sum() == pytest.approx(trips)
    assert (run.record["seed"], run.record["version"], len(run.layers["links"])) == (1, VERSIONS[saved.name], 27)
    assert_same_run(run, load_run(saved / "project", "plan"))


@pytest.mark.parametrize("form", ["project", "plain_folder"])
def test_a_saved_run_can_be_reported_exported_replaced_and_deleted(saved, form):
    names = list(list_runs(saved / form)["name"])
    assert "plan" in names
    for name in names:
        run = load_run(saved / form, name)
        write_report(run, saved / "plan.html")
        assert export_run(run, saved / "plan.gpkg")[0].is_file()
        save_run(run, saved / form, name)
        assert set(list_runs(saved / form).problem) == {""}
        delete_run(saved / form, name)
    assert not list((saved / form).rglob("transfer_*"))


@pytest.mark.parametrize("saved", ["format_2"], indirect=True)
def test_a_calibrated_study_of_format_2_gives_its_saved_run_again(saved):
    staged = Study.load(saved / "plain_folder", "staged")
    assert_same_run(staged._run, load_run(saved / "project", "staged"))
    assert list(staged.tables["order"]["year"]) == [0, 0, 5]
    again = Study.open(saved / "plain_folder").evaluate(staged.capacity, fees=staged.fees)
    assert again.summary["ranges"]["net_benefit"] == pytest.approx(staged.summary["ranges"]["net_benefit"], rel=1e-3)
    assert again.summary["classes"].keys() == staged.summary["classes"].keys() == {"richer", "poorer"}
    assert len(Study.load(saved / "plain_folder", "plan").opportunities)


def test_the_results_page_lists_todays_fields():
    script = runpy.run_path(str(HERE.parents[1] / "docs" / "make_results.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run: python docs/make_results.py"
