"""The peer: AequilibraE's biconjugate Frank-Wolfe assignment."""

import time

import numpy as np
import pandas as pd
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

from benchmarks.tntp import Network


def bfw_seconds(network: Network, cores: int = 1, gap: float = 1e-4) -> float:
    """The time of `execute` alone: building the graph and the matrix is not counted."""
    return assign([traffic_class(network, "car")], cores, gap)[0]


def traffic_class(network: Network, name: str, share: float = 1, pce: float = 1, per_minute: float = 1) -> TrafficClass:
    """A `share` of the network's trips, to whom a minute is worth `per_minute` of its charges."""
    zones = network.nodes.loc[network.nodes["is_centroid"], "node_id"].to_numpy()
    graph = Graph()
    fields = ["link_id", "a_node", "b_node", "direction", "capacity", "free_flow_time", "b", "power", "charge"]
    # AequilibraE refuses a free-flow time of zero, which the connectors have.
    graph.network = network.links[fields].assign(free_flow_time=network.links["free_flow_time"].clip(lower=1e-6))
    graph.prepare_graph(zones)
    graph.set_graph("free_flow_time")
    graph.set_blocked_centroid_flows(not network.through_centroids)

    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=[name], memory_only=True)
    matrix.index[:] = zones
    matrix.matrices[:] = 0
    demand = network.demand
    matrix.matrices[np.searchsorted(zones, demand["origin"]), np.searchsorted(zones, demand["destination"]), 0] = (
        share * demand["trips"]
    )
    matrix.computational_view([name])

    vehicles = TrafficClass(name, graph, matrix)
    vehicles.set_fixed_cost("charge")
    vehicles.set_pce(pce)
    vehicles.set_vot(per_minute)
    return vehicles


def assign(classes: list[TrafficClass], cores: int = 1, gap: float = 1e-4) -> tuple[float, pd.Series]:
    """Seconds, and the flow in passenger cars by `link_id`."""
    assignment = TrafficAssignment()
    assignment.set_classes(classes)
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("free_flow_time")
    assignment.set_algorithm("bfw")
    assignment.set_cores(cores)
    assignment.max_iter, assignment.rgap_target = 1000, gap
    began = time.perf_counter()
    assignment.execute()
    seconds = time.perf_counter() - began
    if assignment.assignment.rgap > gap:
        raise RuntimeError("the peer did not converge")
    return seconds, assignment.results()["PCE_AB"]
