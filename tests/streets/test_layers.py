import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aeq_transfer.errors import InputError
from tests.street_networks import build, grid, least, link, make_inputs

LINE = {1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (3000, 0)}
TIMED = {"time": "t", "alpha": 0}


def car_costs(links, zones=(1, 2), **network):
    return least(build(make_inputs(LINE, links, zones), network=TIMED | network)[0], "car")


def faults(inputs, **tables):
    with pytest.raises(InputError) as caught:
        build(inputs, **tables)
    return caught.value.faults


@pytest.mark.parametrize(("direction", "there", "back"), [(0, 2, 5), (1, 2, np.inf), (-1, np.inf, 5)])
def test_each_direction_takes_its_own_field(direction, there, back):
    costs = car_costs([link(1, 2, direction=direction, t_ab=2, t_ba=5)])
    assert (costs[0, 1], costs[1, 0]) == (there, back)


def test_paths_pass_through_centroids_only_when_allowed():
    links = [link(1, 2, t=1), link(2, 3, t=1), link(1, 4, t=5), link(4, 3, t=5)]
    assert car_costs(links, (1, 2, 3))[0].tolist() == [0, 1, 10]
    assert car_costs(links, (1, 2, 3), through_centroids=True)[0].tolist() == [0, 1, 2]


def test_parallel_links_self_loops_zero_times_and_large_ids_just_work():
    big = 2**40
    nodes = {big + node: xy for node, xy in LINE.items()}
    links = [link(1, 3, t=0), link(3, 4, t=7), link(3, 4, t=4), link(4, 4, t=None), link(4, 2, t=0)]
    links = [row | link(row["a_node"] + big, row["b_node"] + big, link_id=big + n) for n, row in enumerate(links)]
    network, notes = build(make_inputs(nodes, links, (big + 1, big + 2)), network=TIMED)
    assert least(network, "car")[0, 1] == 4
    assert set(network.layers()["arcs"]["link_id"] - big) == {0, 1, 2, 4}
    assert not notes.items


def test_times_come_from_own_speed_before_that_of_the_link_type():
    links = [link(1, 3, speed=60, link_type="main"), link(3, 2, speed=0, link_type="Main")]
    network, notes = build(
        make_inputs(LINE, links, (1, 2)),
        network={"alpha": 0, "speed_factor": 0.5, "link_types": {"main": {"speed": 20}}},
    )
    assert least(network, "car")[0, 1] == pytest.approx(2 / 30 * 60 + 1 / 20 * 60)
    assert "1 car links take their speed from `network.link_types`." in notes.of_kind("assumption")


def test_all_missing_values_are_reported_together_with_ids_and_remedies():
    links = [
        link(1, 3, link_id=71, modes="cb", link_type="lane", t=None, capacity=900),
        link(3, 4, link_id=72, link_type="lane", t=1),
        link(4, 2, link_id=73, t=-1, capacity="many"),
    ]
    found = "\n".join(faults(make_inputs(LINE, links, (1, 2)), network={"time": "t", "alpha": 0.15, "beta": 4}))
    assert "Car link 71: no travel time" in found
    assert "Car link 72: no capacity" in found
    assert "type (lane) `lanes` and `lane_capacity`" in found
    assert "Car link 73: `t` is negative" in found
    assert "Car link 73: `capacity` is not a finite number" in found
    assert "Bike link 71: no travel time" in found
    assert "network.bike_speed" in found


def test_a_misspelt_field_is_one_fault_that_suggests_the_right_one():
    inputs = make_inputs(LINE, [link(1, 2, free_time_ab=1, free_time_ba=1)], (1, 2))
    (fault,) = faults(inputs, network={"time": "freetime"})
    assert "Did you mean `free_time`?" in fault


