"""What a feed says of changing, stations and staying aboard, from the feed to the cost between a corridor's zones.

Each zone is two minutes' walk from a stop. Waits are whole headways, and a transfer costs 3 minutes more.
"""

import numpy as np
import pytest
from pytest import approx

from aeq_transfer.inputs.transit import read_timetable
from aeq_transfer.network.timetable.router import StrategyRouter
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings
from tests.street_networks import point
from tests.timetables import assign, corridor, make_leg, write_feed

STOPS = {"A": (0, 0), "M": (5000, 0), "N": (5300, 0), "Z": (10_000, 0), "X": (5000, 3000), "Y": (5300, 3000)}
PERIOD = {"source": "gtfs", "feeds": ["feed.zip"], "date": "2024-05-15", "start": "07:00", "end": "08:00"}
RULES = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id,from_trip_id,to_trip_id\n"
PATHWAYS = "from_stop_id,to_stop_id,is_bidirectional,traversal_time,length,stair_count,pathway_mode\n"
STARTS = range(0, 120, 10)


def trips(route, stops, hop, first=0, every=10, block=""):
    """Trips from `first` minutes past 07:00 until 09:00, named by route and the ten minutes in which they start."""
    return [
        (route, f"{route}{start - first}", block.format(start - first), stops, 420 + start, hop)
        for start in range(first, 120, every)
    ]


def clock(minutes):
    return f"{minutes // 60}:{minutes % 60:02}:00"


@pytest.fixture
def leg(tmp_path):
    def build(runs, stops=None, notes=None, sites=(), route_type=3, **tables):
        """`stops` adds positions, each with its `location_type` and parent if it has them."""
        places = {name: (point(own[:2]), *own[2:], "", "") for name, own in (STOPS | (stops or {})).items()}
        calls = [
            f"{trip},{clock(start + n * hop)},{clock(start + n * hop)},{stop},{n}\n"
            for _, trip, _, served, start, hop in runs
            for n, stop in enumerate(served)
        ]
        feed = {
            "stops": "stop_id,stop_lon,stop_lat,location_type,parent_station\n"
            + "".join(f"{name},{at.x},{at.y},{kind},{parent}\n" for name, (at, kind, parent, *_) in places.items()),
            "routes": "route_id,route_type\n" + "".join(f"{route},{route_type}\n" for route, *_ in runs),
            "trips": "route_id,trip_id,block_id,service_id\n" + "".join(f"{','.join(run[:3])},week\n" for run in runs),
            "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + "".join(calls),
        }
        write_feed(tmp_path / "feed.zip", **feed | tables)
        notes = Notes() if notes is None else notes
        timetable = read_timetable(
            tmp_path, Settings.model_validate({"transit": PERIOD, "network": {"walk_speed": 6}}), notes
        )
        notes.raise_faults()
        return make_leg(corridor(), timetable, sites, notes, costs={"max_walk": 15, "transfer_penalty": 3})

    return build


def cost(leg, origin=0, target=2):
    """Which must also be the cost of the arcs that one traveller loads."""
    one = np.zeros(leg.router.journeys.shape)
    one[origin, target] = 1
    costs, flow = assign(leg, one)
    assert flow @ (leg.arcs.time + leg.arcs.penalty) == approx(np.nan_to_num(costs[origin, target], posinf=0))
    return costs[origin, target]


def minutes(value):
    return approx(value, abs=0.02)


WEST, EAST = trips("W", "AM", 8), trips("E", "NZ", 7, first=9)
BUT_THE_WALK = 2 + 10 + 8 + 3 + 10 + 7 + 2


@pytest.mark.parametrize(
    ("rules", "change"),
    [
        ("", 3),
        ("M,N,0", 3),
        ("M,N,2,60", 1),
        ("M,N,2,420", 7),
        ("N,M,3", 3),
        ("M,M,2,600", 3),
        ("M,N,3", np.inf),
        ("M,N,3,,E,W", 3),
        ("M,N,3,,W", np.inf),
        ("M,N,2,300,W,E\nM,N,3\nM,N,2,120,,E", 5),
        ("M,N,3\nM,N,0,,W,E", 3),
        ("M,N,1", 1 - 10),
        ("M,N,2,420\nM,N,1,,W,E", 1 - 10),
        ("\n".join(f"M,N,2,300,,,W{n},E{n + 10}" for n in STARTS[:-1]), 5),
        ("\n".join(f"M,N,3,,,,W{n},E{n}" for n in STARTS), 3 + 10),
        ("\n".join(f"M,N,3,,,,W{n}" for n in STARTS), np.inf),
        ("M,N,3,,,,W0,E0", 3 + 10 / 6),
        ("M,N,3,,,,W100,E100", 3),
        ("M,N,3\n" + "\n".join(f"M,N,1,,,,W{n},E{n}" for n in STARTS), 1 - 10),
    ],
)
def test_the_most_specific_rule_governs_a_change(leg, rules, change):
    assert cost(leg(WEST + EAST, transfers=RULES + rules)) == minutes(BUT_THE_WALK + change)


