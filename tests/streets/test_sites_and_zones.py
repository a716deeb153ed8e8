import numpy as np
import pytest

from aeq_transfer.errors import InputError
from tests.street_networks import build, grid, least, link, make_inputs

TIMES = {"time": "t", "bike_time": "t", "walk_time": "t", "alpha": 0}
LINKS = {"source": "links"}


def town(sites=(), nodes=None, links=(), zones=(), zone_points=None):
    """A 3 km grid with a line along its south side, and zones 1 and 2 at the ends of that line."""
    streets, rows = grid(4, modes="cbw", t=2)
    rows += [link(1, 100, modes="cbw", t=1), link(2, 103, modes="cbw", t=1), link(100, 103, modes="t", t=3), *links]
    streets |= {1: (-500, 0), 2: (3500, 0)} | (nodes or {})
    return make_inputs(streets, rows, [1, 2, *zones], sites, zone_points)


def site(name, kind="park_ride", **where):
    return {"site_id": name, "kind": kind, **where}


STRANDED = {
    "nodes": {3: (0, 3500), 4: (3000, 3250), 90: (3000, 3300)},
    "links": [link(112, 3, direction=1, t=1), link(4, 90, t=1)],
    "zones": [3, 4, 5],
    "zone_points": {5: (1000, -1000)},
}


def test_stranded_zones_are_named_and_stay_stranded_by_default():
    network, notes = build(town(**STRANDED), network=TIMES, choice={"modes": ["car"]})
    assert "Zones 3, 4, 5 are stranded" in notes.of_kind("warning")[0]
    assert np.isinf(least(network, "car")[2:, 0]).all()
    assert "connectors" not in network.layers()


def test_connectors_join_stranded_zones_to_the_main_network_in_the_directions_that_they_lack():
    inputs = town(**STRANDED)
    network, notes = build(inputs, network=TIMES | {"connectors": True}, choice={"modes": ["car"]})
    costs = least(network, "car")
    # The grid runs at 500 m a minute. Zone 3 keeps its own way in, and zone 4 ignores the island beside it.
    assert costs[2:, 0] == pytest.approx([1 + 6 + 1, 0.5 + 12 + 1, 2 + 2 + 1], rel=1e-4)
    assert costs[0, 2:] == pytest.approx([8, 13.5, 5], rel=1e-4)
    assert len(network.layers()["connectors"]) == 5
    assert "Stranded zones 3, 4, 5" in notes.of_kind("assumption")[0]
    assert not notes.of_kind("warning")


def test_a_corner_that_shares_a_zones_id_is_not_its_centroid():
    inputs = town(zones=[115], zone_points={115: (0, -500)})
    network, _ = build(inputs, network=TIMES | {"connectors": True}, choice={"modes": ["car"]})
    assert least(network, "car")[0, 2] == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize("routes", ["all", 3])
def test_a_transit_leg_boards_even_where_walking_is_quicker(routes):
    nodes = {1: (0, 0), 2: (900, 0), 3: (100, 100), 4: (800, 100)}
    walks = [link(a, b, direction=1, modes="w", t=1) for a, b in ((1, 2), (1, 3), (3, 4), (4, 2))]
    inputs = make_inputs(nodes, [*walks, link(3, 4, direction=1, modes="t", t=20)], (1, 2))
    network, _ = build(inputs, network=TIMES, transit=LINKS, choice={"routes": routes})
    assert least(network, "transit").tolist() == [[np.inf, 22], [np.inf, np.inf]]


def test_max_walk_is_refused_for_transit_from_links():
    with pytest.raises(InputError, match="max_walk"):
        build(town(), network=TIMES, transit=LINKS, costs={"max_walk": 10})


def test_a_point_joins_past_an_island_and_pays_for_the_gap():
    island = {"nodes": {90: (1110, 1400), 91: (1150, 1400)}, "links": [link(90, 91, modes="cw", t=1)]}
    inputs = town([site("a", at=(1100, 1400)), site("b", at=(0, 3490))], **island)
    network, notes = build(inputs, network=TIMES, transit=LINKS)
    assert network.snap_distance == pytest.approx([100, 490], rel=1e-3)
    assert least(network, "car")[0, 2:] == pytest.approx([5 + 0.8 + 0.2, 7 + 0.98], rel=1e-4)
    assert least(network, "transit")[2:, 1] == pytest.approx([1 + 4 + 3 + 1, 0.98 + 6 + 3 + 1], rel=1e-4)
    assert all("Sites b (490 m) are far" in warning for warning in notes.of_kind("warning"))
    assert len(notes.of_kind("warning")) == 2
    assert network.layers()["transfer_links"]["site_id"].tolist() == ["a", "b"]


def test_a_site_is_reached_only_in_the_layer_of_its_kind():
    sites = [site("a", node_id=101), site("b", "bike_ride", node_id=101), site("c", "kiss_ride", node_id=101)]
    network, _ = build(town(sites), network=TIMES, transit=LINKS)
    assert least(network, "car")[0, 2:].tolist() == [3, np.inf, 3]
    assert least(network, "bike")[0, 2:].tolist() == [np.inf, 3, np.inf]


def test_a_site_may_lie_at_a_centroid():
    network, notes = build(town([site("a", node_id=1)]), network=TIMES, transit=LINKS)
    assert least(network, "car")[:, 2].tolist() == [0, 8]
    assert least(network, "transit")[2].tolist() == [np.inf, 5]
    assert not notes.of_kind("warning")


def test_a_site_at_a_node_that_nobody_can_drive_to_is_named():
    inputs = town([site("a", node_id=90)], {90: (0, 100)}, [link(90, 100, modes="w", t=1)])
    network, notes = build(inputs, network=TIMES, transit=LINKS)
    assert np.isinf(least(network, "car")[:, 2]).all()
    assert "Nobody can use sites a: they have no connection with the car network" in notes.of_kind("warning")[0]


def test_distances_are_right_across_the_date_line():
    inputs = town([site("a", at=(1100, 1400))])
    for table in (inputs.links, inputs.nodes, inputs.zones, inputs.sites):
        table.geometry = table.geometry.transform(lambda xy: np.c_[(xy[:, 0] + 359.99) % 360 - 180, xy[:, 1]])
    assert build(inputs, network=TIMES, transit=LINKS)[0].snap_distance == pytest.approx([100], rel=1e-3)
