"""The vehicles that run a feed's trips: one each, or as many as `frequencies.txt` says."""

from functools import partial

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.transit.feed import Feed
from aeq_transfer.inputs.transit.feed_values import TIME, one_of
from aeq_transfer.inputs.transit.ids import among
from aeq_transfer.inputs.transit.period import DAY
from aeq_transfer.notes import Notes
from aeq_transfer.settings.transit import seconds_of

_UNBROKEN = 60
"""Seconds between two windows of one spell of service, as from 06:59 to 07:00."""


def read_vehicles(feed: Feed, calls: pd.DataFrame, known: pd.Series, notes: Notes) -> pd.DataFrame:
    """A row for each: its `trip`, its `offset` in seconds from that trip's times, and as in `Schedule.vehicles`."""
    table = feed.table("frequencies.txt", "trip_id start_time end_time headway_secs", "exact_times", needed=False)
    first = calls.groupby("trip").departure.first()
    at_set_times = {"offset": 0.0, "headway": 0.0, "span": 0.0, "repeated": False}
    if table.cells.empty:
        return pd.DataFrame({"trip": first.index, **at_set_times})
    table.warn_unknown("trip_id", known, "trips.txt", notes, "those frequencies are left out")
    table = table.rows(among(table.cells.trip_id, first.index))
    table.check_unique("trip_id", "start_time")
    columns = {
        "trip": table.cells.trip_id,
        "start": table.parsed("start_time", seconds_of, TIME),
        "end": table.parsed("end_time", seconds_of, TIME),
        "every": table.parsed("headway_secs", partial(one_of, allowed=range(1, DAY + 1)), "seconds, from 1 to 86400"),
        "exact": table.parsed("exact_times", partial(one_of, allowed=range(2)), "0 or 1", blanks=True) == 1,
    }
    windows = pd.DataFrame(columns).sort_values(["trip", "start"])
    if len(backwards := windows.index[windows.end < windows.start].sort_values()):
        raise InputError(
            f"{table.where}: row {listed(backwards)} ends before it starts. Write 01:00 at night as 25:00."
        )
    pause = windows.start - windows.groupby("trip").end.cummax().groupby(windows.trip).shift()
    if len(overlapping := windows.index[pause < -_UNBROKEN].sort_values()):
        notes.warn(
            f"{table.where}: row {listed(overlapping)} overlaps another window of its trip, and the vehicles of both "
            "are counted. End each window where the next starts."
        )
    count = (windows.end - windows.start) / windows.every
    # Feeds give a single departure as a window that is shorter than its headway.
    exact = windows.exact | (count == 0) | (count.groupby((~(pause <= _UNBROKEN)).cumsum()).transform("sum") < 1)
    each = windows.assign(exact=exact).loc[windows.index.repeat(np.ceil(count).clip(lower=1).astype(int))]
    leaves = each.start + each.every * each.groupby(level=0).cumcount()
    repeated = {
        "trip": each.trip,
        "offset": leaves - first[each.trip].to_numpy(),
        "headway": each.every.mask(each.exact, 0),
        "span": np.minimum(each.every, each.end - leaves).mask(each.exact, 0),
        "repeated": True,
    }
    once = {"trip": first.index.difference(windows.trip), **at_set_times}
    return pd.concat([pd.DataFrame(once), pd.DataFrame(repeated)], ignore_index=True)
