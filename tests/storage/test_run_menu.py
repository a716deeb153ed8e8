import subprocess
import sys
import types

import pytest
import yaml
from aequilibrae import Project

from aeq_transfer.errors import InputError
from aeq_transfer.outputs.run_menu import ENTRIES, add_entries, remove_entries
from aeq_transfer.starter.samples import build_sample
from tests.storage.checks import contents


def menu(project):
    return yaml.safe_load((project / "parameters.yml").read_bytes().decode("latin-1"))["run"]


@pytest.fixture
def braess(tmp_path, spatialite):
    build_sample("braess", folder := tmp_path / "São #1 100%")
    add_entries(folder)
    project = Project.from_path(folder)
    yield project
    project.close()


def test_aequilibraes_own_run_menu_runs_a_design(braess):
    summary = braess.run.transfer_design(objective="travel_time", name="menu")
    assert summary["travel_time"] < summary["baseline"]["travel_time"]
    assert braess.results.get_results("transfer_menu").car_ab.sum() > 0
    assert braess.matrices.get_matrix("transfer_menu").get_matrix("car").sum() == pytest.approx(summary["trips"]["car"])


def test_entries_need_no_active_project_and_no_reload(braess, monkeypatch):
    entry = braess.run.transfer_evaluate
    monkeypatch.delattr("aequilibrae.context.get_active_project")
    monkeypatch.delattr(type(braess.results), "reload")
    assert entry(name="later")["travel_time"] > 0
    assert list(braess.project_base_path.glob("matrices/transfer_later*.omx"))


def test_inside_qgis_an_entry_starts_the_engines_python_and_relays_its_message(braess, monkeypatch):
    monkeypatch.setitem(sys.modules, "qgis", types.ModuleType("qgis"))
    monkeypatch.setattr(sys, "executable", "qgis-bin.exe")
    monkeypatch.setenv("PYTHONHOME", str(braess.project_base_path / "qgis"))
    with pytest.raises(RuntimeError, match=r"(?s)evaluate failed.*Error: .*a'b; \$c"):
        braess.run.transfer_evaluate(capacity={"a'b; $c": 10})


def test_without_the_plugin_other_entries_work_and_ours_say_what_to_do(project, spatialite, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", "C:\\Usuários\\it's gone")
        add_entries(project)
    script = """
import sys
sys.modules["aeq_transfer"] = None
from aequilibrae.project.tools.cli import cli
for entry in (["example_function_with_kwargs"], ["transfer_design", "--budget", "1e6"]):
    cli(["-p", sys.argv[1], "run", *entry])
"""
    done = subprocess.run([sys.executable, "-c", script, project], capture_output=True, text=True, check=False)
    assert "arg1: parameters.yml argument" in done.stdout
    assert "RuntimeError: aeq_transfer is not installed here" in done.stderr


@pytest.mark.parametrize(
    "text",
    [
        "# Mine\nrun:  # menu\n    # first\n    graph_summary:\n    matrix_summary: {}\n\n# São\nsystem:\n  cpus: 0\n",
        "system: {cpus: 0}\r\nrun:\r\n  graph_summary: null\r\n",
        "# Mine\nrun: {}\nsystem: {cpus: 0}  # all\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
def test_registering_is_safe_to_repeat_and_undone_to_the_byte(project, text, encoding):
    (project / "parameters.yml").write_bytes(text.encode(encoding))
    (project / "run" / "__init__.py").write_bytes("# São\r\ndef graph_summary(): pass".encode(encoding))
    before = contents(project)
    assert add_entries(project)
    entries = yaml.safe_load((project / "parameters.yml").read_text(encoding))["run"]
    assert entries == yaml.safe_load(text)["run"] | ENTRIES
    compile((project / "run" / "__init__.py").read_text(encoding), "run", "exec")
    assert not add_entries(project)
    assert remove_entries(project)
    assert not remove_entries(project)
    assert contents(project) == before


def test_the_users_defaults_and_later_code_are_kept(project):
    add_entries(project)
    # AequilibraE rewrites the whole file, sorted, whenever a parameter changes.
    parameters = yaml.safe_load((project / "parameters.yml").read_text())
    parameters["run"]["transfer_design"]["budget"] = 5
    parameters["run"]["zebra"] = None
    (project / "parameters.yml").write_text(yaml.dump(parameters))
    module = project / "run" / "__init__.py"
    module.write_text(module.read_text() + "def zebra():\n    return transfer_design(seed=2)\n")
    assert not add_entries(project)
    remove_entries(project)
    assert set(menu(project)) == set(parameters["run"]) - set(ENTRIES)
    assert module.read_text().count("transfer_") == 1


def test_scenarios_gain_and_lose_the_entries_with_their_root(project, spatialite):
    opened = Project.from_path(project)
    opened.clone_scenario("before")
    add_entries(project / "scenarios" / "before")
    opened.clone_scenario("after")
    for present in (True, False):
        for scenario in ("root", "before", "after"):
            opened.use_scenario(scenario)
            assert hasattr(opened.run, "transfer_design") == present
        remove_entries(project)
    opened.close()


def test_a_project_without_a_run_folder_gets_a_working_menu(project, spatialite):
    for file in ("run/__init__.py", "parameters.yml"):
        (project / file).unlink()
    add_entries(project)
    opened = Project.from_path(project)
    assert {"graph_summary", *ENTRIES} <= set(opened.run._fields)
    opened.close()


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("run/__init__.py", "def transfer_design(): pass\n", "already defines transfer_design"),
        ("run/__init__.py", "def broken(:\n", "not valid Python"),
        ("parameters.yml", "run: [unclosed\n", "Cannot read .*parameters.yml"),
        ("parameters.yml", "run: 3\n", "Cannot read .*parameters.yml"),
    ],
)
def test_files_that_cannot_be_changed_safely_are_left_alone(project, file, text, message):
    (project / file).write_text(text)
    before = contents(project)
    with pytest.raises(InputError, match=message):
        add_entries(project)
    assert contents(project) == before
