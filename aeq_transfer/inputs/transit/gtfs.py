"""The schedule of one day in a study's GTFS feeds."""

import datetime
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.locations import locate
from aeq_transfer.inputs.transit.feed import Feed, FeedTable
from aeq_transfer.inputs.transit.feed_calls import read_calls, read_offsets
from aeq_transfer.inputs.transit.feed_days import Calendar
from aeq_transfer.inputs.transit.feed_places import read_shapes, read_stops
from aeq_transfer.inputs.transit.feed_values import WHOLE, whole
from aeq_transfer.inputs.transit.period import DAY, Period
from aeq_transfer.inputs.transit.schedule import Schedule, hop_times
from aeq_transfer.notes import Notes
from aeq_transfer.settings.transit import Transit


def read_gtfs_schedule(folder: Path, transit: Transit, period: Period, notes: Notes) -> Schedule:
    """With several feeds, each id starts with the name of its file."""
    if not transit.feeds:
        raise InputError('transit.source is "gtfs", but there is no feed. Set transit.feeds, such as ["buses.zip"].')
    names = [Path(name.replace("\\", "/")).stem for name in transit.feeds]
    if len(set(names)) < len(names):
        raise InputError(f"transit.feeds repeats a name: {listed(transit.feeds)}. List each once, under its own name.")
    parts: list[Schedule] = []
    faults: list[str] = []
    for name, file in zip(names, transit.feeds, strict=True):
        try:
            feed = Feed(locate(folder, file, "transit.feeds"))
            parts.append(_read_feed(feed, f"{name}:" if len(names) > 1 else "", transit.date, period, notes))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    runs = [part.runs.assign(trip=part.runs.trip * len(parts) + number) for number, part in enumerate(parts)]
    tables = ([part.stops for part in parts], [part.patterns for part in parts], [part.hops for part in parts], runs)
    source = f"{listed(part.source for part in parts)} on {transit.date}"
    return Schedule(source, *(pd.concat(table, ignore_index=True) for table in tables))


def _read_feed(feed: Feed, prefix: str, date: str | None, period: Period, notes: Notes) -> Schedule:
    calendar = Calendar(feed)
    if date is None:
        raise InputError(f"Set transit.date to the day to model. {feed.path.name} covers {calendar.span()}.")
    idle = InputError(
        f"There is no service on {date} in {feed.path.name}, which covers {calendar.span()}. "
        "Set transit.date to a day on which it runs, or take it out of transit.feeds."
    )
    table = feed.table("trips.txt", "trip_id route_id service_id", "shape_id")
    table.check_unique("trip_id")
    table.warn_unknown("service_id", calendar.service_ids, "the calendars", notes, "those trips never run")
    trips, days = _trips(feed, table, calendar, date, period)
    if trips.empty:
        raise idle
    stops = read_stops(feed, notes)
    calls = read_calls(feed, trips.index.to_series(), table.cells.trip_id, stops, notes)
    if calls.empty:
        raise InputError(f"{feed.path} has no trip with usable stop times on {date}. Correct its stop_times.txt.")
    trips = trips.join(prefix + _pattern_ids(calls, trips), how="inner")
    calls = calls.assign(stop=prefix + calls.stop, pattern_id=calls.trip.map(trips.pattern_id))
    moves = hop_times(calls.assign(to_stop=calls.stop.shift(-1), drop_off=calls.drop_off.shift(-1, fill_value=True)))
    moves = moves.assign(seq=moves.groupby("trip").cumcount(), from_stop=moves.stop, distance=np.nan)
    hops = moves.drop_duplicates(["pattern_id", "seq"])
    hops = hops[["pattern_id", "seq", "from_stop", "to_stop", "distance", "pick_up", "drop_off"]]
    runs = _runs(moves, read_offsets(feed, calls, table.cells.trip_id, notes).merge(days, on="trip"), period)
    if runs.empty:
        raise idle
    return Schedule(feed.path.name, _stop_points(stops, prefix), _patterns(feed, trips), hops, runs)


def _trips(
    feed: Feed, table: FeedTable, calendar: Calendar, date: str, period: Period
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The trips that may run in the period, by id, and a row for each `trip` and `day` (0 is the date) that it runs."""
    trips, today = table.cells.set_index("trip_id"), datetime.date.fromisoformat(date).toordinal()
    days = pd.concat(
        pd.DataFrame({"trip": trips.index[trips.service_id.isin(calendar.services(today + day))], "day": day})
        for day in range(-1, int(np.ceil(period.end / DAY)))
    )
    routes = feed.table("routes.txt", "route_id route_type", "route_short_name route_long_name")
    routes.check_unique("route_id")
    table.rows(table.cells.trip_id.isin(days.trip)).check_known("route_id", routes.cells.route_id, "routes.txt")
    names = routes.cells[["route_short_name", "route_long_name", "route_id"]]
    lines = routes.cells.assign(
        line=names.mask(names == "").bfill(axis=1).route_short_name,
        route_type=routes.parsed("route_type", whole, WHOLE),
    )
    return trips[trips.index.isin(days.trip)].join(lines.set_index("route_id"), on="route_id"), days


def _pattern_ids(calls: pd.DataFrame, trips: pd.DataFrame) -> pd.Series:
    """By trip: its route, and a number for its stops and for what is allowed at them."""
    call = calls.groupby(["stop", "pick_up", "drop_off"]).ngroup().to_numpy().astype(">u4")
    stopping = pd.Series({trip: call[rows].tobytes() for trip, rows in calls.groupby("trip").indices.items()})
    route = trips.route_id[stopping.index]
    number = pd.Series(pd.factorize(stopping, sort=True)[0], index=stopping.index).groupby(route).rank("dense")
    return (route + "-" + number.astype(int).astype(str)).rename("pattern_id")


def _runs(moves: pd.DataFrame, vehicles: pd.DataFrame, period: Period) -> pd.DataFrame:
    """The day's own vehicles, and those of the days around it that may reach into the period."""
    vehicles = vehicles.assign(offset=vehicles.offset + DAY * vehicles.day, number=np.arange(len(vehicles)))
    last = vehicles.trip.map(moves.groupby("trip").departure.max()) + vehicles.offset
    vehicles = vehicles[(vehicles.day == 0) | (last >= period.start)]
    runs = moves[["trip", "pattern_id", "seq", "departure", "time", "dwell"]].merge(vehicles, on="trip")
    return runs.assign(trip=runs.number, departure=runs.departure + runs.offset).drop(
        columns=["number", "offset", "day"]
    )


def _stop_points(stops: pd.DataFrame, prefix: str) -> gpd.GeoDataFrame:
    station = stops.station.where(stops.station == "", prefix + stops.station)
    columns = {"stop_id": prefix + stops.index, "name": stops["name"].array, "station": station.array}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(stops.lon, stops.lat), crs=4326)


def _patterns(feed: Feed, trips: pd.DataFrame) -> gpd.GeoDataFrame:
    first = trips.sort_index().drop_duplicates("pattern_id").reset_index(drop=True)
    columns = first[["pattern_id", "line", "route_type"]].astype({"route_type": int})
    columns = columns.assign(capacity=np.nan, operator=feed.path.name)
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(read_shapes(feed, first.shape_id), crs=4326))
