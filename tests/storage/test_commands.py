import json
import shlex

import pyogrio
import pytest

from aeq_transfer.outputs.storage import load_run, save_run
from aeq_transfer.starter.samples import build_sample
from tests import commands
from tests.runs import make_run
from tests.storage.checks import assert_same_run, contents


@pytest.fixture
def command(capsys):
    """Gives what the command printed, once it has ended with `status`."""

    def run(*arguments, status=0):
        printed = commands.command(capsys, *arguments, status=status)
        return printed.err if status else printed.out

    return run


def test_runs_are_listed_and_deleted(folder, command):
    assert "no saved runs" in command("runs", folder)
    assert json.loads(command("runs", folder, "--json")) == []
    for name in ("a", "b"):
        save_run(make_run(), folder, name)
        (folder / f"transfer_{name}.checkpoint.json").touch()
    command("delete", folder, "--name", "A")
    assert [path.name for path in folder.glob("*.checkpoint.json")] == ["transfer_b.checkpoint.json"]
    [listed] = json.loads(command("runs", folder, "--json"))
    assert (listed["name"], listed["sites"], listed["cost"], listed["seed"]) == ("b", 3, 2_745_000, 1)
    assert command("runs", folder).split()[-4:] == ["3", "2,745,000", "440", "179,800"]
    assert "no run named a in" in (message := command("delete", folder, "--name", "a", status=2))
    assert "Its runs are: b." in message


def test_an_export_into_a_file_is_refused_before_anything_is_solved(case, command):
    town = case("town")
    assert "links.csv is a file" in command("evaluate", town, "--export", town / "links.csv" / "a.gpkg", status=2)
    assert json.loads(command("runs", town, "--json")) == []


def test_a_damaged_run_is_listed_beside_the_others(tmp_path, command):
    save_run(make_run(), tmp_path, "a")
    (tmp_path / "transfer_b.gpkg").write_bytes((tmp_path / "transfer_a.gpkg").read_bytes()[:9000])
    assert [line.split()[:2] for line in command("runs", tmp_path).splitlines()[1:]] == [
        ["a", "design"],
        ["b", "cannot"],
    ]


def test_the_supernetwork_is_exported_as_the_runs_own_settings_made_it(case, command, tmp_path):
    town, out = case("town"), tmp_path / "plan.gpkg"
    command("evaluate", town, "--set", 'choice.modes=["car", "transit", "park_ride"]')
    command("export", town, "--name", "evaluate", "--out", out, "--crs", "3857", "--supernetwork")
    arcs, transfers = (pyogrio.read_dataframe(out, layer=f"network_{name}") for name in ("arcs", "transfer_links"))
    assert set(arcs.layer) == {"car", "walk", "transit"}
    assert set(transfers.kind) == {"park_ride"}
    assert arcs.crs == transfers.crs == "EPSG:3857"


def test_a_result_whose_save_fails_is_kept_and_the_command_given_puts_it_in_the_project(command, tmp_path, monkeypatch):
    for home in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(home, str(tmp_path))
    build_sample("braess", project := tmp_path / "my braess")
    (project / "results_database.sqlite").write_bytes(b"damaged" * 100)
    message = command("design", project, "--objective", "travel_time", status=2)
    [kept] = tmp_path.glob("aeq_transfer_rescued/*/transfer_design.gpkg")
    assert str(kept) in message
    (project / "results_database.sqlite").unlink()
    command(*shlex.split(message.rpartition("aeq-transfer ")[2]))
    assert_same_run(load_run(project, "design"), load_run(kept.parent, "design"))


def test_the_run_menu_command_is_undone_and_needs_a_project(project, case, command):
    before = contents(project)
    assert "are now in" in command("run-menu", project)
    assert "were already in" in command("run-menu", project)
    assert "no longer" in command("run-menu", project, "--remove")
    assert contents(project) == before
    assert "not an AequilibraE project" in command("run-menu", case("town"), status=2)
