"""A small congested town with a timetable, in which nothing lies at a node and no two paths tie."""

from dataclasses import replace

import numpy as np

from tests.street_networks import grid, link, make_inputs
from tests.timetables import line, make_timetable

SETTINGS = {
    "network": {"time": "t", "bike_speed": 15, "walk_speed": 5, "alpha": 0.5, "beta": 3, "connectors": True},
    "transit": {"source": "gtfs"},
    "demand": {"growth": "none"},
    "choice": {"tolerance": 1e-9},
    "costs": {"value_of_time": 12, "car_per_km": 0.2, "walk_weight": 1.5, "toll": "toll"},
}


def crooked_town(seed, added_nodes=0, idle_sites=0):
    """A crooked grid with lots and stops anywhere, some one-way streets and bridges, and a zone with no connector."""
    random, extra = np.random.default_rng(seed), np.random.default_rng(seed + 1000)
    nodes, streets = grid(4, modes="cbw")
    nodes = {node: xy + random.uniform(-200, 200, 2) for node, xy in nodes.items()}
    nodes |= {1: (-400, -300), 2: (3400, 3300), 3: (3300, -400)}
    streets += [link(zone, node, modes="cbw") for zone, node in ((1, 100), (2, 115), (3, 103))]
    for row, street in enumerate(streets):
        street |= {"link_type": str(row), "t": random.uniform(1, 3), "toll": random.choice([0, 0.3]), "capacity": 300}
        street |= {"direction": int(row in (4, 17)), "bridge": row in (1, 19)}
    for node in range(200, 200 + added_nodes):
        street, at = streets.pop(extra.integers(len(streets))), extra.uniform(0.1, 0.9)
        nodes[node] = np.multiply(nodes[street["a_node"]], 1 - at) + np.multiply(nodes[street["b_node"]], at)
        for end, share in (("b_node", at), ("a_node", 1 - at)):
            streets.append(street | {end: node, "t": share * street["t"], "toll": share * street["toll"]})
    stops = {"A": (0, 500), "B": (1200, 1000), "C": (2000, 1700), "D": (3000, 2800)}
    stops = {stop: xy + random.normal(0, 40, 2) for stop, xy in stops.items()}
    lots = [(kind, stops[stop] + random.normal(0, 90, 2), 40) for kind in ("park_ride", "bike_ride") for stop in "ABC"]
    lots += [("park_ride", extra.uniform(0, 3000, 2), 0) for _ in range(idle_sites)]
    sites = [
        {"site_id": f"{row:02}", "kind": kind, "at": tuple(xy), "existing_capacity": spaces}
        for row, (kind, xy, spaces) in enumerate(lots)
    ]
    inputs = make_inputs(nodes, streets, [1, 2, 3, 4], sites, {4: (450, 2600)})
    timetable = make_timetable(stops, {"out": line("ABCD", [1, 1, 1], every=3), "back": line("DCBA", [1, 1, 1])})
    return replace(inputs, timetable=timetable, demand={"any": random.uniform(100, 400, (4, 4)) * (1 - np.eye(4))})
