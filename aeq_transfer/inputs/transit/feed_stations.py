"""The ways through a feed's stations: `pathways.txt`, or else straight between entrances and platforms."""

from functools import partial

import numpy as np
import pandas as pd

from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.inputs.transit.feed import Feed
from aeq_transfer.inputs.transit.feed_places import ENTRANCE, PLATFORM
from aeq_transfer.inputs.transit.feed_values import amount, number, one_of
from aeq_transfer.inputs.transit.ids import among
from aeq_transfer.inputs.transit.schedule import NO_PATHWAYS
from aeq_transfer.notes import Notes

_LIFT, _LIFT_MINUTES = 5, 1.0
_METRES_A_STAIR = 0.8
"""Of level walking that takes as long."""


def read_pathways(feed: Feed, stops: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """As in `Timetable`. A boarding area stands for its platform."""
    if not (stops.kind == ENTRANCE).any() and not feed.has_rows("pathways.txt"):
        return NO_PATHWAYS
    given = _given(feed, stops, notes)
    inside = among(stops.index, given.from_stop) | among(stops.index, given.to_stop)
    entered = among(stops.station, stops.station[stops.kind == ENTRANCE]) & (stops.station != "")
    places = stops[entered & stops.kind.isin([PLATFORM, ENTRANCE])].rename_axis("stop").reset_index()
    loose = places[(places.kind == PLATFORM) & ~among(places.stop, stops.index[inside])]
    # A platform that has pathways is reached by them alone.
    pairs = loose.merge(places[(places.kind == ENTRANCE) | among(places.stop, loose.stop)], on="station")
    straight = {"from_stop": pairs.stop_x, "to_stop": pairs.stop_y, "minutes": 0.0, "given": False}
    straight["metres"] = straight_metres(stops, pairs.stop_x, pairs.stop_y)
    return pd.concat([given, _both_ways(pd.DataFrame(straight).dropna(), True)], ignore_index=True)


def straight_metres(stops: pd.DataFrame, start: pd.Series, end: pd.Series) -> np.ndarray:
    return crow_flies(*(stops.loc[ids, ["lon", "lat"]].to_numpy(float) for ids in (start, end)))


def _given(feed: Feed, stops: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    optional = "pathway_mode length traversal_time stair_count"
    table = feed.table("pathways.txt", "from_stop_id to_stop_id is_bidirectional", optional, needed=False)
    for end in ("from_stop_id", "to_stop_id"):
        table.warn_unknown(end, stops.index, "stops.txt", notes, "those pathways are left out")
        table = table.rows(among(table.cells[end], stops.index))
    start, end = table.cells.from_stop_id, table.cells.to_stop_id
    seconds = table.parsed("traversal_time", amount, "seconds", blanks=True)
    level = table.parsed("length", amount, "metres", blanks=True)
    level = level.fillna(pd.Series(straight_metres(stops, start, end), index=level.index)).fillna(0)
    stairs = table.parsed("stair_count", number, "a number", blanks=True).abs().fillna(0)
    lift = table.parsed("pathway_mode", partial(one_of, allowed=range(1, 8)), "from 1 to 7", blanks=True) == _LIFT
    columns = {
        "from_stop": stops.platform[start].array,
        "to_stop": stops.platform[end].array,
        "minutes": (seconds / 60).where(seconds > 0, _LIFT_MINUTES * lift),
        "metres": (level + _METRES_A_STAIR * stairs).mask(seconds > 0, 0),
        "given": True,
    }
    two_way = table.parsed("is_bidirectional", partial(one_of, allowed=range(2)), "0 or 1") == 1
    return _both_ways(pd.DataFrame(columns), two_way)


def _both_ways(ways: pd.DataFrame, two_way: pd.Series | bool) -> pd.DataFrame:
    back = ways[np.broadcast_to(two_way, len(ways))]
    return pd.concat([ways, back.assign(from_stop=back.to_stop, to_stop=back.from_stop)], ignore_index=True)
