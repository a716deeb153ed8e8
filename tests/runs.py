"""A made-up `Run` on a street grid, for testing what saves, exports and draws runs. No model produced its numbers."""

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import LineString, Point, box

from aeq_transfer.notes import Note
from aeq_transfer.schema.run import LAYERS, Run
from aeq_transfer.settings import Settings
from aeq_transfer.version import __version__

WEST, SOUTH, BLOCK = 5.0, 52.0, 0.005
ZONE_IDS = [3, 7, 12, 2**33 + 5]
TRIPS = {"car": 5200.0, "bike": 700.0, "transit": 2400.0, "park_ride": 480.0, "bike_ride": 90.0}
DTYPES = {"id": "int64", "text": "str", "number": "float64"}


def make_run(*, seed=1, size=6, site_name="North station", lines=True, tables=True, opportunities=False):
    """A design with three open sites of four. Each `seed` gives other flows; `size` is the nodes along a side."""
    random = np.random.default_rng(seed)
    span = (size - 1) * BLOCK
    sites, zones = _sites(span, site_name), _zones(span, random)
    layers = {
        "sites": sites,
        "links": _links(size, random),
        "zones": zones,
        "catchments": _catchments(sites, zones),
        "lines": _lines(span) if lines else layer("lines", {}, []),
        "joins": _joins(sites),
    }
    if opportunities:
        stops = {"stop_id": sites.site_id, "name": sites.name, "kind": sites.kind, "share_of_best": [1, 1, 0.6, 0.1]}
        layers["opportunities"] = layer("opportunities", stops, sites.geometry)
    shares = random.uniform(1, 2, (4, 4)) * (1 - np.eye(4))
    record = {
        "command": "design",
        "study": "Gridville",
        "settings": Settings().model_dump(mode="json"),
        "seed": seed,
        "version": __version__,
        "created": "2026-01-15T09:30:00+00:00",
    }
    record["settings"]["design"]["budget"] = 3e6
    notes = [
        Note("synthetic", "Existing trips come from a gravity model, not from a survey."),
        Note("assumption", "Residential streets without a speed run at 30 km/h."),
        Note("warning", "12 trips from zone 12 have no path."),
    ]
    matrices = {mode: trips * shares / shares.sum() for mode, trips in TRIPS.items()}
    return Run(_summary(sites), record, notes, layers, matrices, _tables() if tables else {})


def layer(name, values, geometry):
    """A layer with every declared column; those not given are blank."""
    blank = {"id": 0, "text": "", "number": np.nan}
    index = pd.RangeIndex(len(geometry))
    columns = {
        column.name: pd.Series(values.get(column.name, blank[column.type]), index=index, dtype=DTYPES[column.type])
        for column in LAYERS[name]
    }
    return gpd.GeoDataFrame(columns, geometry=list(geometry), crs=4326)


def _at(span, x, y):
    return Point(WEST + x * span, SOUTH + y * span)


def _sites(span, site_name):
    values = {
        "site_id": ["B1", "P1", "P2", "P3"],
        "name": ["Café square", site_name, "Ring road", "Old depot"],
        "kind": ["bike_ride", "park_ride", "park_ride", "park_ride"],
        "status": ["new", "new", "expanded", "not built"],
        "capacity": [150, 300, 200, 0],
        "existing_capacity": [0, 0, 50, 0],
        "use": [90, 300, 100, 0],
        "occupancy": [0.6, 1.0, 0.5, np.nan],
        "travellers": [90, 360, 120, 0],
        "shadow_price": [0, 4.25, 0, 0],
        "cost": [95e3, 1.7e6, 0.95e6, 0],
        "revenue": [0, 600, 200, 0],
        "marginal_value": [0, 0.21, 0, np.nan],
        "marginal_per_money": [0, 4.2e-5, 0, np.nan],
        "fills_at": [None, "08:10", None, None],
        "better": [None, "fee", None, None],
        "snap_distance": [12, 30, 8, 55],
    }
    return layer("sites", values, [_at(span, *xy) for xy in [(0.4, 0.4), (0.4, 0.8), (0.8, 0.4), (0.2, 0.2)]])


def _links(size, random):
    ends = [
        ((x, y), (x + dx, y + dy))
        for x in range(size)
        for y in range(size)
        for dx, dy in [(1, 0), (0, 1)]
        if max(x + dx, y + dy) < size
    ]
    count = len(ends)
    values = {
        "link_id": np.arange(1, count + 1),
        "link_type": ["primary" if a[0] == b[0] == 2 or a[1] == b[1] == 2 else "residential" for a, b in ends],
        "car_change": random.normal(-15, 40, count),
        "transit_change": random.normal(10, 15, count),
    }
    for side in ("ab", "ba"):
        for mode, most in {"car": 900, "bike": 80, "walk": 120, "transit": 300}.items():
            values[f"{mode}_{side}"] = random.uniform(0, most, count)
        values[f"load_{side}"] = values[f"car_{side}"] / 1000
        values[f"car_time_{side}"] = 0.8 * (1 + 0.15 * values[f"load_{side}"] ** 4)
    return layer("links", values, [LineString([_at(BLOCK, *a), _at(BLOCK, *b)]) for a, b in ends])


