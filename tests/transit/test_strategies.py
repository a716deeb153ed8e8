"""Answers worked by hand on a corridor, whose zones are each two minutes' walk from a stop."""

import numpy as np
import pytest
from pytest import approx

from aeq_transfer.errors import InputError
from aeq_transfer.notes import Notes
from aeq_transfer.schema.run import LINES
from tests.street_networks import make_inputs
from tests.timetables import assign, corridor, line, make_leg, make_timetable, walkway

STOPS = {"A": (0, 0), "M": (5000, 0), "N": (5500, 0), "Z": (10_000, 0)}
END_TO_END = [[0, 0, 120], [0, 0, 0], [0, 0, 0]]
CHANGE = {"west": line("AM", 8), "east": line("NZ", 7, every=6)}
"""Walk 2, wait 10, ride 8, walk 5, wait 6, ride 7, walk 2."""


def leg_of(lines, stops=STOPS, stations=None, **options):
    return make_leg(corridor(), make_timetable(stops, lines, stations), **options)


def cost(lines, stops=STOPS, **options):
    return assign(leg_of(lines, stops, **options))[0][0, 2]


def boardings(leg):
    return leg.lines(assign(leg, END_TO_END)[1]).set_index("pattern_id")["boardings"].to_dict()


def test_five_lines_every_ten_minutes_beat_one():
    five = {name: line("AZ", 20) for name in "abcde"}
    assert cost({"a": line("AZ", 20)}) == approx(2 + 10 + 20 + 2)
    assert cost(five) == approx(2 + 2 + 20 + 2)
    assert boardings(leg_of(five)) == approx(dict.fromkeys(five, 24))


def test_a_slower_line_is_taken_only_if_it_beats_waiting_for_the_fast_one():
    lines = {"fast": line("AZ", 20), "slower": line("AZ", 26, every=5), "slowest": line("AZ", 28, every=2)}
    assert cost(lines) == approx(4 + (1 + 20 / 10 + 26 / 5) / (1 / 10 + 1 / 5))
    assert boardings(leg_of(lines)) == approx({"fast": 40, "slower": 80, "slowest": 0})


def test_the_example_of_spiess_and_florian_takes_27_75_minutes():
    stops = {"A": (0, 0), "X": (3000, 5000), "Y": (6000, 5000), "B": (10_000, 0)}
    lines = {
        "1": line("AB", 25, 12),
        "2": line("AXY", [7, 6], 12),
        "3": line("XYB", [4, 4], 30),
        "4": line("YB", 10, 6),
    }
    leg = leg_of(lines, stops, transit={"wait_factor": 0.5})
    assert assign(leg)[0][0, 2] == approx(4 + 27.75)
    assert boardings(leg) == approx({"1": 60, "2": 60, "3": 10, "4": 50})


@pytest.mark.parametrize(
    ("tables", "felt", "spent"),
    [
        ({}, 40, 40),
        ({"costs": {"walk_weight": 2}}, 49, 40),
        ({"costs": {"wait_weight": 1.5}}, 48, 40),
        ({"costs": {"transfer_penalty": 4}}, 44, 40),
        ({"costs": {"boarding_fare": 1.5, "value_of_time": 30}}, 46, 40),
        ({"transit": {"wait_factor": 0.5}, "costs": {"wait_weight": 3}}, 48, 32),
    ],
)
def test_weights_and_charges_change_the_cost_but_not_the_time(tables, felt, spent):
    leg = leg_of(CHANGE, **tables)
    routes = leg.router.routes([leg.arcs.time + leg.arcs.penalty], 5)
    assert routes.route_sums(leg.arcs.time + leg.arcs.penalty)[routes.pair == 2] == approx([felt])
    assert routes.route_sums(leg.arcs.time)[routes.pair == 2] == approx([spent])


def test_a_transfer_penalty_makes_the_direct_line_win():
    lines = CHANGE | {"direct": line("AZ", 39)}
    assert boardings(leg_of(lines)) == approx({"west": 120, "east": 120, "direct": 0})
    assert boardings(leg_of(lines, costs={"transfer_penalty": 24})) == approx({"west": 0, "east": 0, "direct": 120})


