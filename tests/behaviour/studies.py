"""Small synthetic studies, as the arguments of `Study.from_frames`."""

from itertools import combinations

import numpy as np
import pandas as pd

import aeq_transfer as at

LINK_COLUMNS = ["a_node", "b_node", "modes", "time", "distance"]
FIELDS = {
    "network.time": "time",
    "network.bike_time": "time",
    "network.walk_time": "time",
    "network.alpha": "alpha",
    "network.beta": "beta",
    "transit.source": "links",
    "choice.routes": "all",
    "choice.tolerance": 1e-9,
}
ALL_MODES = ["car", "bike", "walk", "transit", "park_ride", "bike_ride", "kiss_ride"]


def frames(links, zones, sites, demand, settings):
    links = pd.DataFrame(links).assign(link_id=lambda table: 1 + table.index)
    ids = np.unique(links[["a_node", "b_node"]])
    zones = pd.DataFrame(zones)
    nodes = pd.DataFrame({"node_id": ids, "lon": ids % 7 / 100, "lat": ids % 11 / 100})
    return {
        "links": links,
        "nodes": nodes.assign(is_centroid=nodes["node_id"].isin(zones["zone_id"]).astype(int)),
        "zones": zones,
        "sites": pd.DataFrame(sites),
        "demand": pd.DataFrame(demand, columns=["origin", "destination", "trips", "mode"]),
        "settings": FIELDS | settings,
    }


def corridor(settings=None, *, home=None, work=None, lot=None, road=None):
    """1,000 people go from zone 1 to zone 2, two to a car. Each mode has one path, and nothing is congested.

    Car: 30 minutes and 20 km. Bike: 45. Transit: a walk of 20 to the station, node 10, and a ride of 15.
    The station is 6 minutes and 4 km away by car and 9 by bike, and its three sites each take 2 minutes.
    """
    rows = [
        (1, 2, "c", 30, 20_000),
        (1, 2, "b", 45, 12_000),
        (1, 10, "w", 20, 1_500),
        (1, 10, "c", 6, 4_000),
        (1, 10, "b", 9, 2_000),
        (10, 2, "t", 15, 16_000),
    ]
    links = [dict(zip(LINK_COLUMNS, row, strict=True), direction=1, alpha=0.0, beta=1.0) for row in rows]
    links[0] |= road or {}
    site = {"node_id": 10, "time": 2, "max_capacity": 5000}
    sites = [
        site | {"site_id": "lot", "kind": "park_ride"} | (lot or {}),
        site | {"site_id": "rack", "kind": "bike_ride"},
        site | {"site_id": "kerb", "kind": "kiss_ride"},
    ]
    chosen = {
        "demand.growth": "none",
        "choice.modes": [mode for mode in ALL_MODES if mode != "walk"],
        "choice.occupancy": 2,
        "choice.route_scale": 0.5,
        "choice.mode_scale": 0.1,
    }
    zones = [{"zone_id": 1} | (home or {}), {"zone_id": 2} | (work or {})]
    return frames(links, zones, sites, [(1, 2, 1000, "any")], chosen | (settings or {}))


def logit(costs, trips=1000, scale=0.1):
    weights = {mode: np.exp(-scale * cost) for mode, cost in costs.items()}
    return {mode: trips * weight / sum(weights.values()) for mode, weight in weights.items()}


def logsum(costs, scale=0.1):
    return -np.log(sum(np.exp(-scale * cost) for cost in costs.values())) / scale


def evaluate(study, capacity=None):
    return at.Study.from_frames(**study).evaluate(capacity)


