import numpy as np
import pytest
from aequilibrae.paths import VDF

from aeq_transfer.errors import InputError
from tests.street_networks import build, link, make_inputs

NODES = {1: (0, 0), 2: (1000, 0)}


def car_arcs(fields, occupancy=1, **network):
    inputs = make_inputs(NODES, [link(1, 2, direction=1, t=3) | fields], (1, 2))
    built, notes = build(inputs, network={"time": "t"} | network, choice={"occupancy": occupancy})
    return built.legs["car"].arcs, notes


@pytest.mark.parametrize("vehicles", [100.0, 1000.0, 2500.0])
@pytest.mark.parametrize(
    ("vdf", "parameters"),
    [
        ("bpr", {"alpha": 0.15, "beta": 4.0}),
        ("bpr2", {"alpha": 0.5, "beta": 2.0}),
        ("conical", {"alpha": 4.0, "beta": 7 / 6}),
        ("inrets", {"alpha": 0.8}),
        ("inrets", {"alpha": 0.0}),
        ("akcelik", {"alpha": 0.25, "tau": 3.2, "length": 60.0}),
    ],
)
def test_congested_times_match_aequilibrae(vdf, parameters, vehicles):
    fields = {"capacity_ab": 800, "capacity_ba": None, "buses": 150}
    arcs, _ = car_arcs(fields, 1.4, vdf=vdf, capacity_factor=2, background="buses", **parameters)
    function, expected = VDF(), np.zeros(1)
    function.function = vdf
    values = (vehicles + 150, 1600.0, 3.0, *parameters.values())
    function.apply_vdf(expected, *(np.array([value]) for value in values), 1)
    assert arcs.times(np.array([vehicles * 1.4])) == pytest.approx(expected, rel=1e-12)


def test_capacity_comes_from_own_lanes_before_those_of_the_link_type():
    network = {"alpha": 0.15, "beta": 4, "link_types": {"main": {"lanes": 2, "lane_capacity": 900}}}
    for fields, expected in (({}, 1800), ({"lanes_ab": 0.5}, 450), ({"lanes_ab": 3, "capacity": 100}, 100)):
        assert car_arcs({"link_type": "main"} | fields, **network)[0].delay.capacity.tolist() == [expected]


@pytest.mark.parametrize("fields", [{"a": 0}, {"a": 1, "t": 0}, {"a": 1, "link_type": "back"}])
def test_links_that_cannot_be_delayed_need_no_capacity(fields):
    arcs, _ = car_arcs(fields | {"b": None}, alpha="a", beta="b", link_types={"back": {"congested": False}})
    assert len(arcs.delay.index) == 0


def test_capacities_without_alpha_are_not_ignored_in_silence():
    arcs, notes = car_arcs({"capacity": 500})
    assert len(arcs.delay.index) == 0
    assert "never congested" in notes.of_kind("warning")[0]


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ({"alpha": 0.15}, "needs `network.beta`"),
        ({"alpha": 0.15, "beta": 0.5}, "link 1: bpr needs a `beta` of at least 1"),
        ({"alpha": "blank", "beta": 4}, "link 1: `blank` is blank"),
        ({"vdf": "inrets", "alpha": 1.2}, "from 0 to 1"),
        ({"vdf": "conical", "alpha": 4, "beta": 4}, "negative time"),
        ({"vdf": "akcelik", "length": 1}, "needs `network.tau`"),
        ({"alpha": 0.15, "beta": 4, "capacity": "capcity"}, "Did you mean `capacity`"),
    ],
)
def test_bad_parameters_are_refused(network, message):
    with pytest.raises(InputError, match=message):
        car_arcs({"capacity": 500, "blank": None}, **network)


def test_transit_capacity_is_persons_whatever_the_occupancy_of_cars():
    inputs = make_inputs(NODES, [link(1, 2, direction=1, modes="ct", t=3, capacity=500, other=99)], (1, 2))
    network = {"time": "t", "alpha": 1, "beta": 1, "capacity_factor": 2, "background": "other"}
    built, _ = build(inputs, network=network, transit={"source": "links"}, choice={"occupancy": 2})
    assert built.legs["transit"].arcs.times(np.array([1000.0])) == pytest.approx([6])
