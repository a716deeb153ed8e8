"""From the trips of a day to the patterns, running times and departures of a period."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.inputs.transit.period import Period, clock
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Timetable
from aeq_transfer.settings.transit import Transit

_REMEDY = "Set transit.period, or transit.start and transit.end, to a time with service."


@dataclass(frozen=True)
class Schedule:
    """What a project and a feed have in common."""

    source: str
    """Where it came from, for messages."""
    stops: gpd.GeoDataFrame
    patterns: gpd.GeoDataFrame
    """As in `Timetable`, with the `operator` too. Geometry may be missing."""
    hops: pd.DataFrame
    """`pattern_id`, `seq`, `from_stop`, `to_stop`, `distance` (m, or NaN), `pick_up` and `drop_off`."""
    runs: pd.DataFrame
    """Each hop of each vehicle: `trip` (a number), `pattern_id`, `seq`; `departure`, `time` and `dwell` (seconds)."""


def hop_times(calls: pd.DataFrame) -> pd.DataFrame:
    """Calls in running order, less each trip's last, with their `dwell` and the `time` to the next."""
    timed = calls.assign(time=calls.arrival.shift(-1) - calls.departure, dwell=calls.departure - calls.arrival)
    return timed[calls.trip == calls.trip.shift(-1)]


def timetable_of(schedule: Schedule, period: Period, transit: Transit, notes: Notes) -> Timetable:
    segments = _segments(schedule, period, notes)
    stops = schedule.stops[schedule.stops.stop_id.isin(pd.concat([segments.from_stop, segments.to_stop]))]
    stops = stops.sort_values("stop_id", ignore_index=True)
    start, end = (_places(stops, segments[side], schedule.source) for side in ("from_stop", "to_stop"))
    segments["distance"] = segments.distance.fillna(pd.Series(crow_flies(start, end)))

    patterns = schedule.patterns[schedule.patterns.pattern_id.isin(segments.pattern_id)]
    if idle := sorted(set(schedule.patterns.operator) - set(patterns.operator)):
        notes.warn(f"There is no service by {listed(idle)} in the period {period}. {_REMEDY}")
    patterns = patterns.drop(columns="operator").sort_values("pattern_id", ignore_index=True)
    rows = segments.groupby("pattern_id").indices
    for row in patterns.index[patterns.geometry.isna() | patterns.geometry.is_empty]:
        hops = rows[patterns.pattern_id[row]]
        patterns.loc[row, "geometry"] = shapely.LineString(np.vstack([start[hops], end[hops[-1]]]))
    patterns["capacity"] = _capacities(patterns, schedule.source, transit)
    return Timetable(stops, patterns, segments, period.length / 60)


def _segments(schedule: Schedule, period: Period, notes: Notes) -> pd.DataFrame:
    """A vehicle that leaves any stop in the period is followed to its terminus, so that its riders can arrive."""
    runs = schedule.runs.assign(departures=schedule.runs.departure.between(period.start, period.end, inclusive="left"))
    _check_service(runs, schedule.source, period, notes)
    runs = runs[runs.trip.isin(runs.trip[runs.departures])]
    if len(backwards := runs.pattern_id[(runs.time < 0) | (runs.dwell < 0)].unique()):
        raise InputError(f"In {schedule.source}, times run backwards on patterns {listed(backwards)}. Correct them.")
    means = runs.groupby(["pattern_id", "seq"]).agg({"time": "mean", "dwell": "mean", "departures": "sum"})
    segments = (means / [60, 60, 1]).reset_index().merge(schedule.hops, on=["pattern_id", "seq"])
    columns = ["pattern_id", "from_stop", "to_stop", "time", "dwell", "distance", "departures", "pick_up", "drop_off"]
    return segments[columns].astype({"distance": float})


def _check_service(runs: pd.DataFrame, source: str, period: Period, notes: Notes) -> None:
    inside = runs.departure[runs.departures]
    if inside.empty:
        hours = np.unique(runs.departure[runs.departure >= 0] // 3600)
        spells = np.split(hours, np.flatnonzero(np.diff(hours) > 1) + 1) if len(hours) else []
        running = listed(Period(spell[0] * 3600, (spell[-1] + 1) * 3600) for spell in spells)
        hint = f" Vehicles run within {running}." if running else ""
        raise InputError(f"There is no service in the period {period} in {source}.{hint} {_REMEDY}")
    vehicles = runs.trip[runs.departures].nunique()
    if vehicles > 2 and inside.max() - inside.min() < period.length / 2:
        notes.warn(
            f"Transit runs only from {clock(inside.min())} to {clock(inside.max())}, but its departures are spread "
            f"over the whole period {period}, which lengthens waits. {_REMEDY}"
        )


def _places(stops: gpd.GeoDataFrame, ids: pd.Series, source: str) -> np.ndarray:
    points = stops.set_index("stop_id").geometry.reindex(ids)
    places = np.column_stack([points.x, points.y])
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
