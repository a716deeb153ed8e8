"""The paradox finder, against the four-node network solved directly."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

import aeq_transfer as at
from aeq_transfer.design.paradox import check_design, find_paradoxes
from aeq_transfer.design.paradox.curve import rises
from aeq_transfer.design.paradox.measures import Precision
from tests.commands import command
from tests.conftest import CASES
from tests.random_studies import random_town

SHARP = {"choice.route_scale": 0.9, "choice.mode_scale": 0.9}
SET_SHARP = [f"--set={key}={value}" for key, value in SHARP.items()]


def solved(name, capacity, settings=None):
    study = at.Study.open(CASES / name, settings=settings)
    evaluator = study._prepared[0]
    return study._problem, evaluator, evaluator(np.array(capacity, float))


def travel_time(parked):
    """With a full site, only the split between car and metro is left to solve."""

    def minutes(cars):
        access, ride = 4 + ((cars + parked) / 500) ** 2, 23.325 + (2000 - cars) / 260.7
        return access + 45.179 + (cars / 1000) ** 4, 23.059 + ride, access + 3 + ride

    def excess(cars):
        return (2000 - parked) / (1 + np.exp(0.9 * (minutes(cars)[0] - minutes(cars)[1]))) - cars

    cars = brentq(excess, 0, 2000 - parked)
    return np.dot([cars, 2000 - parked - cars, parked], minutes(cars))


def test_the_scan_finds_where_travel_time_turns_and_where_it_passes_no_build():
    findings = find_paradoxes(*solved("braess", [0], SHARP))
    (found,) = findings.paradox.itertuples()
    best = minimize_scalar(travel_time, bounds=(0, 1830)).x
    assert (found.site_id, found.measure, found.links) == ("A", "travel_time", "1")
    assert (found.start, found.best_capacity) == pytest.approx((best, best), abs=1)
    assert found.worse_than_closed == pytest.approx(
        brentq(lambda c: travel_time(c) - travel_time(0), best, 1830), abs=1
    )
    assert (best, found.worse_than_closed, found.stop) == pytest.approx((1173, 1810, 1831), abs=1.5)
    assert found.harm == pytest.approx(103263.19 - travel_time(best), rel=1e-4)


def test_planned_growth_shows_the_falling_share_from_the_smallest_feasible_size():
    findings = find_paradoxes(*solved("braess_growth", [800]))
    (found,) = findings.paradox.itertuples()
    assert (found.measure, found.start, found.stop) == ("park_ride_share", 74, 1137)
    assert found.harm == pytest.approx(0.736 - 1136.0094 / 2000, abs=1e-3)
    assert set(findings.side_effects["measure"]) == {"travel_time", "car_distance"}


@pytest.mark.parametrize("uncongested", [{"network.alpha": 0}, {"network.capacity_factor": 1000}])
@pytest.mark.parametrize(("name", "capacity"), [("braess", [2000]), ("town", [300, 150, 300, 150])])
def test_an_uncongested_network_has_side_effects_but_no_paradox(name, capacity, uncongested):
    design = solved(name, capacity, uncongested)
    findings, (table, warnings) = find_paradoxes(*design), check_design(*design)
    assert findings.paradox.empty
    assert len(findings.side_effects)
    assert table is None
    assert not any("Paradox" in warning for warning in warnings)


def test_an_uncongested_network_has_no_paradox_under_planned_growth():
    assert find_paradoxes(*solved("braess_growth", [800], {"network.alpha": 0})).paradox.empty


def test_growth_that_can_shift_between_zones_is_not_taken_for_harm():
    findings = find_paradoxes(*solved("two_sites", [600, 600]), ["car7"])
    assert (len(findings.paradox), len(findings.side_effects)) == (1, 2)


@pytest.mark.parametrize(
    ("harms", "expected"),
    [
        ([5, 5.4, 5, 5.5, 5.1], []),
        ([9, 5, 5, 7, 6.8, 9, 9, 9], [(2, 5)]),
        ([0, 3, 1, 4], [(0, 1), (2, 3)]),
        ([0, 0.6, 1.2], [(0, 2)]),
        ([3], []),
    ],
)
def test_a_climb_counts_only_if_it_beats_the_noise(harms, expected):
    assert rises(np.array(harms, float), Precision(error=0.01, noise=1)) == expected


def test_every_range_in_a_random_town_is_confirmed_by_plain_runs():
    town = random_town(1)
    study, sizes = town.study(), {"s0": 60, "s1": 40}
    evaluator = study._prepared[0]
    findings = find_paradoxes(study._problem, evaluator, evaluator(np.array([60.0, 40, 0, 0, 0])))
    ranges = [row for table in (findings.paradox, findings.side_effects) for row in table.itertuples()]
    assert ranges
    for row in ranges:
        small, large = (study.evaluate(sizes | {row.site_id: size}).summary for size in (row.start, row.stop))
        assert large[row.measure] - small[row.measure] == pytest.approx(row.harm, rel=0.01)


@pytest.mark.parametrize(("spaces", "is_paradox"), [(1100, False), (1200, True), (2000, True)])
def test_a_design_is_warned_of_once_it_is_past_the_best_size(spaces, is_paradox):
    table, warnings = check_design(*solved("braess", [spaces], SHARP))
    assert any(warning.startswith("Paradox at site A") for warning in warnings) == is_paradox
    assert (table is not None) == is_paradox
    if is_paradox:
        assert table.loc[0, ["start", "stop"]].tolist() == pytest.approx([1173, 1831], abs=10)


def test_design_warns_of_its_own_answer():
    result = at.Study.open(CASES / "braess", settings=SHARP).design()
    assert any(warning.startswith("Paradox at site A, which has 1,200") for warning in result.warnings)
    assert len(result.tables["paradox"]) == 1


def test_the_command_scans_a_saved_run_under_its_own_settings_and_stores_the_tables(case, capsys):
    folder = case("braess")
    command(capsys, "evaluate", folder, "--capacity=A=1900", "--name=big", *SET_SHARP)
    printed = command(capsys, "paradox", folder, "--name=big").out
    assert "1,173  1,831" in printed
    assert at.Study.open(folder).load("big").tables["paradox"].at[0, "best_capacity"] == 1173
    assert (folder / "transfer_reports" / "big.html").is_file()


@pytest.mark.parametrize(
    ("options", "words"), [(["--site=B"], "use one of A"), (["--name=design", *SET_SHARP], "keeps its own settings")]
)
def test_the_command_refuses_what_it_cannot_scan(case, capsys, options, words):
    assert words in command(capsys, "paradox", case("braess"), *options, status=2).err
