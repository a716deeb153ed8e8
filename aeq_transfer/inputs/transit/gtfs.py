"""The schedule of one day in a study's GTFS feeds."""

import datetime
from dataclasses import fields, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.locations import locate
from aeq_transfer.inputs.transit.changes import RULE_IDS
from aeq_transfer.inputs.transit.feed import Feed, FeedTable
from aeq_transfer.inputs.transit.feed_calls import HAILING, read_calls, stopping
from aeq_transfer.inputs.transit.feed_days import Calendar, seconds_ahead, time_zone
from aeq_transfer.inputs.transit.feed_hailing import SPACING, with_hailing
from aeq_transfer.inputs.transit.feed_headways import read_vehicles
from aeq_transfer.inputs.transit.feed_places import ENTRANCE, read_shapes, read_stops
from aeq_transfer.inputs.transit.feed_stations import read_pathways
from aeq_transfer.inputs.transit.feed_transfers import read_rules
from aeq_transfer.inputs.transit.feed_values import WHOLE, whole
from aeq_transfer.inputs.transit.ids import among
from aeq_transfer.inputs.transit.period import DAY, Period
from aeq_transfer.inputs.transit.schedule import Schedule, hop_times
from aeq_transfer.notes import Notes
from aeq_transfer.settings.transit import Transit

_TABLES = [field.name for field in fields(Schedule)][1:]
_IDS = ("stop_id", "station", "pattern_id", "route_id", "trip_id", "block", *RULE_IDS)


def read_gtfs_schedule(folder: Path, transit: Transit, period: Period, notes: Notes) -> Schedule:
    """With several feeds, each id starts with the name of its file."""
    if not transit.feeds:
        raise InputError('transit.source is "gtfs", but there is no feed. Set transit.feeds, such as ["buses.zip"].')
    names = [Path(name.replace("\\", "/")).stem for name in transit.feeds]
    if len(set(names)) < len(names):
        raise InputError(f"transit.feeds repeats a name: {listed(transit.feeds)}. List each once, under its own name.")
    parts: list[Schedule] = []
    zones: list[str] = []
    faults: list[str] = []
    for name, file in zip(names, transit.feeds, strict=True):
        try:
            feed = Feed(locate(folder, file, "transit.feeds"))
            progress.report("Reading the timetable", 0.7 * len(parts) / len(names), feed.path.name)
            if len(names) > 1:
                zones.append(time_zone(feed))
            ahead = seconds_ahead(feed, zones, transit.date, notes)
            own = _read_feed(feed, transit.date, Period(period.start + ahead, period.end + ahead), notes)
            for remark in feed.remarks:
                notes.warn(remark)
            own = replace(own, runs=own.runs.assign(departure=own.runs.departure - ahead))
            parts.append(_prefixed(own, f"{name}:", sum(len(part.vehicles) for part in parts)) if zones else own)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    tables = (pd.concat([getattr(part, name) for part in parts], ignore_index=True) for name in _TABLES)
    return Schedule(f"{listed(part.source for part in parts)} on {transit.date}", *tables)


def _prefixed(schedule: Schedule, prefix: str, vehicles_before: int) -> Schedule:
    def renamed(table: pd.DataFrame) -> pd.DataFrame:
        ids = {name: table[name].mask(table[name] != "", prefix + table[name]) for name in _IDS if name in table}
        return table.assign(**ids, **({"trip": table.trip + vehicles_before} if "trip" in table else {}))

    return Schedule(schedule.source, *(renamed(getattr(schedule, name)) for name in _TABLES))


def _read_feed(feed: Feed, date: str | None, period: Period, notes: Notes) -> Schedule:
    calendar = Calendar(feed)
    if date is None:
        raise InputError(f"Set transit.date to the day to model. {feed.path.name} covers {calendar.span()}.")
    idle = InputError(
        f"There is no service on {date} in {feed.path.name}, which covers {calendar.span()}. "
        "Set transit.date to a day on which it runs, or take it out of transit.feeds."
    )
    table = feed.table("trips.txt", "trip_id route_id service_id", "shape_id block_id")
    table.check_unique("trip_id")
    table.warn_unknown("service_id", calendar.service_ids, "the calendars", notes, "those trips never run")
    trips, days = _trips(feed, table, calendar, date, period)
    if trips.empty:
        raise idle
    stops = read_stops(feed, notes)
    calls = read_calls(feed, trips, table.cells.trip_id, stops, notes)
    if calls.empty:
        raise InputError(f"{feed.path} has no trip with usable stop times on {date}. Correct its stop_times.txt.")
    if len(hailed := calls.trip[calls.hail_on | calls.hail_off].unique()):
        calls, stops = with_hailing(calls, stops, read_shapes(feed, trips.shape_id[hailed]))
        lines = listed(trips.line[hailed].unique(), 4)
        notes.assume(f"Lines {lines} of {feed.path.name} stop anywhere on request, taken as every {SPACING} m.")
    trips = trips.join(_pattern_ids(calls, trips), how="inner")
    calls = calls.assign(pattern_id=calls.trip.map(trips.pattern_id))
    moves = hop_times(calls.assign(to_stop=calls.stop.shift(-1), drop_off=calls.drop_off.shift(-1, fill_value=True)))
    moves = moves.assign(seq=moves.groupby("trip").cumcount(), from_stop=moves.stop, distance=np.nan)
    hops = moves.drop_duplicates(["pattern_id", "seq"])
    hops = hops[["pattern_id", "seq", "from_stop", "to_stop", "distance", "pick_up", "drop_off"]]
    vehicles = read_vehicles(feed, calls, table.cells.trip_id, notes).merge(days, on="trip")
    runs, vehicles = _runs(moves, vehicles.assign(block=vehicles.trip.map(trips.block_id)), period)
    if runs.empty:
        raise idle
    points = _stop_points(stops)
    entrances = points[((stops.kind == ENTRANCE) & stops.lon.notna() & stops.lat.notna()).to_numpy()]
    ways = read_rules(feed, stops, table.cells, notes), entrances, read_pathways(feed, stops, notes)
    return Schedule(feed.path.name, points, _patterns(feed, trips), hops, runs, vehicles, *ways)


