"""The car and transit legs of Park-and-Ride trips, as matrices between zones."""

import numpy as np
import pandas as pd
import pytest
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

from tests.behaviour.oracle import Oracle
from tests.behaviour.studies import corridor, evaluate, random_study


@pytest.mark.parametrize("seed", [0, 1])
def test_each_leg_holds_the_trips_of_the_brute_force_paths_and_they_return_by_the_same_site(seed):
    study, design = random_study(seed)
    result, oracle = evaluate(study, design), Oracle(**study, capacity=design)
    zone_of, zones = result.sites.set_index("site_id")["zone_id"], result.zones["zone_id"].tolist()
    expected = {leg: np.zeros((3, 3)) for leg in ("car_out", "transit_out", "transit_return", "car_return")}
    for path, persons in zip(oracle.paths, oracle.solve(Oracle(**study).solve()).flow, strict=True):
        if path.mode == "park_ride":
            ends = path.origin, zone_of[oracle.sites[path.site]["site_id"]], path.destination
            home, site, work = map(zones.index, ends)
            expected["car_out"][home, site] += persons / oracle.occupancy
            expected["transit_out"][site, work] += persons
            expected["transit_return"][work, site] += persons
            expected["car_return"][site, home] += persons / oracle.occupancy
    for leg, trips in expected.items():
        assert trips.sum() > 1
        assert result.matrices[f"park_ride_{leg}"] == pytest.approx(trips, abs=1e-5)


def assign(links, zones, path, core):
    """Vehicles by `link_id` and direction, from AequilibraE's own assignment of one core of an OMX file."""
    graph = Graph()
    graph.network, graph.mode = links, "c"
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(True)
    matrix = AequilibraeMatrix()
    matrix.load(path)
    matrix.computational_view([core])
    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("car", graph, matrix)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": 0.15, "beta": 4.0})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("all-or-nothing")
    assignment.set_cores(1)
    assignment.execute()
    return assignment.results().fillna(0)


def test_aequilibrae_assigns_the_exported_car_legs_to_the_roads_that_they_used(tmp_path):
    """Zone 7 lies beside the station, on a road of its own."""
    study = corridor({"choice.modes": ["transit", "park_ride"]})
    links, nodes = study["links"], study["nodes"].set_index("node_id")
    links.loc[len(links)] = links.loc[3].to_dict() | {"link_id": 7, "a_node": 10, "b_node": 7, "time": 1}
    links.loc[links["modes"] == "c", "direction"] = 0
    nodes.loc[7] = nodes.loc[10] + [0.0005, 0, 1]
    result = evaluate(
        study | {"nodes": nodes.reset_index(), "zones": pd.DataFrame({"zone_id": [1, 2, 7]})}, {"lot": 80}
    )
    [path] = result.export(tmp_path / "run.omx")
    assert result.sites.set_index("site_id").at["lot", "zone_id"] == 7
    assert result.links.set_index("link_id").at[4, "car_ab"] == pytest.approx(80)

    roads = links.loc[links["modes"] == "c", ["link_id", "a_node", "b_node", "direction", "time"]].assign(capacity=1e3)
    out, back = (assign(roads, np.array([1, 2, 7]), path, f"park_ride_car_{way}") for way in ("out", "return"))
    assert out.loc[[1, 4], ["PCE_AB", "PCE_BA"]].to_numpy() == pytest.approx(np.array([[0, 0], [80, 0]]))
    assert back.loc[[1, 4], ["PCE_AB", "PCE_BA"]].to_numpy() == pytest.approx(np.array([[0, 0], [0, 80]]))
