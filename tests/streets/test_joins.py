"""Where lots and stops meet the streets."""

import shutil
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

from aeq_transfer import Study
from aeq_transfer.network.access import gives_access
from aeq_transfer.settings.network import Network
from tests.commands import command
from tests.street_networks import build, least, link, make_inputs, point
from tests.timetables import assign, line, make_leg, make_timetable, walkway

FAULTS = Path(__file__).with_name("faults")
STREETS = {"network": {"time": "t", "alpha": 0}, "choice": {"modes": ["car", "park_ride"]}}


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("lot_stop_detour", {"mean_time.park_ride": 4.04 + 0.75 + 5 + 8 + 1}),
        ("lot_on_motorway", {"mean_time.park_ride": 1.3 + 0.875 + 5 + 8 + 1, "car_distance": 65}),
        ("stop_wrong_bank", {"mean_time.transit": 18.125, "unserved": 30}),
        ("stop_on_centroid", {"trips.park_ride": 1000 / (1 + np.exp(-0.3))}),
    ],
)
def test_worked_cases(name, right):
    summary = Study.open(FAULTS / name).evaluate().summary
    assert {key: reduce(dict.get, key.split("."), summary) for key in right} == approx(right, rel=1e-3)


def test_results_show_each_join_and_the_mean_flow_along_a_split_link():
    result = Study.open(FAULTS / "lot_on_motorway").evaluate()
    lot = result.joins.query("kind == 'site' and joined_to == 'link'").set_index("mode")
    assert lot["distance"].to_dict() == approx({"car": 70, "walk": 70}, abs=0.1)
    assert set(lot["to_id"]) <= {"4", "5"}
    assert lot.to_crs(32632).length.tolist() == approx([70, 70], abs=0.1)

    result = Study.open(FAULTS / "lot_stop_detour").evaluate()
    split, trips = result.links.set_index("link_id").loc[4], result.summary["trips"]
    assert split["car_ab"] == approx(trips["car"] + trips["park_ride"] * 290 / 700, rel=1e-3)
    assert split["walk_ab"] == approx(trips["park_ride"] * 60 / 700, rel=1e-3)
    assert split["car_time_ab"] == approx(1.4)


def test_check_names_every_site_that_reaches_no_stop(tmp_path, capsys):
    study = shutil.copytree(FAULTS / "lot_stop_detour", tmp_path / "study")
    with (study / "sites.csv").open("a") as sites:
        sites.writelines(f"far{lot},park_ride,{10.06 + lot / 1000},45,10\n" for lot in range(12))
    printed = command(capsys, "check", study)
    said = " ".join((printed.out + printed.err).split())
    named = said.split("Nobody can use sites ")[1].split(": they reach no stop")[0]
    assert set(named.split(", ")) == {f"far{lot}" for lot in range(12)}


@pytest.mark.parametrize(
    ("field", "closed", "open_"),
    [
        ("link_type", ["motorway", "Freeway", "OnRamp", "off-ramp", "car_ferry", "centroid_connector"], ["trunk", ""]),
        ("link_type", ["Other Freeways and Expressways"], ["freeway frontage road", "Cambridge", "tramp"]),
        ("highway", ["primary_link", "['residential', 'motorway_link']", ["motorway"]], ["primary", None]),
        ("facility_type", ["ramp", "Interstate"], ["arterial", 3]),
        ("bridge", ["yes", "viaduct", "T", 1, True, "[nan, 'yes']"], ["no", "F", 0, 0.0, False, "", None, np.nan]),
        ("tunnel", ["yes"], ["building_passage"]),
    ],
)
def test_the_words_of_common_sources_close_a_link(field, closed, open_):
    links = pd.DataFrame({"link_type": ""} | {field: pd.Series([*closed, *open_], dtype=object)})
    assert gives_access(links, Network()).tolist() == [False] * len(closed) + [True] * len(open_)


