"""How many vehicles leave each stop in the period, and which of them leave together."""

from collections import Counter

import numpy as np
import pandas as pd

from aeq_transfer.errors import listed
from aeq_transfer.inputs.transit.period import Period
from aeq_transfer.notes import Notes

_HOP = ["pattern_id", "seq"]


def departures_of(runs: pd.DataFrame, period: Period) -> pd.Series:
    """What each run counts for. A vehicle that keeps to a headway, and to no set time, is spread over its `span`."""
    overlap = np.minimum(runs.departure + runs.span, period.end) - np.maximum(runs.departure, period.start)
    at_set_times = runs.departure.between(period.start, period.end, inclusive="left").astype(float)
    return (overlap.clip(lower=0) / runs.headway).where(runs.headway > 0, at_set_times)


def without_repeats(runs: pd.DataFrame, source: str, notes: Notes) -> pd.DataFrame:
    """Trips with the same pattern and the same times are one vehicle, listed more than once."""
    times = runs.assign(arrival=runs.departure + runs.time).groupby("trip")
    traits = times.agg({"pattern_id": "first", "headway": "first", "departure": "first", "arrival": "sum"})
    if not (repeated := traits.duplicated()).any():
        return runs
    notes.assume(
        f"In {source}, {int(repeated.sum()):,} trips repeat the stops and times of another (patterns "
        f"{listed(traits.pattern_id[repeated].unique(), 4)}). Each is counted once, for waiting and for capacity."
    )
    return runs[~runs.trip.isin(traits.index[repeated])]


def leaving_together(runs: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """By hop, the departures that give no chance of their own to board; and `together`, as in `Timetable`.

    Vehicles that leave a stop in the same minute are one chance. Between patterns, that must be the rule and not a
    coincidence: it holds for at least half the departures of one of them.
    """
    timed = runs[(runs.headway == 0) & (runs.departures > 0) & runs.pick_up]
    if not timed.assign(minute=timed.departure // 60).duplicated(["from_stop", "minute"]).any():
        return pd.Series(dtype=float), pd.DataFrame()
    timed = timed[_HOP].assign(
        hop=timed.groupby(_HOP).ngroup(), moment=timed.groupby([timed.from_stop, timed.departure // 60]).ngroup()
    )
    hops = timed.drop_duplicates("hop").set_index("hop")[_HOP]
    chances = timed[["moment", "hop"]].drop_duplicates().sort_values(["moment", "hop"])
    own = chances.hop.value_counts()
    shared = chances[chances.moment.duplicated(keep=False)]
    each = np.split(shared.hop.to_numpy(), np.flatnonzero(np.diff(shared.moment)) + 1)
    groups = Counter(tuple(own.tolist()) for own in each)
    rows = [(group, hop, count) for group, (own, count) in enumerate(groups.items()) for hop in own]
    members = pd.DataFrame(np.array(rows, dtype=int).reshape(-1, 3), columns=["group", "hop", "departures"])
    usual = (2 * members.departures >= members.hop.map(own)).groupby(members.group).transform("any")
    members = members[usual.astype(bool)]
    alone = own.sub(members.groupby("hop").departures.sum(), fill_value=0)
    lost = hops.assign(lost=timed.hop.value_counts() - alone).set_index(_HOP).lost
    return lost, members.join(hops, on="hop").drop(columns="hop").reset_index(drop=True)
