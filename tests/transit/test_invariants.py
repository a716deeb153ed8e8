"""Random cities, and Coquimbo, against AequilibraE's own optimal strategies."""

import pickle
from collections import defaultdict
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd
import pytest
from aequilibrae.paths.public_transport import HyperpathGenerating
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import floyd_warshall

from aeq_transfer.inputs.read import read_study
from aeq_transfer.network.timetable import routes as route_sets
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings
from tests.street_networks import grid, make_inputs
from tests.timetables import any_ride, assign, line, make_leg, make_timetable, walkway

seeds = st.integers(0, 2**32 - 1)


class City:
    """A grid with a stop at every corner. With `ties`, lengths and times are whole and often equal."""

    def __init__(self, seed, ties=False):
        self.random = random = np.random.default_rng(seed)
        self.corners, streets = grid(5, modes="w")
        self.streets = [street | {"distance": 1000 if ties else random.uniform(300, 1500)} for street in streets]
        self.zones = dict(enumerate(random.choice(list(self.corners), 6, replace=False).tolist(), 1))
        self.lines = {}
        for name in range(random.integers(2, 14)):
            stops = [str(stop) for stop in random.choice(list(self.corners)[::2], random.integers(2, 7), replace=False)]
            times = random.integers(1, 3, len(stops) - 1) if ties else random.uniform(0.5, 6, len(stops) - 1)
            dwell = 0 if ties else random.uniform(0, 1, len(stops) - 1)
            self.lines[f"L{name}"] = line(stops, times, random.choice([5, 10, 20]), dwell=dwell)
        self.costs = {
            "walk_weight": random.choice([1, 2]),
            "wait_weight": random.choice([1, 1.5]),
            "transfer_penalty": random.choice([0, 3]),
            "boarding_fare": random.choice([0, 2]),
            "value_of_time": 60,
            "max_walk": [None, 15, 25][random.integers(3)],
        }

    def leg(self, rename=lambda name: name, shuffle=list, sites=(), **tables):
        nodes = {rename(node): xy for node, xy in self.corners.items()}
        nodes |= {zone: np.add(self.corners[node], 100) for zone, node in self.zones.items()}
        links = [street | {end: rename(street[end]) for end in ("a_node", "b_node")} for street in self.streets]
        links += [walkway(zone, rename(node), distance=100) for zone, node in self.zones.items()]
        inputs = make_inputs(dict(shuffle(nodes.items())), shuffle(links), list(self.zones))
        names = {str(node): str(rename(node)) for node in self.corners}
        stops = {names[str(node)]: xy for node, xy in shuffle(self.corners.items())}
        lines = {
            str(rename(number)): hops.assign(from_stop=hops.from_stop.map(names), to_stop=hops.to_stop.map(names))
            for number, hops in shuffle(enumerate(self.lines.values()))
        }
        return make_leg(inputs, replace(make_timetable(stops, lines), **tables), sites, costs=self.costs)

    def textbook_edges(self):
        """The same city as a graph of the usual kind, with every walk worked out beforehand as one edge."""
        costs, minutes = self.costs, np.zeros((25, 25))
        for street in self.streets:
            minutes[street["a_node"] - 100, street["b_node"] - 100] = street["distance"] / 100
        edges = []
        for (here, there), walk in np.ndenumerate(floyd_warshall(minutes, directed=False)):
            alighted, waiting = ("off", str(here + 100)), ("wait", str(there + 100))
            edges.append((alighted, waiting, walk * costs["walk_weight"] + costs["transfer_penalty"], np.inf))
            for zone, node in self.zones.items():
                if node == here + 100 and walk + 1 <= (costs["max_walk"] or np.inf):
                    felt = (walk + 1) * costs["walk_weight"]
                    edges += [
                        (("from", zone), waiting, felt, np.inf),
                        (("off", waiting[1]), ("to", zone), felt, np.inf),
                    ]
        for name, hops in self.lines.items():
            for hop in hops.itertuples():
                leaves, arrives = (name, hop.Index, "leaves"), (name, hop.Index, "arrives")
                edges += [
                    (
                        ("wait", hop.from_stop),
                        leaves,
                        costs["boarding_fare"],
                        hop.departures / 60 / costs["wait_weight"],
                    ),
                    ((name, hop.Index - 1, "arrives"), leaves, hop.dwell, np.inf),
                    (leaves, arrives, hop.time, np.inf),
                    (arrives, ("off", hop.to_stop), 0, np.inf),
                ]
        return edges


