"""A feed's rules for changing vehicles, restated for the patterns of a period."""

import numpy as np
import pandas as pd

from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.inputs.transit.ids import among

RECOMMENDED, TIMED, LEAST_TIME, FORBIDDEN, IN_SEAT, NOT_IN_SEAT = range(6)
RULE_IDS = ("from_stop", "to_stop", "from_route", "to_route", "from_trip", "to_trip")

_STOPS = ["from_stop", "to_stop"]
_PATTERNS = [*_STOPS, "from_pattern", "to_pattern"]
_HOPS = [*_PATTERNS, "from_seq", "to_seq"]
_LONGEST_WAIT = 2 * 3600
_PAIRS_AT_ONCE = 500_000


def changes_of(
    rules: pd.DataFrame, runs: pd.DataFrame, patterns: pd.DataFrame, places: pd.DataFrame, speed: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`transfers`, and the timed `connections`, as in `Timetable`.

    `runs` have their hop's and their vehicle's columns, and say which are `running` in the period. `patterns` are
    those that run in it, and `places` has `lon` and `lat` by stop. Trips that no rule gives a time walk at `speed`
    (km/h).
    """
    rules = rules[(rules.kind < IN_SEAT) & among(rules.from_stop, places.index) & among(rules.to_stop, places.index)]
    rules = rules.assign(
        by_trip=(rules.from_trip != "") | (rules.to_trip != ""),
        seconds=rules.seconds.where(rules.seconds > 0).mask(rules.kind == FORBIDDEN, np.inf),
    )
    transfers = rules[~rules.by_trip].assign(minutes=rules.seconds / 60)
    routes = pd.concat([patterns[["route_id", "pattern_id"]], pd.DataFrame({"route_id": [""], "pattern_id": [""]})])
    for side in ("from", "to"):
        transfers = transfers.merge(routes.set_axis([f"{side}_route", f"{side}_pattern"], axis=1))
    transfers = transfers.sort_values(["rank", "kind", "seconds"], na_position="first")[[*_PATTERNS, "minutes"]]
    parts, timed = [transfers], [pd.DataFrame({"from_pattern": patterns.pattern_id[:0]})]
    if len(scheduled := rules[rules.by_trip | (rules.kind == TIMED)]):
        arriving, leaving = _calls(runs[among(runs.pattern_id, patterns.pattern_id)], scheduled)
        lines = _lines_that_meet(scheduled, arriving, leaving)
        lines["walk"] = 3.6 * crow_flies(*(places.loc[lines[end]].to_numpy(float) for end in _STOPS)) / speed
        for _, some in lines.groupby((lines.from_calls * lines.to_calls).cumsum() // _PAIRS_AT_ONCE):
            pairs = arriving.merge(some.drop(columns=["from_calls", "to_calls"])).merge(leaving)
            pairs = _governed(pairs, rules.merge(some[_STOPS].drop_duplicates()))
            parts.append(_by_trips(pairs))
            timed.append(_timed(pairs))
    return pd.concat(parts, ignore_index=True), pd.concat(timed[1:] or timed, ignore_index=True)


def _calls(runs: pd.DataFrame, rules: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The period's arrivals at the rules' stops, and the departures that might follow them."""

    def side(name: str, own: pd.DataFrame, stop: pd.Series, time: pd.Series) -> pd.DataFrame:
        columns = {"stop": stop, "pattern": own.pattern_id, "seq": own.seq, "route": own.route_id, "trip": own.trip_id}
        return pd.DataFrame(columns | {"vehicle": own.trip, "time": time}).add_prefix(f"{name}_")

    arriving = runs[runs.running & runs.drop_off & among(runs.to_stop, rules.from_stop)]
    leaving, arrival = runs[runs.pick_up & among(runs.from_stop, rules.to_stop)], arriving.departure + arriving.time
    leaving = leaving[leaving.departure.between(arrival.min(), arrival.max() + _LONGEST_WAIT)]
    return side("from", arriving, arriving.to_stop, arrival), side("to", leaving, leaving.from_stop, leaving.departure)


def _lines_that_meet(rules: pd.DataFrame, arriving: pd.DataFrame, leaving: pd.DataFrame) -> pd.DataFrame:
    """The stops and routes between which one of `rules` applies, with the number of calls on each side."""
    lines = rules[list(RULE_IDS)]
    for side, calls in (("from", arriving), ("to", leaving)):
        stop, route, trip, named = (f"{side}_{name}" for name in ("stop", "route", "trip", "named"))
        counts = calls.groupby([stop, route]).size().rename(f"{side}_calls").reset_index()
        of_trip = lines[trip].map(calls.drop_duplicates(trip).set_index(trip)[route])
        lines = lines.assign(**{named: lines[route].where(lines[trip] == "", of_trip)}).drop(columns=[route, trip])
        lines = lines.drop_duplicates().merge(counts, on=stop)
        lines = lines[(lines[named] == "") | (lines[named] == lines[route])].drop(columns=named)
    return lines.drop_duplicates(ignore_index=True)


def _governed(pairs: pd.DataFrame, rules: pd.DataFrame) -> pd.DataFrame:
    """Each arrival with each later departure, the `gap` between them, and the rule that governs the change."""
    pairs = pairs.assign(gap=pairs.to_time - pairs.from_time, kind=-1.0, seconds=np.nan, by_trip=False, rank=-1.0)
    pairs = pairs[pairs.gap.between(0, _LONGEST_WAIT) & (pairs.from_vehicle != pairs.to_vehicle)]
    pairs = pairs.sort_values("gap", kind="stable", ignore_index=True)
    effect = ["kind", "seconds", "by_trip", "rank"]
    for named, own in rules.groupby([rules[name] != "" for name in RULE_IDS]):
        keys = [name for name, given in zip(RULE_IDS, named, strict=True) if given]
        found = pairs[keys].merge(own[keys + effect], how="left")
        wins = found["rank"] > pairs["rank"]
        pairs = pairs.assign(**{name: pairs[name].mask(wins, found[name]).astype(pairs[name].dtype) for name in effect})
    return pairs


def _by_trips(pairs: pd.DataFrame) -> pd.DataFrame:
    """The mean over a pattern's arrivals of the time that they need, and of the delay to an allowed departure."""
    pairs = pairs[pairs.groupby(_HOPS).by_trip.transform("any")]
    allowed = pairs.kind != FORBIDDEN
    pairs = pairs.assign(
        allowed_gap=pairs.gap.where(allowed),
        own=pairs.seconds.where(allowed & pairs.by_trip),
        usual=pairs.seconds.fillna(pairs.walk).where(allowed),
    )
    arrivals = pairs.groupby([*_HOPS, "from_vehicle"])[["gap", "allowed_gap", "own", "usual"]].first()
    seconds = arrivals.allowed_gap - arrivals.gap + arrivals.own.fillna(arrivals.usual)
    return _mean_minutes(seconds, _PATTERNS).reset_index()


def _timed(pairs: pd.DataFrame) -> pd.DataFrame:
    """The mean time by the timetable from a pattern's arrivals to the first departure that each can catch."""
    pairs = pairs[(pairs.kind == TIMED).groupby([pairs[name] for name in _HOPS]).transform("any")]
    caught = (pairs.kind == TIMED) | (pairs.gap >= pairs.seconds.fillna(pairs.walk))
    arrivals = pairs.assign(gap=pairs.gap.where(caught)).groupby([*_HOPS, "from_vehicle"]).gap.first()
    minutes = _mean_minutes(arrivals, _HOPS[2:])
    return minutes[np.isfinite(minutes)].reset_index().assign(aboard=False)


def _mean_minutes(seconds: pd.Series, keys: list[str]) -> pd.Series:
    """Infinity where most arrivals have no way on."""
    arrivals = seconds.astype(float).groupby(level=keys)
    return (arrivals.mean() / 60).where(2 * arrivals.count() >= arrivals.size(), np.inf).rename("minutes")