def test_link_types_have_the_last_word_on_their_class():
    links = pd.DataFrame({"link_type": ["1", "expressway", "expressway"], "bridge": [0, 0, 1]})
    network = Network(link_types={"1": {"access": False}, "expressway": {"access": True}})
    assert gives_access(links, network).tolist() == [False, True, False]


def drive_to(lot, middle, nodes=None, shape=None):
    """Minutes from each end of a street at 500 m a minute, whose `middle` kilometre is from node 11 to node 12."""
    nodes = {1: (0, 0), 11: (1000, 0), 12: (2000, 0), 2: (3000, 0)} | (nodes or {})
    links = [*middle, link(1, 11, t=2), link(12, 2, t=2), link(11, 12, modes="t", t=1)]
    inputs = make_inputs(nodes, links, [1, 2], [{"site_id": "a", "kind": "park_ride", "at": lot}])
    if shape:
        inputs.links.loc[0, "geometry"] = shapely.LineString(map(point, shape))
    return least(build(inputs, **STREETS, transit={"source": "links"})[0], "car")[:, 2]


def test_a_street_drawn_as_two_one_way_links_is_joined_both_ways():
    twins = [link(11, 12, direction=1, t=2), link(12, 11, direction=1, t=2)]
    assert drive_to((1250, 50), twins) == approx([2.6, 3.6], rel=1e-4)


def test_a_lot_on_a_one_way_street_is_reached_round_the_block():
    block = [link(11, 12, direction=1, t=2), link(12, 13, t=2), link(13, 11, t=2)]
    assert drive_to((1250, -50), block, {13: (1500, 866)}) == approx([2.6, 6.6], rel=1e-4)


def test_a_lot_beside_an_unmarked_ramp_also_joins_the_street_close_by():
    ramp = [link(11, 12, t=2), link(11, 13, direction=1, t=2), link(13, 12, direction=1, t=0.2)]
    assert drive_to((1750, 80), ramp, {13: (2000, 100)})[1] == approx(2.5 + 0.16, rel=1e-4)


@pytest.mark.parametrize("backwards", [False, True])
def test_a_join_follows_the_line_of_a_link_whichever_way_it_is_drawn(backwards):
    shape = [(1000, 0), (1000, 500), (2000, 500), (2000, 0)][:: -1 if backwards else 1]
    minutes = drive_to((1100, 550), [link(11, 12, t=4, distance=2000)], shape=shape)
    assert minutes == approx([2 + 1.2 + 0.1, 2 + 2.8 + 0.1], rel=1e-4)


def ride(stop, links, nodes):
    """Minutes walked from zone 1 to `stop`, from which a bus runs to zone 2."""
    nodes = {1: (0, 0), 10: (100, 0), 11: (4000, 0), 2: (4100, 0)} | nodes
    inputs = make_inputs(nodes, [*links, walkway(11, 2)], [1, 2])
    leg = make_leg(inputs, make_timetable({"S": stop, "Z": (4000, 0)}, {"a": line("SZ", 5)}))
    return assign(leg)[0][0, 1] - 16


def test_a_stop_on_a_bridge_is_reached_from_its_end():
    links = [walkway(1, 10), walkway(10, 12, bridge="yes", distance=2000), walkway(12, 11)]
    assert ride((400, 0), links, {12: (1100, 0)}) == approx(1 + 3)


def test_a_stop_at_a_centroid_is_not_reached_by_way_of_its_connector():
    links = [walkway(1, 10, link_type="centroid_connector", distance=900), walkway(10, 11)]
    assert ride((0, 20), links, {}) == approx(0.2, rel=1e-3)


def test_a_stop_joins_its_own_bank_even_if_that_is_a_small_network_apart():
    south = [walkway(1, 10), walkway(10, 12), *(walkway(node, node + 1) for node in range(20, 30)), walkway(20, 11)]
    north = {20 + step: (4000 - 2000 * step, 120) for step in range(11)}
    assert ride((500, 5), south, north | {12: (1500, 0)}) == approx(5.05, rel=1e-4)
