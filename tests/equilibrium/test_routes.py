"""Route sets, against SciPy, AequilibraE, worked answers and the best-known user equilibria."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from aeq_transfer.network.legs import Graph
from aeq_transfer.network.routing import AllRouter, PathRouter
from benchmarks import tntp


def graph_of(tail, head, nodes, sources, targets):
    return Graph(nodes, *map(np.array, (tail, head, range(len(tail)), sources, targets, range(nodes))))


@given(st.integers(0, 10_000))
def test_least_costs_match_scipy_and_the_route_set_holds_the_best_route(seed):
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(0, 30, (2, 90))
    rounds = list(rng.uniform(1, 9, (4, 90)))
    dense = np.full((30, 30), np.inf)
    np.minimum.at(dense, (tail, head), rounds[-1])
    router = PathRouter(graph_of(tail, head, 30, range(6), range(10)), rounds[0])
    trips = rng.uniform(0, 5, (6, 10))
    least, flows = router.assign(rounds[-1], trips)
    assert least == pytest.approx(dijkstra(dense)[:6, :10])
    assert flows @ rounds[-1] == pytest.approx((trips * least)[np.isfinite(least)].sum())

    routes = router.routes(rounds, 3)
    best = np.full(60, np.inf)
    np.minimum.at(best, routes.pair, routes.route_sums(rounds[-1]))
    assert best == pytest.approx(least.ravel())
    assert np.bincount(routes.pair).max() <= 3
    loads = rng.uniform(0, 1, len(routes.pair))
    assert routes.arc_flows(loads) @ rounds[1] == pytest.approx(loads @ routes.route_sums(rounds[1]))


def test_path_size_shares_an_overlap_between_its_routes():
    # One direct arc of 10, and two routes that share an arc of 8 and then part for 2.
    graph, size = graph_of([0, 0, 1, 1], [2, 1, 2, 2], 3, [0], [2]), np.array([10.0, 8, 2, 2])
    rounds = [size + extra for extra in ([0, 1, 0, 0], [1, 0, 0, 0.5], [1, 0, 0.5, 0])]
    assert sorted(np.exp(PathRouter(graph, size).routes(rounds, 5).log_weight)) == pytest.approx([0.6, 0.6, 1])


def test_all_routes_of_a_complete_graph_are_found_once():
    tail, head = np.nonzero(1 - np.eye(5))
    routes = AllRouter(graph_of(tail, head, 5, [0], [4]), np.ones(20), "car").routes([], 1)
    assert np.bincount(routes.route_sums(np.ones(20)).astype(int)).tolist() == [0, 1, 3, 6, 6]
    assert len(set(routes.route_sums(2.0 ** np.arange(20)))) == 16


@pytest.mark.parametrize("name", ["SiouxFalls", "Anaheim", "ChicagoSketch"])
def test_a_large_route_scale_approaches_the_best_known_user_equilibrium(data, name):
    network = tntp.read(data, name)
    flows = network.study(choice={"routes": 20, "route_scale": 20}).evaluate().links["car_ab"]
    assert (flows - network.links["best"]).abs().sum() / network.links["best"].sum() <= 0.03
