"""From the trips of a day to the patterns, running times and departures of a period."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.inputs.transit.changes import changes_of
from aeq_transfer.inputs.transit.departures import departures_of, leaving_together, without_repeats
from aeq_transfer.inputs.transit.ids import among
from aeq_transfer.inputs.transit.period import Period, clock
from aeq_transfer.inputs.transit.schedule import Schedule
from aeq_transfer.inputs.transit.staying_aboard import onward_trips
from aeq_transfer.inputs.transit.variants import Variants
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Timetable
from aeq_transfer.settings import Settings
from aeq_transfer.settings.transit import Transit

_REMEDY = "Set transit.period, or transit.start and transit.end, to a time with service."
_WALK_SPEED = 4.5
_HOP = ["pattern_id", "seq"]
_AFTERWARDS = 3 * 3600
"""Seconds after the last arrival of the period's vehicles within which others may take their riders on."""
_ON_STREETS = (0, 3, 5, 11, *range(200, 300), *range(700, 1000))
"""Route types that stop at the kerb, even where that is part of a station with entrances."""


def timetable_of(schedule: Schedule, period: Period, settings: Settings, notes: Notes) -> Timetable:
    """A vehicle that leaves any stop in the period is followed to its terminus, so that its riders can arrive."""
    points = schedule.stops.drop_duplicates("stop_id").set_index("stop_id").geometry
    places = pd.DataFrame({"lon": points.x, "lat": points.y})
    runs = _runs_near(schedule, period, notes)
    variants = Variants(runs, onward_trips(runs, schedule.vehicles, schedule.rules, places))
    own = without_repeats(variants.runs, schedule.source, notes)
    if len(backwards := own.pattern_id[(own.time < 0) | (own.dwell < 0)].unique()):
        raise InputError(f"In {schedule.source}, times run backwards on patterns {listed(backwards)}. Correct them.")
    lost, together = leaving_together(own)
    segments = _segments(own, variants.each(schedule.hops), lost)
    start, end = (_places(places, segments[side], schedule.source) for side in ("from_stop", "to_stop"))
    segments["distance"] = segments.distance.fillna(pd.Series(crow_flies(start, end)))

    running = schedule.patterns[among(schedule.patterns.pattern_id, variants.ids.pattern_id)]
    if idle := sorted(set(schedule.patterns.operator) - set(running.operator)):
        notes.warn(f"There is no service by {listed(idle)} in the period {period}. {_REMEDY}")
    patterns = (
        variants.each(running).drop(columns=["operator", "route_id"]).sort_values("pattern_id", ignore_index=True)
    )
    rows, shapeless = segments.groupby("pattern_id").indices, patterns.geometry.isna() | patterns.geometry.is_empty
    lines = [np.vstack([start[rows[name]], end[rows[name][-1]]]) for name in patterns.pattern_id[shapeless]]
    patterns.loc[shapeless, "geometry"] = np.array(list(map(shapely.linestrings, lines)), dtype=object)
    patterns["capacity"] = _capacities(patterns, schedule.source, settings.transit)

    stops = _stops(schedule, segments, patterns)
    transfers, connections = pd.DataFrame(), variants.connections
    if len(schedule.rules):
        named = runs.merge(schedule.vehicles[["trip", "trip_id"]]).merge(running[["pattern_id", "route_id"]])
        speed = settings.network.walk_speed or _WALK_SPEED
        transfers, timed = changes_of(schedule.rules, named, running, places.loc[stops.stop_id], speed)
        transfers = variants.each(variants.each(transfers, "from_pattern"), "to_pattern")
        connections = pd.concat([connections, variants.each(timed, "from_pattern")], ignore_index=True)
    if len(through := variants.connections.from_pattern.unique()):
        notes.assume(
            f"Riders may stay aboard past the terminus of patterns {listed(through, 4)}, whose vehicles run on."
        )
    more = schedule.entrances, schedule.pathways, transfers, connections, together
    return Timetable(stops, patterns, segments, period.length / 60, *more)