def test_a_rule_binds_those_who_change_and_not_those_who_arrive_or_set_out(leg):
    ruled = leg(WEST + EAST, transfers=RULES + "M,N,3")
    assert [cost(ruled, 0, 1), cost(ruled, 1, 2)] == minutes([22, 24])


def test_a_stations_rule_holds_on_one_platform_too_unless_that_has_its_own(leg):
    stops, runs = {"M": (5000, 0, 0, "hub"), "hub": (5000, 0, 1)}, WEST + trips("E", "MZ", 7)
    assert cost(leg(runs, stops, transfers=RULES + "hub,hub,2,240")) == minutes(BUT_THE_WALK + 4)
    assert cost(leg(runs, stops, transfers=RULES + "M,M,2,60\nhub,hub,2,240")) == minutes(BUT_THE_WALK + 1)


def test_a_line_that_may_not_be_changed_to_does_not_shorten_the_wait(leg):
    runs = WEST + EAST + trips("F", "NZ", 7, first=4)
    assert cost(leg(runs)) == minutes(BUT_THE_WALK + 3 - 5)
    assert cost(leg(runs, transfers=RULES + "M,N,3,,W,F")) == minutes(BUT_THE_WALK + 3)
    assert cost(leg(runs, transfers=RULES + "M,N,2,300,W,F")) == minutes(BUT_THE_WALK + 4 - 5)


OFF_STREET = trips("W", "AX", 8) + trips("E", "YZ", 7)
HUB = {"hub": (5100, 3000, 1), "X": (5000, 3000, 0, "hub"), "Y": (5300, 3000, 0, "hub")}
AREAS = HUB | {"front": (5000, 3000, 4, "X"), "hall": (5000, 3000, 3, "hub")}


@pytest.mark.parametrize(
    ("stops", "tables", "change"),
    [
        ({}, {}, np.inf),
        ({}, {"transfers": RULES + "X,Y,"}, 3),
        ({}, {"transfers": RULES + "X,Y,2,90"}, 1.5),
        (AREAS, {}, 3),
        (AREAS, {"pathways": PATHWAYS + "front,hall,1,240\nY,hall,1,,120,100"}, 4 + 2),
        (AREAS, {"pathways": PATHWAYS + "front,hall,1,,,,5\nhall,Y,0"}, 1 + 3),
        (AREAS, {"pathways": PATHWAYS + "Y,front,0,60"}, np.inf),
    ],
)
def test_changes_away_from_the_streets(leg, stops, tables, change):
    assert cost(leg(OFF_STREET, stops, **tables)) == minutes(BUT_THE_WALK + change)


@pytest.mark.parametrize(
    ("platform", "route_type", "pathways", "out", "back"),
    [
        ((10_000, -400), 2, "", 4, 4),
        ((10_000, -400), 2, "door,Z,1,180", 3, 3),
        ((10_000, -400), 2, "Z,door,0,180", 3, np.inf),
        ((10_000, -20), 3, "door,Z,1,180", 3, 3),
        ((9700, 0), 1, "", 3, 3),
    ],
)
def test_platforms_are_reached_through_entrances(leg, platform, route_type, pathways, out, back):
    stops = {"Z": (*platform, 0, "end"), "end": (*platform, 1), "door": (10_000, 0, 2, "end")}
    runs = trips("R", "AZ", 20) + trips("S", "ZA", 20)
    built = leg(runs, stops, sites=[(10_000, 30)], route_type=route_type, pathways=PATHWAYS + pathways)
    assert [cost(built), cost(built, 2, 0), cost(built, 3, 0)] == minutes([34 + out, 34 + back, 32.3 + back])


@pytest.mark.parametrize(("route_type", "walk"), [(3, 0), (1, 6)])
def test_a_bus_bay_is_on_the_street_but_a_metro_platform_is_not(leg, route_type, walk):
    stops = {"Z": (10_000, 0, 0, "end"), "end": (10_000, 0, 1), "door": (9700, 0, 2, "end")}
    assert cost(leg(trips("R", "AZ", 20), stops, route_type=route_type)) == minutes(34 + walk)


def through(block="b{}", layover=2):
    return trips("W", "AM", 8, block=block) + trips("E", "MZ", 7, first=8 + layover, block=block)


ABOARD = 2 + 10 + 8 + 2 + 7 + 2
CHANGING = 2 + 10 + 8 + 3 + 12 + 7 + 2
"""The second line starts at 07:10, and so leaves five times in the hour."""