def test_a_misspelt_link_type_and_speeds_in_other_units_are_warned_of():
    inputs = make_inputs(LINE, [link(1, 2, speed=50_000, link_type="primary")], (1, 2))
    warnings = build(inputs, network={"alpha": 0, "link_types": {"primry": {"speed": 40}}})[1].of_kind("warning")
    assert "Did you mean `primary`?" in warnings[0]
    assert "km/h" in warnings[1]


def test_link_types_derive_a_walk_network_that_can_ignore_one_way_streets():
    links = [link(1, 2, direction=1, link_type="street", w_ab=9), link(1, 2, link_type="motorway", w_ab=1, w_ba=1)]
    network = {"walk_time": "w", "link_types": {"street": {"walk": True}}}
    for two_way, back in ((False, np.inf), (True, 9)):
        built, _ = build(
            make_inputs(LINE, links, (1, 2)), network=network | {"two_way_walking": two_way}, choice={"modes": ["walk"]}
        )
        assert least(built, "walk").tolist() == [[0, 9], [back, 0]]


def test_link_types_can_close_links():
    links = [link(1, 2, t=1, link_type="mall"), link(1, 2, t=6)]
    assert car_costs(links, link_types={"mall": {"car": False}})[0, 1] == 6


def test_occupants_share_tolls_and_running_costs_and_walking_is_weighted():
    network, _ = build(
        make_inputs(LINE, [link(1, 3, modes="cw", t=4, toll_ab=3, toll_ba=None)], (1, 3)),
        network=TIMED | {"walk_speed": 6},
        costs={"value_of_time": 12, "toll": "toll", "car_per_km": 0.5, "walk_weight": 1.5},
        choice={"modes": ["car", "walk"], "occupancy": 2},
    )
    assert least(network, "car") == pytest.approx(np.array([[0, 4 + (3 + 1) / 2 * 5], [4 + 1 / 2 * 5, 0]]))
    assert least(network, "walk")[0, 1] == pytest.approx(30)
    assert network.legs["walk"].arcs.time == pytest.approx([20, 20])


def test_default_modes_are_those_that_the_study_allows_but_walking():
    links = [link(1, 3, modes="cwt", t=1), link(3, 2, modes="cwt", t=1)]
    sites = [{"site_id": "a", "kind": "park_ride", "node_id": 3}, {"site_id": "b", "kind": "bike_ride", "node_id": 3}]
    inputs, network = make_inputs(LINE, links, (1, 2), sites), TIMED | {"walk_time": "t"}
    built, notes = build(inputs, network=network, transit={"source": "links"})
    assert built.modes == ("car", "transit", "park_ride")
    assert set(built.legs) == {"car", "transit"}
    assert "sites b, because bike_ride is not on offer" in notes.of_kind("warning")[0]
    assert build(inputs, network=network)[0].modes == ("car",)
    assert "transit.source" in faults(inputs, network=network, choice={"modes": ["transit"]})[0]


@given(st.randoms(use_true_random=False))
def test_renumbering_and_reordering_cannot_change_how_ties_break(random):
    nodes, links = grid(4, t=1)
    zones = [100, 103, 112, 115]

    def flows(nodes, links, zones):
        network, _ = build(make_inputs(nodes, links, zones), network=TIMED)
        leg = network.legs["car"]
        flow = leg.router.assign(leg.arcs.time, np.arange(16.0).reshape(4, 4))[1]
        return dict(zip((line.wkt for line in network.layers()["arcs"].geometry), flow, strict=True))

    others = [node for node in nodes if node not in zones]
    ids = dict(zip(others, random.sample(range(1, 99), len(others)), strict=True)) | {z: z * 7 for z in zones}
    shuffled = {ids[node]: nodes[node] for node in random.sample(list(nodes), len(nodes))}
    turned = [random.sample([ids[row["a_node"]], ids[row["b_node"]]], 2) for row in random.sample(links, len(links))]
    assert flows(shuffled, [link(*ends, t=1) for ends in turned], [ids[z] for z in zones]) == flows(nodes, links, zones)