def _runs_near(schedule: Schedule, period: Period, notes: Notes) -> pd.DataFrame:
    """Those of the vehicles `running` in the period or soon after, with their hops and `departures`."""
    runs = schedule.runs
    vehicle = pd.Index(schedule.vehicles.trip).get_indexer(runs.trip)
    runs = runs.assign(**{name: schedule.vehicles[name].to_numpy()[vehicle] for name in ("headway", "span")})
    runs = runs.assign(departures=departures_of(runs, period))
    _check_service(runs, schedule.source, period, notes)
    running = np.bincount(vehicle, runs.departures)[vehicle] > 0
    later = runs.departure.between(period.start, runs.departure[running].max() + _AFTERWARDS)
    runs = runs.assign(running=running)[running | (np.bincount(vehicle, later)[vehicle] > 0)]
    return runs.merge(schedule.hops.drop(columns="distance"), on=_HOP).sort_values(["trip", "seq"], ignore_index=True)


def _segments(runs: pd.DataFrame, hops: pd.DataFrame, lost: pd.Series) -> pd.DataFrame:
    means = runs.groupby(_HOP).agg({"time": "mean", "dwell": "mean", "departures": "sum"}) / [60, 60, 1]
    # Shares of vehicles add up to whole ones, but for rounding.
    means["departures"] = means.departures.round(9)
    segments = means.assign(alone=means.departures - (lost.reindex(means.index, fill_value=0) if len(lost) else 0))
    columns = ["from_stop", "to_stop", "time", "dwell", "distance", "departures", "alone", "pick_up", "drop_off"]
    return segments.reset_index().merge(hops, on=_HOP)[["pattern_id", *columns]].astype({"distance": float})


def _stops(schedule: Schedule, segments: pd.DataFrame, patterns: pd.DataFrame) -> gpd.GeoDataFrame:
    def served(hops: pd.DataFrame) -> pd.Series:
        return pd.concat([hops.from_stop, hops.to_stop])

    stops = schedule.stops[among(schedule.stops.stop_id, served(segments))].sort_values("stop_id", ignore_index=True)
    if (ways := schedule.pathways).empty:
        return stops
    kerbs = served(segments[among(segments.pattern_id, patterns.pattern_id[patterns.route_type.isin(_ON_STREETS)])])
    indoors = among(stops.stop_id, served(ways)) & ~among(stops.stop_id, kerbs)
    return stops.assign(enclosed=indoors | among(stops.stop_id, served(ways[ways.given.astype(bool)])))


def _check_service(runs: pd.DataFrame, source: str, period: Period, notes: Notes) -> None:
    inside = runs.departure[runs.departures > 0]
    if inside.empty:
        hours = np.unique(runs.departure[runs.departure >= 0] // 3600)
        spells = np.split(hours, np.flatnonzero(np.diff(hours) > 1) + 1) if len(hours) else []
        running = listed(Period(spell[0] * 3600, (spell[-1] + 1) * 3600) for spell in spells)
        hint = f" Vehicles run within {running}." if running else ""
        raise InputError(f"There is no service in the period {period} in {source}.{hint} {_REMEDY}")
    vehicles = runs.trip[runs.departures > 0].nunique()
    last = (inside + runs.span[inside.index]).max()
    if vehicles > 2 and last - inside.min() < period.length / 2:
        notes.warn(
            f"Transit runs only from {clock(inside.min())} to {clock(last)}, but its departures are spread "
            f"over the whole period {period}, which lengthens waits. {_REMEDY}"
        )


def _places(stops: pd.DataFrame, ids: pd.Series, source: str) -> np.ndarray:
    places = stops.reindex(ids).to_numpy(float)
    if (lost := ~(np.abs(places) <= (180, 90)).all(axis=1)).any():
        raise InputError(f"In {source}, stops {listed(ids[lost].unique())} are served but have no position. Add them.")
    return places


def _capacities(patterns: gpd.GeoDataFrame, source: str, transit: Transit) -> pd.Series:
    own = patterns.capacity.astype(float)
    capacity = patterns.route_type.astype(str).map(transit.vehicle_capacity).astype(float).fillna(own.where(own > 0))
    if transit.crowding and len(types := sorted(patterns.route_type[capacity.isna()].unique())):
        raise InputError(
            f"transit.crowding needs the size of vehicles, which {source} does not give for route types "
            f'{listed(types)}. Set transit.vehicle_capacity, such as {{ "{types[0]}" = 80 }}.'
        )
    return capacity
