"""Chains, the hierarchy and route trees, against SciPy and plain sums on the whole graph."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from aeq_transfer import arrays
from aeq_transfer.network.legs import Graph
from aeq_transfer.network.routing import PathRouter, trees

JUNCTIONS, ZONES, SITES = 60, 40, 45


def streets(random):
    """Streets of several links, one-way or not, with rings and parallel ones. Sites are at nodes or hang from them."""
    edges, nodes = [], JUNCTIONS
    for start, end in random.integers(0, JUNCTIONS, (110, 2)):
        inner = random.integers(4)
        street = list(pairwise([start, *range(nodes, nodes + inner), end]))
        edges += street + [edge[::-1] for edge in street] * (random.random() < 0.6)
        nodes += inner
    hanging = range(nodes, nodes + SITES // 2)
    edges += [(node, site) for site in hanging for node in random.integers(0, nodes, random.integers(3))]
    targets = np.array([*range(ZONES), *hanging, *random.integers(0, nodes, SITES // 2), -1])
    tail, head = np.array(edges).T
    every = np.arange(hanging.stop)
    return Graph(len(every), tail, head, np.arange(len(tail)), every[:ZONES], targets, every, sites=SITES)


def least_by_scipy(graph, costs):
    dense = np.full((graph.nodes, graph.nodes), np.inf)
    np.minimum.at(dense, (graph.tail, graph.head), costs)
    least = dijkstra(csgraph_from_dense(dense, null_value=np.inf), indices=graph.sources)
    return np.where(graph.targets < 0, np.inf, least[:, graph.targets])


@pytest.mark.parametrize("seed", range(6))
def test_least_costs_flows_and_routes_are_those_of_the_whole_graph(seed):
    random = np.random.default_rng(seed)
    graph = streets(random)
    arcs = len(graph.tail)
    rounds = list(random.uniform(1, 4, (4, arcs)) * (random.random(arcs) < 0.8))
    router, trips = PathRouter(graph, rounds[0]), random.uniform(0, 5, (ZONES, ZONES + SITES))
    least, flows = router.assign(rounds[-1], trips)
    assert_allclose(least, least_by_scipy(graph, rounds[-1]), rtol=1e-6)
    trips[np.isinf(least)] = 0
    assert flows @ rounds[-1] == pytest.approx(trips[trips > 0] @ least[trips > 0])
    arriving = np.bincount(graph.head, flows, graph.nodes) - np.bincount(graph.tail, flows, graph.nodes)
    ending = np.bincount(graph.targets % graph.nodes, trips.sum(0), graph.nodes)
    assert_allclose(arriving, ending - np.bincount(graph.sources, trips.sum(1), graph.nodes), atol=1e-9)

    allowed = random.integers(0, 3, (ZONES, ZONES))
    routes = router.routes(rounds, 3, allowed)
    assert np.bincount(routes.pair, minlength=least.size).reshape(least.shape)[:, :ZONES][allowed == 1].max() == 1
    best = np.full(least.size, np.inf)
    np.minimum.at(best, routes.pair, routes.route_sums(rounds[-1]))
    least[:, :ZONES][allowed == 0] = np.inf
    assert_allclose(best, least.ravel(), rtol=1e-6)

    uses = np.array([routes.route_sums(one) for one in np.eye(arcs)]).T
    loads = random.random(len(uses))
    assert_allclose(routes.arc_flows(loads), loads @ uses, atol=1e-9)
    users = np.zeros((least.size, arcs))
    np.add.at(users, routes.pair, uses)
    whole, own = uses @ rounds[0], uses / np.maximum(users[routes.pair], 1) @ rounds[0]
    between_zones = (whole > 0) & (routes.pair % (ZONES + SITES) < ZONES)
    assert (own < whole)[between_zones].any()
    assert_allclose(np.exp(routes.log_weight[between_zones]), own[between_zones] / whole[between_zones], rtol=1e-5)


def test_the_number_of_cores_changes_no_bit(monkeypatch):
    monkeypatch.setenv("AEQ_TRANSFER_CACHE", "off")
    monkeypatch.setattr(trees, "_TREES", 8)
    monkeypatch.setattr(trees, "_ROUTES_WORTH_THREADS", 0)

    def answers(cores):
        monkeypatch.setattr(arrays, "cores", lambda: cores)
        random = np.random.default_rng(1)
        graph = streets(random)
        rounds = list(random.uniform(1, 4, (4, len(graph.tail))))
        router = PathRouter(graph, rounds[0])
        routes = router.routes(rounds, 3)
        loaded = router.assign(rounds[1], random.random(routes.shape))
        return *loaded, routes.pair, routes.route_sums(rounds[2]), routes.arc_flows(random.random(len(routes.pair)))

    for one, many in zip(answers(1), answers(5), strict=True):
        assert_array_equal(one, many)
