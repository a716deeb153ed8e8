"""Coquimbo's invented rapid line and jobs. The example has one bus route and no jobs: nothing to park for."""

import sqlite3
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.inputs.database import PROJECT_DATABASE, TRANSIT_DATABASE, read_table
from aeq_transfer.inputs.geometry import lengths
from aeq_transfer.outputs.transaction import insert
from aeq_transfer.starter.sample_network import add_feature, without_triggers

LINE = "Invented rapid line"
METRES_A_SECOND = 50 / 3.6
DWELL_SECONDS = 40
FIRST_DEPARTURES = range(6 * 3600, 22 * 3600, 10 * 60)
SEATS, PLACES = 200, 600
JOBS_A_RESIDENT = 1 / 4
CENTRE_METRES = 700

_AGENCY = 2
_IDS = _AGENCY * 10**10
"""AequilibraE numbers each agency's stops, patterns and trips from such a base."""


def add_rapid_line(folder: Path, stations: pd.DataFrame) -> None:
    points = shapely.points(stations["lon"], stations["lat"])
    stops = [(_IDS + number, point) for number, point in enumerate(points, 1)]
    with without_triggers(folder / TRANSIT_DATABASE) as database:
        (day,) = database.execute("SELECT service_date FROM agencies").fetchone()
        insert(database, "agencies", agency_id=_AGENCY, agency="Invented", service_date=day, description=LINE)
        for (stop, point), name in zip(stops, stations["name"], strict=True):
            row = {"stop_id": str(stop), "stop": name, "name": name, "agency_id": _AGENCY, "route_type": 1}
            add_feature(database, "stops", row, point)
        for direction, calls in enumerate((stops, stops[::-1])):
            _add_pattern(database, direction, calls)


def _add_pattern(database: sqlite3.Connection, direction: int, calls: list[tuple[int, shapely.Point]]) -> None:
    route = _IDS + 10**6
    pattern = route + 1000 * (1 + direction)
    names = {"route": "rapid", "shortname": LINE, "longname": LINE, "agency_id": _AGENCY, "route_type": 1}
    row = {"pattern_id": pattern, "route_id": route, "seated_capacity": SEATS, "total_capacity": PLACES, "pce": 0}
    add_feature(database, "routes", row | names, shapely.MultiLineString([[point for _, point in calls]]))
    arrivals = [0]
    for seq, ((start, here), (end, there)) in enumerate(pairwise(calls)):
        hop = shapely.LineString([here, there])
        (metres,) = lengths(np.array([hop]))
        ends = {"transit_link": pattern + seq, "from_stop": start, "to_stop": end}
        add_feature(database, "route_links", ends | {"pattern_id": pattern, "seq": seq, "distance": metres}, hop)
        arrivals.append(arrivals[-1] + DWELL_SECONDS + round(metres / METRES_A_SECOND))
    for trip, first in enumerate(FIRST_DEPARTURES, pattern + 1):
        insert(database, "trips", trip_id=trip, trip=str(trip), dir=direction, pattern_id=pattern)
        times = [(trip, seq, first + arrival, first + arrival + DWELL_SECONDS) for seq, arrival in enumerate(arrivals)]
        database.executemany("INSERT INTO trips_schedule (trip_id, seq, arrival, departure) VALUES (?, ?, ?, ?)", times)


def add_jobs(folder: Path, stations: pd.DataFrame) -> None:
    """A station's jobs go to the zones by how much of the land around it each has."""
    zones = read_table(folder / PROJECT_DATABASE, "zones")
    areas = zones.geometry.to_crs(metric := zones.estimate_utm_crs())
    points = gpd.points_from_xy(stations["lon"], stations["lat"], crs=4326).to_crs(metric)
    jobs = JOBS_A_RESIDENT * zones["population"].fillna(0).astype(float)
    for point, count in zip(points, stations["jobs"], strict=True):
        near = areas.make_valid().intersection(point.buffer(CENTRE_METRES)).area
        jobs += count * near / near.sum()
    with without_triggers(folder / PROJECT_DATABASE) as database:
        rows = zip(jobs.round().tolist(), zones["zone_id"].tolist(), strict=True)
        database.executemany("UPDATE zones SET employment = ? WHERE zone_id = ?", rows)
