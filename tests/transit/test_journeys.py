"""Rare services, and legs that make no progress."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from aeq_transfer.settings import Settings
from tests.timetables import assign, corridor, line, make_leg, make_timetable

STOPS = {"A": (0, 0), "M": (5000, 0), "Y": (9500, 0), "Z": (10_000, 0), "Z2": (10_000, 30), "far": (10_000, 6000)}
RARE = {"wait_factor": 0.5, "rare_headway": 15, "rare_wait_factor": 0.1}


def costs(lines, **options):
    return assign(make_leg(corridor(), make_timetable(STOPS, lines), **options))[0]


def test_four_hourly_lines_wait_as_long_as_one_every_quarter_of_an_hour():
    rare = RARE | {"rare_headway": 10}
    hourly = {name: line("AZ", 20, every=60) for name in "abcd"}
    assert costs(hourly, transit=rare)[0, 2] == approx(24 + 5 + 0.5)
    assert costs({"a": line("AZ", 20, every=15)}, transit=rare)[0, 2] == approx(24 + 5 + 0.5)
    assert costs({"a": hourly["a"]}, transit=rare)[0, 2] == approx(24 + 5 + 5)


def best_of_all_sets(lines):
    def cost(taken):
        headway = 1 / sum(1 / every for _, every in taken)
        return (
            0.5 * min(headway, 15) + 0.1 * max(headway - 15, 0) + headway * sum(time / every for time, every in taken)
        )

    return min(cost(taken) for size in range(len(lines)) for taken in combinations(lines, size + 1))


@given(st.integers(0, 2**32 - 1))
def test_strategies_with_rare_services_are_the_best_of_all_sets_of_lines(seed):
    random = np.random.default_rng(seed)
    first, second = ([(random.uniform(8, 20), random.choice([4, 12, 30, 60, 120])) for _ in range(6)] for _ in "12")
    lines = {
        f"{ends}{n}": line(ends, *each) for ends, own in (("AM", first), ("MZ", second)) for n, each in enumerate(own)
    }
    leg = make_leg(corridor(), make_timetable(STOPS, lines), transit=RARE, costs={"max_walk": 10})
    least, flow = assign(leg, [[0, 0, 1], [0, 0, 0], [0, 0, 0]])
    assert least[0, 2] == approx(4 + best_of_all_sets(first) + best_of_all_sets(second))
    assert flow @ leg.arcs.time == approx(least[0, 2])


def test_a_line_that_does_not_pay_alone_is_taken_if_it_pays_with_the_next():
    lines = [(10, 60), (17, 60), (17.1, 2)]
    assert best_of_all_sets(lines) < best_of_all_sets(lines[:1]) == best_of_all_sets(lines[:2])
    found = costs({str(n): line("AZ", *each) for n, each in enumerate(lines)}, transit=RARE)
    assert found[0, 2] == approx(4 + best_of_all_sets(lines))


def test_timing_ones_arrival_may_not_lengthen_the_wait():
    with pytest.raises(ValueError, match="rare_wait_factor"):
        Settings.model_validate({"transit": RARE | {"rare_wait_factor": 0.6}})


@pytest.mark.parametrize("max_walk", [None, 20])
@pytest.mark.parametrize(
    "lines",
    [
        {"out": line(["Z", "far"], 4), "back": line(["far", "Z"], 4)},
        {"out": line(["Z2", "far"], 4), "back": line(["far", "Z"], 4)},
        {"loop": line(["Z", "far", "Z2"], 4)},
        {"ride away and walk back": line("ZY", 1)},
        {"across the street": line(["Z2", "Z"], 1)},
    ],
)
def test_a_leg_that_makes_no_progress_is_no_journey(lines, max_walk):
    found = costs(lines, sites=[(10_000, 0), (9000, 0)], costs={"max_walk": max_walk})
    assert np.isinf(found[:, 2]).all()


def test_nobody_walks_away_to_ride_back_but_those_farther_out_ride():
    found = costs({"in": line("YZ", 1)}, sites=[(10_000, 0), (9000, 0)])
    assert found[2:, 2] == approx([np.inf, np.inf, 5 + 10 + 1 + 2])


def test_a_real_ride_is_taken_though_a_token_one_costs_less():
    lines = {"token": line(["Z2", "Z"], 1, every=1), "real": line("YZ", 3, every=30)}
    assert costs(lines, sites=[(9500, 0)])[3, 2] == approx(30 + 3 + 2)


def test_nobody_takes_a_loop_back_to_their_stop_because_it_comes_before_the_real_line():
    lines = {"loop": line(["Y", "far", "Y"], 1, every=2), "real": line("YZ", 1, every=20)}
    assert costs(lines, sites=[(9500, 0)], costs={"max_walk": 10})[3, 2] == approx(20 + 1 + 2)


def test_crowding_does_not_take_a_pairs_journey_away():
    leg = make_leg(corridor(), make_timetable(STOPS | {"B": (100, 0)}, {"a": line("ABM", [1, 5])}))
    crowded = leg.arcs.time.copy()
    crowded[leg.layout.numbers["ride"][1]] = 500
    assert leg.router.assign(crowded)[0][0, 1] == approx(2 + 10 + 501 + 2)


def test_costs_from_any_point_are_those_of_a_site_there():
    lines, sites = {"a": line("AMZ", [8, 9]), "b": line("ZYA", [2, 12])}, [(300, 40), (5000, 20), (9900, 0)]
    bare, with_sites = (make_leg(corridor(), make_timetable(STOPS, lines), own) for own in ([], sites))
    assert bare.costs_from(with_sites.layout.sites, bare.arcs.time) == approx(assign(with_sites)[0][3:])
