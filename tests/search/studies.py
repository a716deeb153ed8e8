"""Small studies to design, and their best designs found without the search."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import aeq_transfer as at
from tests.conftest import CASES
from tests.random_studies import Town, random_town

SIGNS = {"new_trips": 1, "travel_time": -1, "transit_share": 1, "car_distance": -1, "user_benefit": 1}
APPRAISAL = {
    "periods_per_year": 250,
    "years": 20,
    "discount_rate": 0.04,
    "upkeep": 0.02,
    "co2_per_km": 0.2,
    "co2_price": 90,
}
MONEY = {"appraisal": APPRAISAL, "costs": {"value_of_time": 12, "fare": 1}}


def priced_town(seed, sites=5, budget=2500, **columns):
    """Each lot is closed or has 30 or 150 spaces. Every fifth site is a drop-off."""
    town, rng = random_town(seed, sites=sites), np.random.default_rng(seed)
    table = town.sites.assign(min_capacity=30, max_capacity=150, step=120, occupied=0)
    table = table.assign(fixed_cost=100 * rng.integers(1, 9, sites), unit_cost=rng.integers(2, 9, sites))
    return replace(town, sites=table.assign(**columns), settings=town.settings | {"design": {"budget": budget}})


def edited(folder, table="sites", **columns):
    """A copy of a case with some columns of one table replaced."""
    path = folder / f"{table}.csv"
    pd.read_csv(path).assign(**columns).to_csv(path, index=False)
    return folder


def town(**settings):
    return at.Study.open(CASES / "town", settings={key.replace("__", "."): value for key, value in settings.items()})


def sizes(result):
    return {site: figures["capacity"] for site, figures in result.summary["sites"].items()}


def gain(summary, objective):
    return SIGNS.get(objective, 1) * (summary[objective] - summary["baseline"][objective])


def every_summary(study, choices):
    """`evaluate` on every combination of the sizes that are listed for each site."""
    return [study.evaluate(dict(zip(choices, each, strict=True))).summary for each in product(*choices.values())]


def region(seed, side=8, lots=24, candidates=24):
    """A zone at every node of a grid, with rail along every other row to one column. Road times are fixed."""
    rng, grid = np.random.default_rng(seed), np.arange(side * side).reshape(side, side) + 1
    pairs = [(grid[:, :-1], grid[:, 1:], "cw", 4.0), (grid[:-1], grid[1:], "cw", 4.0)]
    pairs += [(grid[::2, :-1], grid[::2, 1:], "t", 2.5), (grid[:-1, 0], grid[1:, 0], "t", 2.0)]
    rows = [
        (a, b, modes, time * rng.uniform(0.8, 1.2))
        for *ends, modes, time in pairs
        for a, b in zip(*map(np.ravel, ends), strict=True)
    ]
    links = pd.DataFrame(rows, columns=["a_node", "b_node", "modes", "time"])
    links = links.assign(link_id=links.index + 1, distance=2000.0, walk_time=25.0)
    y, x = np.divmod(grid.ravel() - 1, side)
    nodes = pd.DataFrame({"node_id": grid.ravel(), "is_centroid": True, "lon": 0.018 * x, "lat": 0.018 * y})
    jobs = rng.lognormal(0, 1, grid.size) * np.where(x == 0, 10, 1)
    trips = np.outer(rng.lognormal(4, 0.7, grid.size), jobs / jobs.sum())
    origin, destination = np.nonzero(~np.eye(grid.size, dtype=bool))
    demand = pd.DataFrame({"origin": origin + 1, "destination": destination + 1, "trips": trips[origin, destination]})
    count = lots + candidates
    today = np.where(np.arange(count) < lots, rng.choice([10, 20, 80], count), 0)
    sites = pd.DataFrame({"site_id": [f"s{number:02}" for number in range(count)], "kind": "park_ride"}).assign(
        node_id=rng.choice(grid[::2, 1:].ravel(), count),
        time=rng.uniform(1, 4, count),
        existing_capacity=today,
        min_capacity=20,
        max_capacity=120,
        step=20,
        fixed_cost=rng.integers(2, 9, count) * 1e4,
        unit_cost=rng.integers(2, 6, count) * 1e3,
    )
    settings = {
        "network": {"time": "time", "walk_time": "walk_time", "alpha": 0, "through_centroids": True},
        "transit": {"source": "links"},
        "demand": {"growth": "none"},
        "choice": {"modes": ["car", "transit", "park_ride"], "route_scale": 0.4, "mode_scale": 0.08, "routes": 1},
        "costs": {"drive_penalty": 2},
        "design": {"objective": "user_benefit", "budget": 8e5},
    }
    zones = pd.DataFrame({"zone_id": grid.ravel(), "parking_time": np.where(x == 0, 10, 0)})
    return Town(links, nodes, zones, sites, demand, settings, {})
