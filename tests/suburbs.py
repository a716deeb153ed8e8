"""A synthetic commuter belt: stations with lots along one road and railway into a centre. All of it is invented."""

from itertools import pairwise

import numpy as np
import pandas as pd

KM = 1 / 111.195
"""Degrees, at the equator."""

BEHAVIOUR = {
    "choice.route_scale": 0.33,
    "choice.transit_scale": 0.16,
    "choice.mode_scale": 0.055,
    "choice.constants": {"transit": -8, "park_ride": 0},
    "choice.short_trip_penalty": {"park_ride": 13},
    "costs.drive_penalty": 1.7,
    "sites.overlap": True,
    "sites.spread": 1.0,
    "sites.size_weight": 4,
    "sites.existing_spread": 0.85,
}


def suburbs(seed, stations, settings=BEHAVIOUR, spokes=1):
    """The arguments of `Study.from_frames`. Each station has a lot and a zone on a side street, and zone 1 the jobs."""
    rng = np.random.default_rng(seed)
    nodes, links, sites, zones = [(1, 0, 0.3, 1), (1000, 0, 0, 0)], [(1, 1000, "cw", 30)], [], [1]
    for spoke in range(spokes):
        angle, line = 2 * np.pi * spoke / spokes, [1000]
        along, across = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
        for km in 3 + np.cumsum(rng.uniform(1, 60 / stations, stations)):
            zone = len(zones) + 1
            station, home = km * along, km * along + rng.uniform(0.3, 5) * across
            nodes += [(1000 + zone, *station, 0), (zone, *home, 1)]
            links.append((zone, 1000 + zone, "cw", 30))
            sites.append((f"L{zone:03}", *station * KM, round(rng.lognormal(5.8, 0.6))))
            line.append(1000 + zone)
            zones.append(zone)
        road, rail = rng.uniform(35, 60), rng.uniform(35, 80)
        links += [(*ends, mode, speed) for ends in pairwise(line) for mode, speed in (("cw", road), ("t", rail))]
    nodes = pd.DataFrame(nodes, columns=["node_id", "lon", "lat", "is_centroid"])
    nodes[["lon", "lat"]] *= KM
    links = pd.DataFrame(links, columns=["a_node", "b_node", "modes", "speed"])
    trips = [(zone, 1, rng.uniform(200, 900)) for zone in zones[1:]]
    trips += [(zone, other, 60) for zone in zones[1:] for other in (zone - 1, zone - 2) if other > 1]
    sites = pd.DataFrame(sites, columns=["site_id", "lon", "lat", "existing_capacity"])
    return {
        "links": links.assign(link_id=links.index + 1),
        "nodes": nodes,
        "zones": pd.DataFrame({"zone_id": zones, "parking_charge": [5] + [0] * (len(zones) - 1)}),
        "sites": sites.assign(kind="park_ride", time=3, max_capacity=10_000, fee=0, constant=0),
        "demand": pd.DataFrame(trips, columns=["origin", "destination", "trips"]),
        "settings": {
            "network.walk_speed": 4.5,
            "network.alpha": 0,
            "transit.source": "links",
            "demand.growth": "none",
            "choice.modes": ["car", "transit", "park_ride"],
            "choice.occupancy": 1.25,
            "costs.value_of_time": 10,
            "costs.walk_weight": 1.6,
        }
        | settings,
    }