def _trips(
    feed: Feed, table: FeedTable, calendar: Calendar, date: str, period: Period
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The trips that may run in the period, by id, and a row for each `trip` and `day` (0 is the date) that it runs."""
    trips, today = table.cells.set_index("trip_id"), datetime.date.fromisoformat(date).toordinal()
    days = pd.concat(
        pd.DataFrame({"trip": trips.index[among(trips.service_id, list(calendar.services(today + day)))], "day": day})
        for day in range(int(period.start // DAY if period.start < 0 else 0) - 1, int(np.ceil(period.end / DAY)))
    )
    routes = feed.table(
        "routes.txt", "route_id route_type", f"route_short_name route_long_name {' '.join(HAILING.values())}"
    )
    routes.check_unique("route_id")
    table.rows(among(table.cells.trip_id, days.trip)).check_known("route_id", routes.cells.route_id, "routes.txt")
    names = routes.cells[["route_short_name", "route_long_name", "route_id"]]
    lines = routes.cells.assign(
        line=names.mask(names == "").bfill(axis=1).route_short_name,
        route_type=routes.parsed("route_type", whole, WHOLE),
        **{column: stopping(routes, column) for column in HAILING.values()},
    )
    return trips[among(trips.index, days.trip)].join(lines.set_index("route_id"), on="route_id"), days


def _pattern_ids(calls: pd.DataFrame, trips: pd.DataFrame) -> pd.Series:
    """By trip: its route, and a number for its stops and for what is allowed at them."""
    call = calls.groupby(["stop", "pick_up", "drop_off"]).ngroup().to_numpy().astype(">u4")
    stopping = pd.Series({trip: call[rows].tobytes() for trip, rows in calls.groupby("trip").indices.items()})
    route = trips.route_id[stopping.index]
    number = pd.Series(pd.factorize(stopping, sort=True)[0], index=stopping.index).groupby(route).rank("dense")
    return (route + "-" + number.astype(int).astype(str)).rename("pattern_id")


def _runs(moves: pd.DataFrame, vehicles: pd.DataFrame, period: Period) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs and vehicles of the day itself, and those of the days around it that may reach into the period."""
    vehicles = vehicles.assign(offset=vehicles.offset + DAY * vehicles.day)
    last = vehicles.trip.map(moves.groupby("trip").departure.max()) + vehicles.offset + vehicles.span
    vehicles = vehicles[(vehicles.day == 0) | (last >= period.start)].rename(columns={"trip": "trip_id"})
    vehicles = vehicles.assign(trip=np.arange(len(vehicles)))
    moves = moves[["trip", "pattern_id", "seq", "departure", "time", "dwell"]].rename(columns={"trip": "trip_id"})
    runs = moves.merge(vehicles[["trip_id", "trip", "offset"]], on="trip_id")
    runs = runs.assign(departure=runs.departure + runs.offset).drop(columns=["trip_id", "offset"])
    return runs, vehicles.drop(columns=["offset", "day"])


def _stop_points(stops: pd.DataFrame) -> gpd.GeoDataFrame:
    columns = {"stop_id": stops.index, "name": stops["name"].array, "station": stops.station.array}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(stops.lon, stops.lat), crs=4326)


def _patterns(feed: Feed, trips: pd.DataFrame) -> gpd.GeoDataFrame:
    first = trips.sort_index().drop_duplicates("pattern_id").reset_index(drop=True)
    columns = first[["pattern_id", "route_id", "line", "route_type"]].astype({"route_type": int})
    columns = columns.assign(capacity=np.nan, operator=feed.path.name)
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(read_shapes(feed, first.shape_id), crs=4326))