@pytest.mark.parametrize(
    ("runs", "rules", "expected"),
    [
        (through(), "", ABOARD),
        (through(block=""), "", CHANGING),
        (through(block="all"), "", CHANGING),
        (through(), "M,M,3", ABOARD),
        (through(), "\n".join(f",,5,,,,W{n},E{n}" for n in STARTS[:-1]), CHANGING),
        (through(block=""), "\n".join(f",,4,,,,W{n},E{n}" for n in STARTS[:-1]), ABOARD),
        (through(layover=30), "M,M,3", np.inf),
        (trips("W", "AX", 8, block="b{}") + trips("E", "YZ", 7, first=10, block="b{}"), "", np.inf),
    ],
)
def test_riders_stay_aboard_a_vehicle_that_runs_on(leg, runs, rules, expected):
    assert cost(leg(runs, transfers=RULES + rules)) == minutes(expected)


def test_only_the_vehicles_that_run_on_carry_riders_through(leg):
    runs = trips("W", "AM", 8, block="b{}") + trips("E", "MZ", 7, first=10, every=20, block="b{}")
    built = leg(runs, transfers=RULES + "M,M,3")
    assert [cost(built), cost(built, 0, 1)] == minutes([ABOARD + 10, 22])


def test_a_vehicle_that_only_turns_back_does_not_split_its_pattern(leg):
    built = leg(trips("W", "AZ", 8, block="b{}") + trips("E", "ZA", 7, first=10, every=20, block="b{}"))
    assert len(built.layout.service.patterns) == 2


@pytest.mark.parametrize("repeated", [False, True])
def test_a_ring_needs_no_block(leg, repeated):
    ring, frequencies = trips("O", "XZAX", 6), "trip_id,start_time,end_time,headway_secs\nO0,6:00:00,9:00:00,600"
    built = leg(ring[:1], frequencies=frequencies) if repeated else leg(trips("O", "XZAX", 6, first=-20))
    assert cost(built) == minutes(2 + 10 + 6 + 2 + 6 + 2)


@pytest.mark.parametrize(
    ("others", "wait"),
    [
        ([(route, f"{trip}b", *rest) for route, trip, *rest in trips("R", "AZ", 20)], 10),
        (trips("S", "AZ", 20), 10),
        (trips("S", "AMZ", 10), 10),
        (trips("S", "AZ", 20, every=20), 10),
        (trips("S", "AZ", 20, first=5), 5),
    ],
)
def test_vehicles_that_leave_together_do_not_shorten_the_wait(leg, others, wait):
    assert cost(leg(trips("R", "AZ", 20) + others)) == minutes(24 + wait)


def test_riders_choose_the_part_of_a_coupled_train_that_goes_their_way(leg):
    built = leg(trips("R", "AZ", 20) + trips("S", "AM", 9))
    assert [cost(built), cost(built, 0, 1)] == minutes([34, 23])


def test_a_line_that_stops_on_request_serves_the_streets_between_its_stops(leg):
    runs, routes = (
        trips("R", "AZ", 34, first=-20),
        "route_id,route_type,continuous_pickup,continuous_drop_off\nR,3,{},{}",
    )
    both, setting_down = leg(runs, routes=routes.format(0, 0)), leg(runs, routes=routes.format(1, 3))
    assert [cost(both, 0, 1), cost(both, 1, 2), cost(both)] == minutes([31, 31, 48])
    assert [cost(setting_down, 0, 1), cost(setting_down, 1, 2)] == minutes([31, np.inf])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"transfers": RULES + "M,Typo,3"}, "`to_stop_id` 'Typo' (from row 2)"),
        ({"transfers": RULES + "M,N,3,,Typo"}, "`from_route_id` 'Typo' (from row 2)"),
        ({"transfers": RULES + "M,,3"}, "row 2 lacks a stop"),
        ({"transfers": RULES + "M,N,2"}, "row 2 has type 2 but no `min_transfer_time`"),
        ({"pathways": PATHWAYS + "M,Typo,1"}, "'Typo'"),
    ],
)
def test_a_rule_that_cannot_be_followed_is_named(leg, tables, message):
    notes = Notes()
    assert cost(leg(WEST + EAST, notes=notes, **tables)) == minutes(BUT_THE_WALK + 3)
    assert any(message in text for text in notes.of_kind("warning"))


def test_a_new_site_needs_no_new_search_and_a_changed_feed_does(leg, monkeypatch):
    stops = {"Z": (10_000, -400, 0, "end"), "end": (10_000, -400, 1), "door": (10_000, 0, 2, "end")}
    runs, rules = through() + trips("S", "AM", 8), RULES + "M,M,2,60,S,E"
    first = cost(leg(runs, stops, transfers=rules))
    assert cost(leg(runs, stops, transfers=rules, pathways=PATHWAYS + "door,Z,1,60")) == minutes(first - 3)
    monkeypatch.delattr(StrategyRouter, "_search")
    again = leg(runs, stops, sites=[(0, 0)], transfers=rules)
    assert [cost(again), cost(again, 3)] == minutes([first, first - 2])
