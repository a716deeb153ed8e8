"""Seeded random towns: a grid of streets, a few rail links, zones and sites of every kind."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

import aeq_transfer as at

MODES = ["car", "bike", "walk", "transit", "park_ride", "bike_ride", "kiss_ride"]


@dataclass(frozen=True)
class Town:
    links: pd.DataFrame
    nodes: pd.DataFrame
    zones: pd.DataFrame
    sites: pd.DataFrame
    demand: pd.DataFrame
    settings: dict
    capacity: dict

    def study(self, **changes):
        settings = {name: self.settings.get(name, {}) | changes.get(name, {}) for name in self.settings | changes}
        tables = {name: getattr(self, name) for name in ("links", "nodes", "zones", "sites", "demand")}
        return at.Study.from_frames(**tables, settings=settings)

    def renumbered(self, rng):
        """The same town with new ids, shuffled rows and some links stored back to front. Also gives the link ids."""
        node = dict(zip(self.nodes["node_id"], 2**33 + rng.permutation(len(self.nodes)), strict=True))
        link = dict(zip(self.links["link_id"], 7 + rng.permutation(len(self.links)), strict=True))

        def shuffled(table, *columns):
            return table.assign(**{name: table[name].map(node) for name in columns}).sample(frac=1, random_state=rng)

        links = shuffled(self.links.assign(link_id=self.links["link_id"].map(link)), "a_node", "b_node")
        turn = rng.random(len(links)) < 0.5
        links.loc[turn, ["a_node", "b_node"]] = links.loc[turn, ["b_node", "a_node"]].to_numpy()
        links.loc[turn, "direction"] *= -1
        tables = {
            "nodes": shuffled(self.nodes, "node_id"),
            "zones": shuffled(self.zones, "zone_id"),
            "sites": shuffled(self.sites, "node_id"),
            "demand": shuffled(self.demand, "origin", "destination"),
        }
        return replace(self, links=links, **tables), link


def random_town(seed, side=4, zones=5, sites=5):
    """Times are whole minutes, so that many paths tie."""
    rng = np.random.default_rng(seed)
    grid = np.arange(side * side).reshape(side, side) + 100
    ids = np.arange(1, zones + 1)
    homes = rng.choice(grid.ravel(), zones, replace=False)
    stations = rng.choice(grid.ravel(), 5, replace=False)
    streets = [*zip(grid[:, :-1].flat, grid[:, 1:].flat, strict=True), *zip(grid[:-1].flat, grid[1:].flat, strict=True)]
    rows = [(a, b, rng.choice([0, 1, -1], p=[0.8, 0.1, 0.1]), "cbw", rng.integers(2, 6), 0.3) for a, b in streets]
    rows += [(zone, home, 0, "cbw", 1, 0) for zone, home in zip(ids, homes, strict=True)]
    rows += [(a, b, 0, "t", rng.integers(2, 5), 0.2) for a, b in pairwise(stations)]
    links = pd.DataFrame(rows, columns=["a_node", "b_node", "direction", "modes", "time", "alpha"])
    links = links.assign(
        link_id=links.index + 1,
        distance=600.0 * links["time"],
        capacity=rng.uniform(200, 700, len(links)),
        bike_time=2.5 * links["time"],
        walk_time=5 * links["time"],
    )
    x, y = np.divmod(np.concatenate([grid.ravel(), homes]) - 100, side)
    is_zone = np.arange(len(x)) >= grid.size
    position = {"lon": 0.02 * x + 0.003 * is_zone, "lat": 0.02 * y + 0.002 * is_zone}
    nodes = pd.DataFrame({"node_id": np.concatenate([grid.ravel(), ids]), "is_centroid": is_zone} | position)
    demand = pd.DataFrame(
        [(o, d, rng.choice(["any", "car"], p=[0.8, 0.2]), rng.uniform(0, 250)) for o in ids for d in ids if o != d],
        columns=["origin", "destination", "mode", "trips"],
    )
    origins, arrivals = (demand.groupby(end)["trips"].sum().to_numpy() for end in ("origin", "destination"))
    zone_table = {
        "zone_id": ids,
        "max_origins": origins + rng.uniform(0, 400, zones),
        "max_destinations": np.where(ids <= 2, arrivals + rng.uniform(5, 200, zones), np.nan),
        "attraction": rng.uniform(1, 10, zones),
        "crowding": rng.choice([0, 0.01], zones),
        "car_availability": rng.choice([1, 0.7], zones),
        "parking_time": rng.uniform(0, 6, zones),
    }
    kinds = np.resize(["park_ride", "bike_ride", "park_ride", "bike_ride", "kiss_ride"], sites)
    site_table = pd.DataFrame(
        {
            "site_id": [f"s{number}" for number in range(sites)],
            "kind": kinds,
            "node_id": rng.choice(stations, sites),
            "time": rng.uniform(0, 3, sites),
            "search_time": rng.choice([0, 4], sites) * (kinds != "kiss_ride"),
            "occupied": rng.choice([0, 5], sites) * (kinds != "kiss_ride"),
        }
    )
    fields = {name: name for name in ("time", "bike_time", "walk_time", "alpha")}
    settings = {
        "network": fields | {"beta": 4},
        "transit": {"source": "links"},
        "choice": {"modes": MODES, "occupancy": 1.3, "route_scale": 0.6, "mode_scale": 0.2, "destination_scale": 0.1},
    }
    capacity = dict(zip(site_table["site_id"], rng.choice([0, 12, 40, 150, 1000], sites).tolist(), strict=True))
    return Town(links, nodes, pd.DataFrame(zone_table), site_table, demand, settings, capacity)
