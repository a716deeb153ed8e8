"""The schedule in an AequilibraE project's `public_transport.sqlite`."""

import sqlite3
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.database import TRANSIT_DATABASE, connect, read_table
from aeq_transfer.inputs.transit.ids import among
from aeq_transfer.inputs.transit.period import DAY, Period
from aeq_transfer.inputs.transit.schedule import Schedule, hop_times
from aeq_transfer.native import gc_paused

_REMEDY = 'Import a GTFS feed with AequilibraE, or set transit.source to "gtfs", "links" or "none".'
_HOPS = """SELECT CAST(pattern_id AS TEXT) AS pattern_id, CAST(from_stop AS TEXT) AS from_stop,
    CAST(to_stop AS TEXT) AS to_stop, distance FROM route_links ORDER BY pattern_id, seq"""


def read_project_schedule(folder: Path, period: Period) -> Schedule:
    path = folder / TRANSIT_DATABASE
    if not path.is_file():
        raise InputError(f"There is no timetable: {path} does not exist. {_REMEDY}")
    with connect(path) as database:
        hops = _query(database, _HOPS)
        trips = _query(database, "SELECT trip_id AS trip, CAST(pattern_id AS TEXT) AS pattern_id FROM trips")
        calls = _calls(database)
    if hops.empty or calls.empty:
        raise InputError(f"{path} holds no trips. {_REMEDY}")
    hops = hops.assign(seq=hops.groupby("pattern_id").cumcount(), pick_up=True, drop_off=True)
    patterns = _patterns(path)
    runs = _runs(calls, trips, hops[among(hops.pattern_id, patterns.pattern_id)], path)
    runs = _every_day(runs, period).astype({"departure": float, "time": float, "dwell": float})
    vehicles = pd.DataFrame({"trip": runs.trip.unique()}).assign(
        trip_id="", block="", repeated=False, headway=0.0, span=0.0
    )
    return Schedule(str(path), _stops(path), patterns, hops, runs, vehicles)


@gc_paused()
def _query(database: sqlite3.Connection, sql: str) -> pd.DataFrame:
    """Unlike pandas' own reader, this lets SQLite's errors through for `connect` to explain."""
    cursor = database.execute(sql)
    return pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])


def _calls(database: sqlite3.Connection) -> pd.DataFrame:
    """A day has millions of these numbers. Whole ones are read much faster if SQLite joins each column into a text."""
    columns = {"trip": "trip_id", "seq": "seq", "arrival": "arrival", "departure": "departure"}
    joined = ", ".join(f"CAST(group_concat({name}) AS BLOB)" for name in columns.values())
    with suppress(ValueError, sqlite3.DataError):
        count, *texts = database.execute(f"SELECT count(*), {joined} FROM trips_schedule").fetchone()
        cells = [np.fromstring(text or b"", np.int64, sep=",") for text in texts]
        if all(len(column) == count for column in cells):
            return pd.DataFrame(dict(zip(columns, cells, strict=True)), dtype=float)
    rows = _query(database, f"SELECT {', '.join(columns.values())} FROM trips_schedule")
    return rows.set_axis(list(columns), axis=1).apply(pd.to_numeric, errors="coerce").astype(float)


def _runs(calls: pd.DataFrame, trips: pd.DataFrame, hops: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Calls carry no stop: a trip's nth call is at the start of its pattern's nth hop."""
    calls = calls.dropna()
    calls = calls.iloc[np.lexsort((calls.seq, calls.trip))]
    timed = calls.trip.value_counts(sort=False)
    unfit = trips.trip.map(timed) != trips.pattern_id.map(hops.groupby("pattern_id").size()) + 1
    if unfit.any():
        raise InputError(
            f"In {path}, trips {listed(trips.trip[unfit])} lack a pattern in `routes` and `route_links`, or a time in "
            '`trips_schedule` for each of its stops. Import the feed again, or read it with transit.source = "gtfs".'
        )
    runs = hop_times(calls).drop(columns="arrival")
    return runs.assign(seq=runs.groupby("trip").cumcount()).merge(trips, on="trip")


def _every_day(runs: pd.DataFrame, period: Period) -> pd.DataFrame:
    """A project holds one service day, which stands for the days before and after it too."""
    trip = pd.factorize(runs.trip)[0]
    days = []
    for day in (-1, 0, 1):
        moved = runs.assign(trip=3 * trip + day, departure=runs.departure + day * DAY)
        if day == 0 or moved.departure.between(period.start, period.end).any():
            days.append(moved)
    return pd.concat(days, ignore_index=True)


def _text(values: pd.Series) -> pd.Series:
    return values.astype("string").fillna("").str.strip().astype(str)


def _stops(path: Path) -> gpd.GeoDataFrame:
    stops = read_table(path, "stops")
    parent, own = _text(stops.parent_station), _text(stops.stop)
    # A station that is served directly belongs with its own platforms.
    parent = parent.mask((parent == "") & among(own, parent), own)
    # Two agencies may give different stations the same id.
    station = (_text(stops.agency_id) + ":" + parent).where(parent != "", "")
    columns = {"stop_id": _text(stops.stop_id), "name": _text(stops["name"]), "station": station}
    return gpd.GeoDataFrame(columns, geometry=stops.geometry).to_crs(4326)


def _patterns(path: Path) -> gpd.GeoDataFrame:
    routes = read_table(path, "routes")
    short, agencies = _text(routes.shortname), read_table(path, "agencies").set_index("agency_id").agency
    columns = {
        "pattern_id": _text(routes.pattern_id),
        "route_id": _text(routes.route_id),
        "line": short.where(short != "", _text(routes.longname)),
        "operator": _text(routes.agency_id.map(agencies)),
        "route_type": routes.route_type.astype(int),
        "capacity": pd.to_numeric(routes.total_capacity, errors="coerce"),
    }
    return gpd.GeoDataFrame(columns, geometry=routes.geometry).to_crs(4326)
