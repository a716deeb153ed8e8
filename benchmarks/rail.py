"""An invented rail overlay for Chicago Sketch: six radial lines, and a site at each of their 60 stations."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import aeq_transfer as at
from benchmarks.tntp import Network

LINES, STATIONS, SPACING = 6, 10, 5500.0
SPACES = 600


def with_rail(network: Network, **changes: Any) -> tuple[at.Study, dict[str, float]]:
    """A study with car, bike, crowded rail, both kinds of site and elastic growth, and capacities for all its sites.

    `changes` are to its `[demand]`.
    """
    nodes, demand = network.nodes, network.demand
    xy, ids = nodes.get_coordinates().to_numpy(), nodes["node_id"].to_numpy()
    centroids, roads = np.flatnonzero(nodes["is_centroid"]), np.flatnonzero(~nodes["is_centroid"])
    origins, arrivals = (
        demand.groupby(end)["trips"].sum().reindex(ids[centroids]) for end in ("origin", "destination")
    )
    centre = xy[centroids[arrivals.fillna(0).argmax()]]

    def nearest_free(point: np.ndarray) -> int:
        free = np.setdiff1d(roads, stations)
        return int(free[np.hypot(*(xy[free] - point).T).argmin()])

    stations: list[int] = []
    stations.append(nearest_free(centre))
    hops = []
    for angle in np.radians(np.linspace(105, 290, LINES)):
        for stop in range(1, STATIONS + 1):
            stations.append(nearest_free(centre + stop * SPACING * np.array([np.cos(angle), np.sin(angle)])))
            hops.append((stations[0] if stop == 1 else stations[-2], stations[-1]))
    near = np.array(stations)[KDTree(xy[stations]).query(xy[centroids], 2)[1]]
    walks = [(zone, station) for zone, pair in zip(centroids, near, strict=True) for station in pair]

    def links(ends: list[tuple[int, int]], modes: str, metres_a_minute: float, **columns: float) -> pd.DataFrame:
        a, b = np.array(ends).T
        distance = np.hypot(*(xy[a] - xy[b]).T)
        table = {"a_node": ids[a], "b_node": ids[b], "direction": 0, "modes": modes, "distance": distance, "charge": 0}
        return pd.DataFrame(table | {"free_flow_time": 1 + distance / metres_a_minute} | columns)

    rail, feeders = links(hops, "t", 1100, capacity=20000, b=0.3, power=2), links(walks, "w", 250, b=0)
    table = pd.concat([network.links.assign(modes="cb"), rail, feeders], ignore_index=True)
    kinds = np.where(np.arange(LINES * STATIONS) % 3, "park_ride", "bike_ride")
    sites = pd.DataFrame(
        {"site_id": ids[stations[1:]].astype(str), "kind": kinds, "node_id": ids[stations[1:]], "time": 3}
    )
    zones = pd.DataFrame(
        {"zone_id": ids[centroids], "max_origins": 1.2 * origins.to_numpy(), "attraction": arrivals.to_numpy()}
    )
    study = network.study(
        {"links": table.assign(link_id=table.index + 1), "sites": sites, "zones": zones},
        transit={"source": "links"},
        demand={"growth": "elastic"} | changes,
        choice={
            "modes": ["car", "bike", "transit", "park_ride", "bike_ride"],
            "route_scale": 0.5,
            "mode_scale": 0.2,
            "destination_scale": 0.1,
            "constants": {"bike": 12, "transit": 3, "park_ride": 5, "bike_ride": 8},
        },
    )
    return study, dict.fromkeys(sites["site_id"], SPACES)