def test_dwell_delays_only_those_who_stay_on_board():
    costs = assign(leg_of({"a": line("AMZ", [8, 9], dwell=[3, 1])}))[0]
    assert [costs[0, 1], costs[1, 2], costs[0, 2]] == approx([14 + 8, 14 + 9, 14 + 8 + 1 + 9])


def test_a_leg_boards_even_where_walking_is_quicker():
    assert cost({"crawler": line("AZ", 500)}) == approx(514)


def test_nobody_boards_or_alights_where_that_is_not_offered():
    express = line("AMZ", [8, 9], pick_up=[True, False], drop_off=[False, True])
    costs = assign(leg_of({"a": express}, costs={"max_walk": 10}))[0]
    assert [costs[0, 1], costs[1, 2], costs[0, 2]] == approx([np.inf, np.inf, 31])


@pytest.mark.parametrize("ends", ["SZ", "AT"])
def test_max_walk_binds_at_each_end_and_cannot_be_dodged_through_a_nearer_stop(ends):
    stops = STOPS | {"P": (500, 0), "S": (1000, 0), "T": (9000, 0), "U": (9500, 0), "far": (0, 9000)}
    lines = {"main": line(ends, 20)} | {stop: line([stop, "far"], 5) for stop in "APUZ"}
    assert cost(lines, stops, costs={"max_walk": 12, "walk_weight": 2}) == approx(2 * 14 + 30)
    assert cost(lines, stops, costs={"max_walk": 11.9}) == np.inf


def test_zones_with_no_stop_in_reach_are_counted():
    notes = Notes()
    leg_of({"a": line("AZ", 20)}, {"A": (0, 0), "Z": (10_000, 0)}, notes=notes, costs={"max_walk": 5})
    assert any("1 of 3 zones" in text and "costs.max_walk" in text for text in notes.of_kind("warning"))


@pytest.mark.parametrize(
    ("second", "stations", "between"),
    [
        ((5000, 3000), {}, 0),
        ((5040, 3000), {}, 0.4),
        ((5300, 3000), {"X": "hub", "Y": "hub"}, 3),
        ((5300, 3000), {}, np.inf),
    ],
)
def test_outside_the_streets_people_change_only_nearby_or_within_a_station(second, stations, between):
    stops = STOPS | {"X": (5000, 3000), "Y": second}
    lines = {"out": line("AX", 8), "back": line("YZ", 7)}
    assert cost(lines, stops, stations=stations, costs={"max_walk": 30}) == approx(39 + between)


def test_a_stop_outside_the_streets_is_ridden_through_but_not_walked_to():
    notes = Notes()
    stops = {"A": (0, 0), "X": (5000, -250), "Z": (10_000, 0)}
    costs = assign(leg_of({"a": line("AXZ", [8, 9])}, stops, notes=notes))[0]
    assert [costs[0, 2], costs[0, 1]] == approx([31, np.inf])
    assert any("1 of 3 stops" in text for text in notes.of_kind("assumption"))


def test_a_stop_beside_a_long_link_joins_its_nearest_point():
    assert cost({"a": line("SZ", 20)}, STOPS | {"S": (240, 70)}) == approx(2 + 2.4 + 0.7 + 10 + 20 + 2)


def test_sites_walk_to_the_street_or_straight_to_a_stop_beside_them():
    stops = STOPS | {"X": (5000, 3000)}
    sites = [(500, 100), (0, -30), (5000, 3150), None]
    costs = assign(leg_of({"a": line("AXZ", [8, 9])}, stops, sites=sites, costs={"walk_weight": 2}))[0]
    assert costs[3:, 2] == approx([2 * 8 + 27, 2 * 2.3 + 27, 2 * 3.5 + 19, np.inf])


@pytest.mark.parametrize(("through", "walk"), [(False, 20), (True, 2)])
def test_walks_pass_through_a_centroid_only_if_allowed(through, walk):
    nodes = {1: (0, 200), 2: (1000, 100), 3: (9000, 200), 10: (0, 0), 11: (2000, 0), 12: (9000, 0)}
    links = [walkway(1, 10), walkway(10, 11), walkway(11, 12), walkway(12, 3)]
    links += [walkway(10, 2, distance=100), walkway(2, 11, distance=100)]
    timetable = make_timetable({"S": (2000, 0), "Z": (9000, 0)}, {"a": line("SZ", 5)})
    leg = make_leg(make_inputs(nodes, links, [1, 2, 3]), timetable, network={"through_centroids": through})
    assert assign(leg)[0][0, 2] == approx(2 + walk + 15 + 2)


