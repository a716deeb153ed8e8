"""Vehicles that run on from the end of one trip to the start of another, with their riders."""

import numpy as np
import pandas as pd

from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.inputs.transit.changes import IN_SEAT, NOT_IN_SEAT

LONGEST_LAYOVER = 20 * 60
"""Seconds for which riders may stay in a vehicle, unless the feed says that they may."""
_ONE_PLACE = 200
"""Metres between two stops of one terminus."""
_RETRACED = 300
"""Metres within which a stop on the way back stands for one on the way out."""


def onward_trips(runs: pd.DataFrame, vehicles: pd.DataFrame, rules: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """A row for each `running` vehicle (`trip`) and one that it becomes (`onward`), with the `layover` in seconds."""
    first, last = (runs.drop_duplicates("trip", keep=keep).set_index("trip") for keep in ("first", "last"))
    circling = (first.from_stop == last.to_stop).any()
    if not circling and (vehicles.block == "").all() and not (rules.kind == IN_SEAT).any():
        return pd.DataFrame()
    ends = first[["pattern_id", "running", "departure"]].assign(
        first_stop=first.from_stop, last_stop=last.to_stop, arrival=last.departure + last.time
    )
    ends = ends.join(vehicles.set_index("trip")).reset_index().sort_values(["departure", "trip"])
    ends["ring"] = _metres(places, ends.first_stop, ends.last_stop) <= _ONE_PLACE
    links = pd.concat([_in_blocks(ends), _round_rings(ends)], ignore_index=True)
    ends = ends.set_index("trip")
    apart = _metres(places, ends.last_stop[links.trip], ends.first_stop[links.onward])
    links = links[links.layover.between(0, LONGEST_LAYOVER) & (apart <= _ONE_PLACE)]
    links = _as_ruled(links, ends, rules)
    links = links[ends.running[links.trip].to_numpy()]
    pairs = pd.MultiIndex.from_arrays([ends.pattern_id[links[side]] for side in ("trip", "onward")])
    rings, stops = set(ends.pattern_id[ends.ring]), _stops_of(runs, ends.loc[[*links.trip, *links.onward]], places)
    useless = [pair for pair in pairs.unique() if pair[0] not in rings and _retraces(stops[pair[0]], stops[pair[1]])]
    return links[~pairs.isin(useless)] if useless else links


def _in_blocks(ends: pd.DataFrame) -> pd.DataFrame:
    """A block is one vehicle's trips in turn. Trips that are repeated share theirs among several vehicles."""
    listed = ends[(ends.block != "") & ~ends.repeated].drop_duplicates(["block", "pattern_id", "departure"])
    following = listed.groupby("block")[["trip", "departure"]].shift(-1)
    layover = following.departure - listed.arrival
    # Some feeds give one block to many vehicles, whose trips then overlap.
    in_turn = _links(
        listed.trip, following.trip, layover.mask((layover < 0).groupby(listed.block).transform("mean") > 0.25)
    )
    repeated = ends[(ends.block != "") & ends.repeated]
    at_stops = (repeated.assign(key=repeated.block + "\n" + repeated[stop]) for stop in ("last_stop", "first_stop"))
    return pd.concat([in_turn, _next_departures(*at_stops)])


def _round_rings(ends: pd.DataFrame) -> pd.DataFrame:
    """With no block to say otherwise, a vehicle that ends where it began takes the pattern's next departure."""
    rings = ends[(ends.block == "") & (ends.first_stop == ends.last_stop)]
    return _next_departures(*[rings.assign(key=rings.pattern_id)] * 2)


def _as_ruled(links: pd.DataFrame, ends: pd.DataFrame, rules: pd.DataFrame) -> pd.DataFrame:
    """`transfers.txt` overrides the blocks."""
    allowed, refused = (rules[rules.kind == kind][["from_trip", "to_trip"]] for kind in (IN_SEAT, NOT_IN_SEAT))
    names = pd.MultiIndex.from_arrays([ends.trip_id[links[side]] for side in ("trip", "onward")])
    overridden = names.isin(pd.MultiIndex.from_frame(refused)) | names.get_level_values(0).isin(allowed.from_trip)
    ends = ends.reset_index()
    arriving = ends.merge(allowed.rename(columns={"from_trip": "trip_id", "to_trip": "key"}))
    return pd.concat([links[~overridden], _next_departures(arriving, ends.assign(key=ends.trip_id))], ignore_index=True)


def _next_departures(arriving: pd.DataFrame, leaving: pd.DataFrame) -> pd.DataFrame:
    """For each arrival, the first departure with the same `key`."""
    if arriving.empty or leaving.empty:
        return _links(arriving.trip[:0], arriving.trip[:0], arriving.arrival[:0])
    met = pd.merge_asof(
        arriving[["trip", "key", "arrival"]].astype({"key": object}).sort_values("arrival"),
        leaving[["trip", "key", "departure"]].astype({"key": object}).rename(columns={"trip": "onward"}),
        left_on="arrival",
        right_on="departure",
        by="key",
        direction="forward",
    )
    return _links(met.trip, met.onward, met.departure - met.arrival)


def _links(trip: pd.Series, onward: pd.Series, layover: pd.Series) -> pd.DataFrame:
    links = pd.DataFrame({"trip": trip, "onward": onward, "layover": layover}).dropna()
    return links[links.trip != links.onward].astype({"onward": int})


def _metres(places: pd.DataFrame, start: pd.Series, end: pd.Series) -> np.ndarray:
    return crow_flies(places.reindex(start).to_numpy(float), places.reindex(end).to_numpy(float))


def _stops_of(runs: pd.DataFrame, ends: pd.DataFrame, places: pd.DataFrame) -> dict[str, np.ndarray]:
    """[stops, 2] Degrees, by pattern."""
    own = runs[runs.trip.isin(ends.drop_duplicates("pattern_id").index)]
    start, end = (places.reindex(own[side]).to_numpy(float) for side in ("from_stop", "to_stop"))
    return {name: np.vstack([start[rows], end[rows[-1]]]) for name, rows in own.groupby("pattern_id").indices.items()}


def _retraces(out: np.ndarray, back: np.ndarray) -> bool:
    """Whether a vehicle only turns back along its way, so that staying aboard leads nowhere new."""
    metres_a_degree = 111_200 * np.array([np.cos(np.radians(out[0, 1])), 1])
    apart = np.linalg.norm((back[:, None] - out) * metres_a_degree, axis=2)
    return bool((apart.min(axis=1) <= _RETRACED).all() and apart[-1, 0] < apart[0, 0])
