"""`check` and `evaluate`, as a user types them."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest

from aeq_transfer.notes import Notes
from aeq_transfer.results.links import warn_of_full_lines
from aeq_transfer.settings import Settings
from tests.commands import command


def replace_in(path, old, new):
    path.write_text(path.read_text().replace(old, new, 1))


def test_check_lists_faults_of_settings_tables_budget_and_network_at_once(capsys, case):
    town = case("town")
    replace_in(town / "transfer.toml", "route_scale", "rout_scale")
    replace_in(town / "transfer.toml", 'capacity = "capacity"', 'capacity = "capacty"')
    replace_in(town / "demand.csv", "50,93,any,215", "51,93,any,215\n6,73,any,-4")
    replace_in(town / "sites.csv", "400000,9000,0", "400000,90000,1")
    replace_in(town / "sites.csv", "mid_car,park_ride,103,3,100", "mid_car,park_ride,103,3,900")
    errors = command(capsys, "check", town, status=2).err
    for cause in ("`choice.route_scale`", "capacty", "zone 51", "-4", "beyond the budget", "mid_car (900 > 500)"):
        assert cause in errors


def test_check_passes_a_sound_study_and_changes_nothing(capsys, case):
    town = case("town")
    before = {path: path.read_bytes() for path in town.iterdir()}
    printed = command(capsys, "check", town).out
    assert "No faults. 5 zones, 27 links, 4 sites, 1,990 existing trips" in printed
    assert {path: path.read_bytes() for path in town.iterdir()} == before


def test_json_is_the_only_thing_on_standard_output(capsys, case, tmp_path):
    braess = case("braess")
    printed = command(capsys, "evaluate", braess, "--capacity", "A=2000", "--json", "--export", tmp_path / "a.gpkg")
    summary = json.loads(printed.out)
    use = dict.fromkeys(("use", "expected_use", "use_low", "use_high"), pytest.approx(1816.03, abs=0.01))
    assert summary["sites"] == {"A": {"capacity": 2000, "shadow_price": 0} | use}
    assert summary["cost"] == 50e6
    assert summary["seconds"].keys() == {"read", "routes", "solve"}
    assert (tmp_path / "a.gpkg").exists()
    assert (braess / "transfer_evaluate.gpkg").exists()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--capacity", "north_car"], 2, "write SITE=SPACES"),
        (["--capacity", "north_car=-5"], 2, "Give a number of spaces"),
        (["--capacity", "west=5"], 2, "There is no site 'west'"),
        (["--capacity", "north_car=5", "--capacity", "north_car=6"], 2, "twice"),
        (["--set", "choice.max_iterations=1"], 3, "stopped at a gap"),
    ],
)
def test_a_failure_has_a_message_and_its_exit_status(capsys, case, options, status, message):
    town = case("town")
    printed, errors = command(capsys, "evaluate", town, *options, status=status)
    assert not printed
    assert message in errors
    assert not list(town.glob("*.gpkg"))


def test_a_site_smaller_than_its_occupied_spaces_is_warned_of(capsys, case):
    braess = case("braess")
    (braess / "sites.csv").write_text("site_id,kind,node_id,existing_capacity,occupied\nA,park_ride,2,300,200\n")
    assert "smaller than its `occupied`" in command(capsys, "evaluate", braess, "--capacity", "A=100").err


def test_a_design_that_overfills_the_buses_is_warned_of():
    notes, lines = Notes(), pd.DataFrame({"line": ["1", "2"], "boardings_change": [30.0, 70], "peak_load": [1.2, 0.9]})
    warn_of_full_lines(lines.assign(peak_load=0.9), Settings(), notes)
    assert not notes.items
    warn_of_full_lines(lines, Settings(), notes)
    assert notes.of_kind("warning")[0].startswith("30% of the added boardings")


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe as another error")
def test_a_closed_pipe_does_not_lose_the_run(case):
    town, (reader, writer) = case("town"), os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "aeq_transfer", "evaluate", town], stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == 0
    assert (town / "transfer_evaluate.gpkg").exists()


def test_a_saved_run_says_when_the_study_has_moved_on(capsys, case):
    town = case("town")
    command(capsys, "evaluate", town, "--capacity", "mid_car=100", "--name", "plan")
    replace_in(town / "transfer.toml", "mode_scale = 0.15", "mode_scale = 0.3")
    assert "its own choice.mode_scale" in command(capsys, "stress", town, "--name", "plan", "--no-save").err
    replace_in(town / "sites.csv", "mid_car", "moved")
    assert "no longer has" in command(capsys, "stress", town, "--name", "plan", status=2).err