def test_access_transfer_and_egress_load_the_streets_walked():
    leg = leg_of(CHANGE)
    flows, streets = leg.walk_flows(assign(leg, END_TO_END)[1]), leg.layout.walk.arcs
    walked = {(streets.link[arc], streets.forward[arc]): flows[arc] for arc in np.flatnonzero(flows)}
    assert walked == approx({(20, True): 120, (10, True): 120, (22, False): 120})


def test_lines_report_boardings_and_the_busiest_hop():
    leg = leg_of({"a": line("AMZ", [8, 9])})
    lines = leg.lines(assign(leg, [[0, 30, 120], [0, 0, 60], [0, 0, 0]])[1])
    assert list(lines.columns) == [column.name for column in LINES if column.name != "boardings_change"] + ["geometry"]
    assert lines.loc[0, ["departures", "boardings", "peak_flow", "peak_load"]].tolist() == approx([6, 210, 180, 0.6])


def test_crowding_is_felt_but_takes_no_time():
    leg = leg_of({"a": line("AZ", 20)}, transit={"crowding": 0.5, "crowding_power": 3})
    flow = assign(leg, END_TO_END)[1]
    assert flow @ leg.arcs.costs(flow) / 120 == approx(34 + 20 * 0.5 * (120 / 300) ** 3)
    assert flow @ leg.arcs.times(flow) / 120 == approx(34)


def test_a_repeated_strategy_counts_once_and_several_earn_no_bonus():
    leg = leg_of(CHANGE | {"direct": line("SZ", 21)}, STOPS | {"S": (500, 0)})
    costs, direct = leg.arcs.time + leg.arcs.penalty, np.zeros(len(leg.arcs))
    direct[leg.layout.numbers["board"][leg.layout.service.hops["pattern_id"] == "direct"]] = 1
    transfer = np.isin(np.arange(len(costs)), leg.layout.numbers["transfer"])
    routes = leg.router.routes([costs + direct * minutes for minutes in (1, 2, 3)] + [costs + transfer], 5)
    own = routes.pair == 2
    assert routes.route_sums(costs)[own] == approx([40, 40])
    assert np.exp(routes.log_weight[own]) == approx([0.5, 0.5])
    assert (leg.router.routes([costs + transfer, costs + direct], 1).pair == 2).sum() == 1


def test_the_export_draws_stops_hops_and_added_walks():
    layers = leg_of(CHANGE, sites=[(500, 100)]).layers()
    assert layers["stops"]["on_street"].all()
    assert layers["hops"].set_index("line")["capacity"].to_dict() == {"west": 300, "east": 500}
    walks = layers["stop_walks"].set_index("kind")
    assert walks.loc["site_to_street", "time"] == approx(1)
    assert walks.to_crs(32631).length["site_to_street"] == approx(100, rel=0.01)


def test_a_timetable_of_another_city_is_a_fault():
    with pytest.raises(InputError, match="No transit stop is within"):
        leg_of({"a": line("AZ", 20)}, {"A": (0, 90_000), "Z": (10_000, 90_000)})


def test_a_boarding_fare_needs_a_value_of_time():
    with pytest.raises(InputError, match="value_of_time"):
        leg_of(CHANGE, costs={"boarding_fare": 2})


def test_a_network_closed_to_walking_is_a_fault():
    inputs = corridor()
    inputs.links["modes"] = "c"
    with pytest.raises(InputError, match="walk"):
        make_leg(inputs, make_timetable(STOPS, CHANGE))


@pytest.mark.parametrize("options", [{"costs": {"max_walk": 0.1}}, {"lines": {"a": line("AZ", 20, pick_up=False)}}])
def test_a_leg_that_connects_nothing_has_no_routes_and_no_flow(options):
    leg = leg_of(**{"lines": CHANGE} | options)
    costs, flow = assign(leg, END_TO_END)
    routes = leg.router.routes([leg.arcs.time, 2 * leg.arcs.time], 5)
    assert np.isinf(costs).all()
    assert not flow.any()
    assert len(routes.pair) == len(routes.log_weight) == len(routes.route_sums(leg.arcs.time)) == 0