def aequilibrae_costs(edges, origins, targets):
    """[origins, targets] from edges (tail, head, minutes, frequency) between nodes of any name."""
    number = defaultdict(count().__next__)
    starts, ends = (np.array([number[name] for name in names]) for names in (origins, targets))
    rows = [(number[tail], number[head], float(time), frequency) for tail, head, time, frequency in edges]
    table = pd.DataFrame(rows, columns=["tail", "head", "trav_time", "freq"])
    solver = HyperpathGenerating(table, nodes_to_indices=np.arange(len(number)), o_vert_ids=starts, d_vert_ids=ends)
    columns = []
    for end in ends:
        solver.run(int(starts[0]), int(end), 1.0)
        columns.append(solver.u_i_vec[starts])
    return np.where(np.array(columns) > 1e15, np.inf, columns).T


@given(seeds)
def test_costs_equal_aequilibraes_on_a_graph_built_independently(seed):
    city = City(seed)
    ends = ([(side, zone) for zone in city.zones] for side in ("from", "to"))
    assert_allclose(assign(any_ride(city.leg()))[0], aequilibrae_costs(city.textbook_edges(), *ends), rtol=1e-6)


def test_costs_on_coquimbo_equal_aequilibraes_on_the_same_graph(coquimbo):
    kinds = ("residential", "living_street", "tertiary", "secondary", "primary", "unclassified", "centroid_connector")
    network = {"walk_speed": 4.8, "two_way_walking": True, "link_types": {kind: {"walk": True} for kind in kinds}}
    transit = {"source": "project", "start": "07:00", "end": "09:00"}
    tables = {"network": network, "transit": transit, "costs": {"max_walk": 20, "transfer_penalty": 5}}
    inputs = read_study(coquimbo, Settings.model_validate(tables | {"demand": {"growth": "fixed"}}), Notes())
    leg = make_leg(inputs, inputs.timetable, **tables)
    journeys, costs, zones = leg.router.journeys, leg.arcs.time + leg.arcs.penalty, np.arange(len(inputs.zones))
    web, stops = journeys.web, len(inputs.timetable.stops)
    frequency = np.append(web.frequency, np.full(len(web.tail) - len(web.frequency), np.inf))
    edges = list(zip(web.tail.tolist(), web.head.tolist(), journeys.incidence @ costs, frequency, strict=True))

    def walks(own):
        return zip(zones.repeat(np.diff(own.stops.first)), own.stops.items.tolist(), own.sums(costs), strict=True)

    edges += [(("from", zone), stop, time, np.inf) for zone, stop, time in walks(journeys.access)]
    edges += [(stops + stop, ("to", zone), time, np.inf) for zone, stop, time in walks(journeys.egress)]
    ours = assign(any_ride(leg))[0]
    assert np.isfinite(ours).sum() > 1000
    assert_allclose(ours, aequilibrae_costs(edges, *([(side, z) for z in zones] for side in ("from", "to"))), rtol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_rules_for_changing_give_the_costs_of_a_graph_built_independently(seed):
    city = City(seed)
    city.costs["max_walk"] = None
    stops = [str(stop) for stop in list(city.corners)[::2]]
    rules = {(a, b): city.random.choice([0.5, 6, np.inf]) for a in stops for b in stops if city.random.random() < 0.4}
    edges = []
    for tail, head, time, frequency in city.textbook_edges():
        if (tail[0], head[0]) == ("off", "wait") and (rule := rules.get((tail[1], head[1]))):
            time = rule * city.costs["walk_weight"] + city.costs["transfer_penalty"]
        edges += [(tail, head, time, frequency)] * bool(time < np.inf)
    transfers = pd.DataFrame(
        [(*pair, rule) for pair, rule in rules.items()], columns=["from_stop", "to_stop", "minutes"]
    )
    ours = assign(any_ride(city.leg(transfers=transfers.assign(from_pattern="", to_pattern=""))))[0]
    ends = ([(side, zone) for zone in city.zones] for side in ("from", "to"))
    assert_allclose(ours, aequilibrae_costs(edges, *ends), rtol=1e-6)


def several_rounds(city):
    leg = city.leg(sites=[(1030, 20), (2500, 2400)])
    costs = leg.arcs.time + leg.arcs.penalty
    return leg, leg.router.routes([costs * city.random.uniform(1, 2, len(costs)) for _ in range(3)], 5)


@given(seeds)
def test_arc_flows_are_the_transpose_of_route_sums(seed):
    city = City(seed)
    leg, routes = several_rounds(city)
    values, flows = city.random.normal(size=len(leg.arcs)), city.random.normal(size=len(routes.pair))
    assert routes.route_sums(values) @ flows == pytest.approx(values @ routes.arc_flows(flows), abs=1e-8)


@given(seeds)
def test_everyone_leaves_their_zone_boards_and_arrives(seed):
    city = City(seed)
    leg = city.leg()
    trips = city.random.uniform(0, 100, (6, 6)) * np.isfinite(assign(leg)[0])
    flow, arc, walk = assign(leg, trips)[1], leg.layout.numbers, leg.layout.walk
    leaving, entering = (np.bincount(ends, leg.walk_flows(flow), walk.nodes) for ends in (walk.tail, walk.head))
    assert_allclose(leaving[walk.zone_sources], trips.sum(axis=1))
    assert_allclose(entering[walk.zone_targets], trips.sum(axis=0))
    assert flow[arc["board"]].sum() == pytest.approx(trips.sum() + flow[arc["transfer"]].sum())
    assert_allclose(flow[arc["ride"]], flow[arc["board"]] + flow[arc["dwell"]])
    gaps = leg.layout.gaps
    entering += np.bincount(gaps.stop_to_street.end, flow[arc["stop_to_street"]], walk.nodes)
    leaving += np.bincount(gaps.street_to_stop.start, flow[arc["street_to_stop"]], walk.nodes)
    assert_allclose(entering[: len(walk.main)][walk.main], leaving[: len(walk.main)][walk.main])


@given(seeds)
def test_ties_break_alike_however_the_input_is_numbered_and_ordered(seed):
    city = City(seed, ties=True)
    names = (1000 + city.random.permutation(200)).tolist()

    def shuffle(rows):
        return sorted(rows, key=lambda _: city.random.random())

    plain, other = city.leg(), city.leg(names.__getitem__, shuffle)
    trips = city.random.uniform(0, 100, (6, 6))
    (costs, flow), (other_costs, other_flow) = assign(plain, trips), assign(other, trips)
    assert_array_equal(costs, other_costs)
    assert_array_equal(plain.walk_flows(flow), other.walk_flows(other_flow))
    boardings = other.lines(other_flow).set_index("pattern_id")["boardings"]
    assert_allclose(plain.lines(flow)["boardings"], [boardings[str(names[n])] for n in range(len(city.lines))])


def test_routes_give_the_same_answers_in_another_process_and_on_threads(monkeypatch):
    leg, routes = several_rounds(City(1))
    sums = routes.route_sums(leg.arcs.time)
    flows = routes.arc_flows(sums)
    monkeypatch.setattr(route_sets, "_EDGES_WORTH_THREADS", 0)
    monkeypatch.setattr(route_sets, "_MOST_EDGES_KEPT", 0)
    sent = pickle.loads(pickle.dumps(several_rounds(City(1))[1]))
    assert len(sent.journeys.blocks) == 6
    assert_array_equal(sent.route_sums(leg.arcs.time), sums)
    assert_allclose(sent.arc_flows(sums), flows)
