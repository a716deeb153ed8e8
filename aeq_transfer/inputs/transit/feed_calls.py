"""A feed's stop times, made complete: in order, with every time filled in, and repeated as its frequencies say."""

from functools import partial

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.inputs.transit.feed import Feed, FeedTable
from aeq_transfer.inputs.transit.feed_values import TIME, WHOLE, number, one_of, whole
from aeq_transfer.inputs.transit.period import DAY
from aeq_transfer.notes import Notes
from aeq_transfer.settings.transit import seconds_of

_NOT_OFFERED = 1


def read_calls(feed: Feed, trip_ids: pd.Series, known: pd.Series, stops: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The calls of these trips in running order: `trip`, `stop`, `arrival`, `departure`, `pick_up`, `drop_off`.

    `known` are all the feed's trips, and `stops` has `lon` and `lat` by id.
    """
    optional = "pickup_type drop_off_type shape_dist_traveled"
    table = feed.table("stop_times.txt", "trip_id arrival_time departure_time stop_id stop_sequence", optional)
    table.warn_unknown("trip_id", known, "trips.txt", notes, "those stop times are left out")
    table = table.rows(table.cells.trip_id.isin(trip_ids))
    table.check_unique("trip_id", "stop_sequence")
    placed = stops.index[stops.lon.notna() & stops.lat.notna()]
    table.rows(table.cells.stop_id != "").check_known("stop_id", placed, "stops.txt with a position")
    calls = _past_midnight(_parsed(table))
    usable = _usable_trips(calls)
    if len(unusable := trip_ids[~trip_ids.isin(usable)]):
        notes.warn(
            f"{table.where}: {len(unusable):,} of {len(trip_ids):,} trips are left out ({listed(unusable, 4)}). Each "
            "needs two or more fixed stops, with times at the first and last that never run backwards. Correct them "
            "if they matter."
        )
    return _interpolated(calls[calls.trip.isin(usable)].reset_index(drop=True), stops, table.where, notes)


def _parsed(table: FeedTable) -> pd.DataFrame:
    arrival, departure = (
        table.parsed(name, seconds_of, TIME, blanks=True) for name in ("arrival_time", "departure_time")
    )
    pick_up, drop_off = (
        table.parsed(name, partial(one_of, allowed=range(4)), "0, 1, 2 or 3", blanks=True) != _NOT_OFFERED
        for name in ("pickup_type", "drop_off_type")
    )
    columns = {
        "trip": table.cells.trip_id,
        "order": table.parsed("stop_sequence", whole, WHOLE),
        "stop": table.cells.stop_id,
        "arrival": arrival.fillna(departure),
        "departure": departure.fillna(arrival),
        "along": table.parsed("shape_dist_traveled", number, "a number", blanks=True),
        "pick_up": pick_up,
        "drop_off": drop_off,
    }
    return pd.DataFrame(columns).sort_values(["trip", "order"], ignore_index=True)


def _past_midnight(calls: pd.DataFrame) -> pd.DataFrame:
    """Some feeds start the clock again in mid-trip, where GTFS asks for 24:00 and on."""
    start = calls.groupby("trip").arrival.transform("first")
    return calls.assign(**{end: calls[end] + DAY * (calls[end] < start - DAY / 2) for end in ("arrival", "departure")})


def _usable_trips(calls: pd.DataFrame) -> pd.Series:
    first, last = (calls.trip != calls.trip.shift(step) for step in (1, -1))
    backwards = (calls.departure < calls.arrival) | (~first & (calls.arrival < calls.departure.ffill().shift()))
    faulty = backwards | (first & last) | ((first | last) & calls.arrival.isna()) | (calls.stop == "")
    return calls.trip[first & ~calls.trip.isin(calls.trip[faulty])]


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


def read_offsets(feed: Feed, calls: pd.DataFrame, known: pd.Series, notes: Notes) -> pd.DataFrame:
    """A row for each vehicle: its `trip`, and the `offset` in seconds from that trip's stop times."""
    table = feed.table("frequencies.txt", "trip_id start_time end_time headway_secs", needed=False)
    table.warn_unknown("trip_id", known, "trips.txt", notes, "those frequencies are left out")
    first = calls.groupby("trip").departure.first()
    table = table.rows(table.cells.trip_id.isin(first.index))
    table.check_unique("trip_id", "start_time")
    start, end = (table.parsed(name, seconds_of, TIME) for name in ("start_time", "end_time"))
    headway = table.parsed("headway_secs", partial(one_of, allowed=range(1, DAY + 1)), "seconds, from 1 to 86400")
    if len(backwards := table.cells.index[end < start]):
        raise InputError(
            f"{table.where}: row {listed(backwards)} ends before it starts. Write 01:00 at night as 25:00."
        )
    # Feeds give a single departure as a window of no length.
    count = np.ceil((end - start) / headway).clip(lower=1).astype(int)
    row = table.cells.index.repeat(count)
    trip = table.cells.trip_id[row]
    leaves = start[row].to_numpy() + (headway[row] * trip.groupby(level=0).cumcount()).to_numpy()
    repeated = pd.DataFrame({"trip": trip, "offset": leaves - first[trip].to_numpy()})
    once = pd.DataFrame({"trip": first.index.difference(table.cells.trip_id), "offset": 0.0})
    return pd.concat([once, repeated.drop_duplicates()], ignore_index=True)
