"""`calibrate` as a command: what it prints, and what it does to transfer.toml."""

import shutil

import pandas as pd
import pytest

import aeq_transfer as at
from aeq_transfer.starter.init import init_study
from tests.commands import command

SHARES = {"car": 0.5, "bike": 0.1, "transit": 0.4}
OPTIONS = ["--share", "car=50%", "--share", "Bike=0.1", "--share", "transit=0.4"]
CONSTANTS = "constants = { bike = 4.0, transit = 1.5, park_ride = 2.0, bike_ride = 3.0 }\n"


def shares_today(folder):
    trips = at.Study.open(folder).evaluate().summary["trips"]
    return {mode: persons / sum(trips.values()) for mode, persons in trips.items() if persons}


def rewrite(folder, old, new):
    path = folder / "transfer.toml"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    return path


@pytest.mark.parametrize(
    "constants",
    [
        CONSTANTS,
        "",
        'Constants = { Bike = 4, "P+R" = 2 }\n',
        "constants.bike = 4\nconstants.park_ride = 2\n",
        "[choice.constants]\nbike = 4\npark_ride = 2\n",
        "[costs]\nwalk_weight = 1.1\n[choice.constants]\nbike = 4\n",
    ],
    ids=["inline", "absent", "spelt freely", "dotted", "a table", "a table out of order"],
)
def test_the_written_file_gives_the_shares_however_it_held_its_constants(case, capsys, constants):
    folder = case("town")
    path = rewrite(folder, CONSTANTS, constants)
    printed = command(capsys, "calibrate", folder, *OPTIONS)
    assert shares_today(folder) == pytest.approx(SHARES, abs=1e-4)
    assert printed.out.splitlines()[1].split()[:2] == ["Car", "50.00"]
    written = path.read_bytes()
    command(capsys, "calibrate", folder)
    assert path.read_bytes() == written


def test_comments_and_line_ends_are_kept_and_none_is_left_false(case, capsys):
    folder = case("town")
    commented = "# In minutes\n# Assumed: typical values\n" + CONSTANTS.replace("\n", " # from São Paulo\n")
    path = rewrite(folder, CONSTANTS, commented)
    rewrite(folder, "occupancy = 1.25", "occupancy = 1.25    # Assumed: persons in a car")
    before = path.read_text().splitlines()
    path.write_text("\r\n".join(before), newline="")
    command(capsys, "calibrate", folder, *OPTIONS)
    command(capsys, "calibrate", folder, "--share", "bike=0.2", "--share", "transit=0.3")
    after = path.read_bytes().decode().split("\r\n")
    assert not any("\n" in line for line in after)
    assert [line[:11] for line in before if line not in after] == ["# Assumed: ", "constants ="]
    [line] = [line for line in after if line.startswith("constants")]
    assert "park_ride = 2.0" in line
    assert line.endswith(
        "# Assumed: park_ride, bike_ride. Calibrated to observed shares: bike, transit"
        "  # from São Paulo (before calibration)"
    )
    assert at.Study.open(folder)._settings.calibration.shares == {"bike": 0.2, "transit": 0.3}


def test_site_constants_are_written_under_any_id_and_give_the_counts(case, capsys):
    folder = case("town")
    counts = {"St. Mary's #2": 40, "007": 25}
    sites = pd.read_csv(folder / "sites.csv").head(2)
    sites = sites.assign(site_id=list(counts), existing_capacity=100, observed_use=list(counts.values()))
    sites.to_csv(folder / "sites.csv", index=False)
    command(capsys, "calibrate", folder)
    today = at.Study.open(folder).evaluate().summary["sites"]
    assert {site: figures["use"] for site, figures in today.items()} == pytest.approx(counts, abs=0.02)
    assert (folder / "transfer.toml").read_text().count("# Calibrated to observed_use") == 1


@pytest.mark.parametrize(
    ("options", "status", "text"),
    [
        ([*OPTIONS, "--no-save"], 0, "New constant"),
        (["--share", "car"], 2, "write MODE=SHARE"),
        (["--share", "car=0.01"], 3, "can only go that way"),
    ],
)
def test_the_file_is_untouched_by_a_trial_or_a_failure(case, capsys, options, status, text):
    path = case("town") / "transfer.toml"
    before = path.read_bytes()
    assert text in "".join(command(capsys, "calibrate", path.parent, *options, status=status))
    assert path.read_bytes() == before


def test_porto_alegre_hits_its_target_shares_within_a_tenth_of_a_point(city, capsys):
    folder, shares = city("porto_alegre"), {"car": 0.42, "transit": 0.41, "walk": 0.15, "bike": 0.02}
    init_study(folder, 2)
    command(capsys, "calibrate", folder, *(f"--share={mode}={share}" for mode, share in shares.items()))
    assert shares_today(folder) == pytest.approx(shares, abs=1e-3)


def test_a_scenario_gets_a_file_of_its_own_and_leaves_its_projects_alone(tmp_path, capsys):
    project = tmp_path / "town"
    command(capsys, "demo", "town", "--into", project)
    shutil.copytree(project, tmp_path / "clone", ignore=shutil.ignore_patterns("transfer.toml"))
    scenario = shutil.copytree(tmp_path / "clone", project / "scenarios" / "later")
    before = (project / "transfer.toml").read_bytes()
    command(capsys, "calibrate", scenario, *OPTIONS)
    assert shares_today(scenario) == pytest.approx(SHARES, abs=1e-4)
    assert (project / "transfer.toml").read_bytes() == before
