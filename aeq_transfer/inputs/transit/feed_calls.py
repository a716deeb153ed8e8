"""A feed's stop times, made complete: in order, at fixed stops, and with every time filled in."""

from functools import partial

import numpy as np
import pandas as pd

from aeq_transfer.errors import listed
from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.inputs.transit.feed import Feed, FeedTable
from aeq_transfer.inputs.transit.feed_values import TIME, WHOLE, number, one_of, whole
from aeq_transfer.inputs.transit.ids import among
from aeq_transfer.inputs.transit.period import DAY
from aeq_transfer.notes import Notes
from aeq_transfer.settings.transit import seconds_of

_NOT_OFFERED, _BY_PHONE = 1, 2
_FLEXIBLE = "location_id location_group_id start_pickup_drop_off_window end_pickup_drop_off_window"
HAILING = {"hail_on": "continuous_pickup", "hail_off": "continuous_drop_off"}


def stopping(table: FeedTable, column: str) -> pd.Series:
    return table.parsed(column, partial(one_of, allowed=range(4)), "0, 1, 2 or 3", blanks=True)


def read_calls(feed: Feed, trips: pd.DataFrame, known: pd.Series, stops: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The calls of these trips in running order: `trip`, `stop`, `arrival`, `departure`, `pick_up`, `drop_off`,
    and whether people get on or off anywhere up to the next: `hail_on`, `hail_off`.

    `trips` has its route's `HAILING` by id, `known` are all the feed's trips, and `stops` has `lon` and `lat` by id.
    """
    trip_ids = trips.index.to_series()
    optional = f"pickup_type drop_off_type shape_dist_traveled {_FLEXIBLE} {' '.join(HAILING.values())}"
    table = feed.table("stop_times.txt", "trip_id arrival_time departure_time stop_id stop_sequence", optional)
    table.warn_unknown("trip_id", known, "trips.txt", notes, "those stop times are left out")
    table = table.rows(among(table.cells.trip_id, trip_ids))
    table = _fixed(table, notes)
    table.check_unique("trip_id", "stop_sequence")
    placed = stops.index[stops.lon.notna() & stops.lat.notna()]
    table.rows(table.cells.stop_id != "").check_known("stop_id", placed, "stops.txt with a position")
    calls = _past_midnight(_parsed(table, trips, notes))
    usable = _usable_trips(calls)
    if len(unusable := trip_ids[~among(trip_ids, usable)]):
        notes.warn(
            f"{table.where}: {len(unusable):,} of {len(trip_ids):,} trips are left out ({listed(unusable, 4)}). Each "
            "needs two or more fixed stops, with times at the first and last that never run backwards. Correct them "
            "if they matter."
        )
    return _interpolated(calls[among(calls.trip, usable)].reset_index(drop=True), stops, table.where, notes)


def _fixed(table: FeedTable, notes: Notes) -> FeedTable:
    """Less the rows of on-demand service. A fixed stop with a window in place of its times is served as a blank one."""
    cells = table.cells
    flexible = (cells[_FLEXIBLE.split()] != "").any(axis=1) & (cells.stop_id == "")
    if flexible.any():
        notes.assume(
            f"{table.where}: {int(flexible.sum()):,} rows of on-demand service are left out (from row "
            f"{cells.index[flexible][0]}). Their trips serve their fixed stops."
        )
    return table.rows(~flexible)


def _parsed(table: FeedTable, trips: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    arrival, departure = (
        table.parsed(name, seconds_of, TIME, blanks=True) for name in ("arrival_time", "departure_time")
    )
    pick_up, drop_off = (stopping(table, name) for name in ("pickup_type", "drop_off_type"))
    if booked := int(((pick_up == _BY_PHONE) | (drop_off == _BY_PHONE)).sum()):
        notes.assume(f"{table.where}: {booked:,} calls must be booked by phone. They count as any other.")
    trip = trips.index.get_indexer(table.cells.trip_id)
    columns = {
        "trip": table.cells.trip_id,
        "order": table.parsed("stop_sequence", whole, WHOLE),
        "stop": table.cells.stop_id,
        "arrival": arrival.fillna(departure),
        "departure": departure.fillna(arrival),
        "along": table.parsed("shape_dist_traveled", number, "a number", blanks=True),
        "pick_up": pick_up != _NOT_OFFERED,
        "drop_off": drop_off != _NOT_OFFERED,
    }
    for name, column in HAILING.items():
        own = stopping(table, column)
        columns[name] = own.where(own.notna(), trips[column].to_numpy()[trip]).fillna(_NOT_OFFERED) != _NOT_OFFERED
    return pd.DataFrame(columns).sort_values(["trip", "order"], ignore_index=True)


def _past_midnight(calls: pd.DataFrame) -> pd.DataFrame:
    """Some feeds start the clock again in mid-trip, where GTFS asks for 24:00 and on."""
    start = calls.groupby("trip").arrival.transform("first")
    return calls.assign(**{end: calls[end] + DAY * (calls[end] < start - DAY / 2) for end in ("arrival", "departure")})


def _usable_trips(calls: pd.DataFrame) -> pd.Series:
    first, last = (calls.trip != calls.trip.shift(step) for step in (1, -1))
    backwards = (calls.departure < calls.arrival) | (~first & (calls.arrival < calls.departure.ffill().shift()))
    faulty = backwards | (first & last) | ((first | last) & calls.arrival.isna()) | (calls.stop == "")
    return calls.trip[first & ~among(calls.trip, calls.trip[faulty])]


def _interpolated(calls: pd.DataFrame, stops: pd.DataFrame, where: str, notes: Notes) -> pd.DataFrame:
    """Blank times are shared out by distance: along the shape where the whole trip gives it, or else stop to stop."""
    blank = calls.arrival.isna()
    if not blank.any():
        return calls
    notes.assume(f"{where}: {int(blank.sum()):,} blank times are interpolated by distance between the timed stops.")
    xy = stops.loc[calls.stop, ["lon", "lat"]].to_numpy()
    shaped = calls.groupby("trip").along.diff().where(calls.trip == calls.trip.shift(), 0)
    step = shaped.where((shaped >= 0).groupby(calls.trip).transform("all"), crow_flies(np.roll(xy, 1, axis=0), xy))
    # The least step spaces evenly the stops that share a position.
    along = step.clip(lower=1e-6).where(calls.trip == calls.trip.shift(), 0).groupby(calls.trip).cumsum()
    before, after = along.mask(blank).ffill(), along.mask(blank).bfill()
    left, reached = calls.departure.ffill(), calls.arrival.bfill()
    time = (left + (reached - left) * (along - before) / (after - before)).round()
    return calls.assign(arrival=calls.arrival.fillna(time), departure=calls.departure.fillna(time))