def _zones(span, random):
    shares = np.array([0.1, 0.2, 0.3, 0.4])
    values = {
        "zone_id": ZONE_IDS,
        "existing_trips": 8430 * shares,
        "headroom": 800 * shares,
        "new_trips": 440 * shares,
        "new_arrivals": 440 * shares[::-1],
        "unserved": [0, 0, 12, 0],
        "shadow_price": 0,
        "benefit": random.normal(400, 500, 4),
        **{f"{mode}_trips": TRIPS.get(mode, 0) * shares for mode in [*TRIPS, "walk", "kiss_ride"]},
    }
    corners = [(0, 0), (0, 0.5), (0.5, 0), (0.5, 0.5)]
    squares = [box(*_at(span, x, y).coords[0], *_at(span, x + 0.5, y + 0.5).coords[0]) for x, y in corners]
    return layer("zones", values, squares)


def _catchments(sites, zones):
    pairs = [(0, 0, 90), (1, 1, 250), (1, 3, 110), (2, 2, 80), (2, 3, 40)]
    values = {
        "site_id": [sites.site_id[site] for site, _, _ in pairs],
        "kind": [sites.kind[site] for site, _, _ in pairs],
        "zone_id": [ZONE_IDS[zone] for _, zone, _ in pairs],
        "travellers": [travellers for _, _, travellers in pairs],
        "access_time": [4.0, 3.5, 6.0, 3.0, 5.5],
    }
    rays = [LineString([zones.geometry[zone].centroid, sites.geometry[site]]) for site, zone, _ in pairs]
    return layer("catchments", values, rays)


def _joins(sites):
    values = {"kind": "site", "point_id": sites.site_id, "name": sites.name, "mode": ["bike", "car", "car", "walk"]}
    values |= {"joined_to": "link", "to_id": ["L4", "L9", "L17", "L30"], "distance": sites.snap_distance, "time": 0.1}
    return layer("joins", values, [LineString([site, (site.x, site.y + 1e-4)]) for site in sites.geometry])


def _lines(span):
    values = {
        "pattern_id": ["1001", "2001"],
        "line": ["Metro", "Bus 7"],
        "route_type": [1, 3],
        "departures": [24, 12],
        "boardings": [2100, 870],
        "peak_flow": [1500, 610],
        "peak_load": [0.42, np.nan],
        "boardings_change": [310, 45],
    }
    routes = [[(0.4, 1), (0.4, 0.4), (0.4, 0)], [(1, 0.4), (0.4, 0.4), (0, 0.4)]]
    return layer("lines", values, [LineString([_at(span, *xy) for xy in route]) for route in routes])


def _summary(sites):
    built = sites[sites.capacity > 0].set_index("site_id")[["capacity", "use", "shadow_price"]]
    baseline = {
        "travel_time": 181_500.0,
        "new_trips": 400.0,
        "trips": {"car": 5590.0, "bike": 730.0, "transit": 2450.0, "park_ride": 60.0, "bike_ride": 0.0},
        "sites": {"P2": {"capacity": 50.0, "use": 50.0, "shadow_price": 9.5}},
        "cost": 0.0,
        "gap": 4e-7,
        "seconds": {"read": 0.4, "routes": 1.1, "solve": 0.3},
        "transit_share": 2510 / 8830,
        "car_distance": 24_900.0,
        "user_benefit": 0.0,
        "unserved": 12.0,
        "mean_time": {"car": 16.4, "bike": 19.0, "transit": 30.2, "park_ride": 27.0},
    }
    return baseline | {
        "travel_time": 179_800.0,
        "new_trips": 440.0,
        "trips": dict(TRIPS),
        "sites": built.to_dict("index"),
        "cost": float(sites.cost.sum()),
        "transit_share": 2970 / 8870,
        "car_distance": 23_700.0,
        "user_benefit": 1650.0,
        "mean_time": {"car": 15.8, "bike": 19.0, "transit": 30.1, "park_ride": 25.5, "bike_ride": 24.0},
        "baseline": baseline,
    }


def _tables():
    gains = [18.0, 31.0, 40.0]
    tables = {
        "search": {"evaluation": [1, 5, 20], "seconds": [0.1, 0.6, 2.2], "best": gains},
        "frontier": {
            "budget": [1e6, 2e6, 3e6],
            "cost": [0.95e6, 1.795e6, 2.745e6],
            "new_trips": [418.0, 431.0, 440.0],
            "gain": gains,
            "sites": ["P2=200", "B1=150, P1=300", "B1=150, P1=300, P2=200"],
        },
        "paradox": {
            "site_id": ["P1"],
            "measure": ["car_distance"],
            "start": [420.0],
            "stop": [600.0],
            "harm": [85.0],
            "best_capacity": [420.0],
            "links": ["14, 25"],
        },
        "limits": {"kind": ["site"], "id": ["P1"], "value": [300.0], "limit": [300.0], "shadow_price": [4.25]},
        "appraisal": {"item": ["Change in CO2", "Benefit-cost ratio"], "value": [-204.0, 1.3], "unit": ["kg", ""]},
        "stress": {"scenario": ["demand -20%", "demand +20%"], "new_trips": [31.0, 47.0]},
    }
    return {name: pd.DataFrame(columns) for name, columns in tables.items()}