def random_study(seed):
    """Three zones around four junctions, with every level of choice and every addition, and a design for it."""
    random = np.random.default_rng(seed)
    between = random.uniform
    vdf = ["bpr", "bpr2", "conical", "inrets", "akcelik"][seed % 5]
    zone_ids, junctions = [int(zone) for zone in random.permutation([3, 8, 5])], [21, 22, 23, 24]
    links = []

    def link(a_node, b_node, modes, minutes, direction=0):
        alpha, beta = {"conical": (4, 7 / 6), "inrets": (between(0.8, 0.95), 1)}.get(vdf, (between(0.1, 0.6), 3))
        delay = {"alpha": alpha * (modes[0] in "ct"), "beta": beta, "tau": between(20, 80), "length": between(5, 15)}
        row = dict(zip(LINK_COLUMNS, (a_node, b_node, modes, between(*minutes), between(1000, 6000)), strict=True))
        road = {
            "capacity": between(500, 1100),
            "toll": between(0, 2) * (random.random() < 0.3),
            "others": between(0, 200),
        }
        links.append(row | delay | road | {"direction": direction})

    for zone, near, other in zip(zone_ids, junctions, [24, 24, 21], strict=False):
        link(zone, near, "cb", (3, 8))
        link(near, zone, "w", (4, 12))
        link(zone, other, str(random.choice(["c", "b", "w"])), (6, 14), int(random.choice([-1, 0, 1])))
    for a_node, b_node in [(21, 22), (22, 23), (23, 24), (24, 21)]:
        link(a_node, b_node, "cb", (6, 16))
    for a_node, b_node in list(combinations(junctions, 2))[: 4 + seed % 2]:
        link(a_node, b_node, "t", (4, 12))
    link(21, 22, "w", (10, 20))

    pairs = [(origin, other) for origin in zone_ids for other in zone_ids if origin != other]
    demand = [(*pair, between(100, 400), "any") for pair in pairs]
    demand += [(*pairs[seed % 6], 60, "car"), (*pairs[(seed + 1) % 6], 40, "transit")]
    zones = [
        {
            "zone_id": zone,
            "max_origins": sum(row[2] for row in demand if row[0] == zone) + between(100, 300),
            "max_destinations": sum(row[2] for row in demand if row[1] == zone) + 60 if number == 0 else np.nan,
            "attraction": between(1, 3),
            "crowding": between(0, 0.02),
            "threshold": between(10, 35) if random.random() < 0.5 else np.nan,
            "car_availability": between(0.3, 0.9) if number else np.nan,
            "bike_availability": [0.0, 1.0, between(0.2, 0.8)][(number + seed) % 3],
            "parking_charge": between(0, 4),
            "parking_time": between(0, 5),
        }
        for number, zone in enumerate(zone_ids)
    ]
    kinds = ["park_ride", "park_ride", "bike_ride", "kiss_ride", "park_ride"]
    sites = [
        {
            "site_id": f"s{number}",
            "kind": kind,
            "node_id": junctions[(number + seed) % 4],
            "time": between(1, 3),
            "fee": between(0, 1.5),
            "constant": between(-3, 3),
            "search_time": between(0, 5),
            "existing_capacity": 30 * (number == 0),
            "occupied": 8 * (number == 0),
            "max_capacity": 1000,
        }
        for number, kind in enumerate(kinds)
    ]
    settings = {
        "network.vdf": vdf,
        "network.tau": "tau",
        "network.length": "length",
        "network.background": "others",
        "demand.growth": ["elastic", "fixed", "elastic", "none"][seed % 4],
        "demand.car_availability": 0.7,
        "choice.modes": ALL_MODES,
        "choice.constants": {mode: between(-4, 8) for mode in ALL_MODES} | {"bike": 14},
        "choice.occupancy": between(1, 1.6),
        "choice.route_scale": between(0.2, 0.5),
        "choice.mode_scale": between(0.1, 0.2),
        "choice.destination_scale": between(0.05, 0.1),
        "choice.growth_scale": between(0.03, 0.1),
        "costs.value_of_time": between(10, 25),
        "costs.fare": between(0, 2),
        "costs.toll": "toll",
        "costs.car_per_km": between(0, 0.2),
        "costs.walk_weight": between(1, 2),
        "costs.max_ride": between(10, 25),
        "costs.drive_penalty": between(0, 0.5),
        "sites.search_power": between(1, 5),
    }
    design = {"s0": 40 * (seed % 3), "s1": between(5, 25), "s2": between(5, 60), "s3": 1, "s4": 600}
    return frames(links, zones, sites, demand, settings), design
