"""The trips of a day, as a project and a feed both give them."""

from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from aeq_transfer.inputs.transit.changes import RULE_IDS


def _no_rows(ids: tuple[str, ...], *numbers: str) -> pd.DataFrame:
    return pd.DataFrame(columns=[*ids, *numbers]).astype(dict.fromkeys(ids, str) | dict.fromkeys(numbers, float))


NO_RULES = _no_rows(RULE_IDS, "kind", "seconds", "rank")
NO_PATHWAYS = _no_rows(RULE_IDS[:2], "minutes", "metres", "given")


@dataclass(frozen=True)
class Schedule:
    """Times are seconds."""

    source: str
    """Where it came from, for messages."""
    stops: gpd.GeoDataFrame
    patterns: gpd.GeoDataFrame
    """As in `Timetable`, with the `operator` and `route_id` too. Geometry may be missing."""
    hops: pd.DataFrame
    """`pattern_id`, `seq`, `from_stop`, `to_stop`, `distance` (m, or NaN), `pick_up` and `drop_off`."""
    runs: pd.DataFrame
    """Each hop of each vehicle: `trip` (a number), `pattern_id`, `seq`, `departure`, `time` and `dwell`."""
    vehicles: pd.DataFrame
    """`trip`, its `trip_id` and `block` in a feed (or ""), and whether it is one of many that are `repeated`. One that
    keeps to a `headway`, and to no set times, stands for the `span` after its own times. Both are 0 for the others."""
    rules: pd.DataFrame = field(default_factory=NO_RULES.copy)
    """Those of `transfers.txt`, by platform: `RULE_IDS` ("" for any), `kind`, `seconds` and `rank`, which is highest
    for the most specific."""
    entrances: pd.DataFrame = field(default_factory=pd.DataFrame)
    pathways: pd.DataFrame = field(default_factory=NO_PATHWAYS.copy)


def hop_times(calls: pd.DataFrame) -> pd.DataFrame:
    """Calls in running order, less each trip's last, with their `dwell` and the `time` to the next."""
    timed = calls.assign(time=calls.arrival.shift(-1) - calls.departure, dwell=calls.departure - calls.arrival)
    return timed[calls.trip == calls.trip.shift(-1)]
