"""The rules of `transfers.txt`."""

from functools import partial

import pandas as pd

from aeq_transfer.inputs.transit.changes import IN_SEAT, LEAST_TIME, RULE_IDS
from aeq_transfer.inputs.transit.feed import Feed
from aeq_transfer.inputs.transit.feed_values import amount, one_of
from aeq_transfer.inputs.transit.ids import among
from aeq_transfer.inputs.transit.schedule import NO_RULES
from aeq_transfer.notes import Notes


def read_rules(feed: Feed, stops: pd.DataFrame, trips: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """As in `Schedule`. `trips` are all the feed's, with their `trip_id` and `route_id`."""
    columns = " ".join(f"{name}_id" for name in RULE_IDS)
    table = feed.table("transfers.txt", "transfer_type", f"{columns} min_transfer_time", needed=False)
    if table.cells.empty:
        return NO_RULES
    known = {"stop": stops.index, "route": trips.route_id, "trip": trips.trip_id}
    for name in RULE_IDS:
        ids, of = table.cells[f"{name}_id"], name.split("_")[1]
        source = "stops.txt" if of == "stop" else "trips.txt"
        table.rows(ids != "").warn_unknown(f"{name}_id", known[of], source, notes, "those transfers are left out")
        table = table.rows((ids == "") | among(ids, known[of]))
    rules = table.cells.rename(columns=lambda name: name.removesuffix("_id"))[list(RULE_IDS)].assign(
        kind=table.parsed("transfer_type", partial(one_of, allowed=range(6)), "from 0 to 5", blanks=True).fillna(0),
        seconds=table.parsed("min_transfer_time", amount, "seconds", blanks=True),
    )
    linked = rules.kind >= IN_SEAT
    placed, named = ((rules[[f"from_{of}", f"to_{of}"]] != "").all(axis=1) for of in ("stop", "trip"))
    table.rows(~placed.mask(linked, named)).warn_rows(
        notes, "lacks a stop, or for types 4 and 5 a trip, at one end, and is left out. Fill it in."
    )
    table.rows((rules.kind == LEAST_TIME) & rules.seconds.isna()).warn_rows(
        notes, "has type 2 but no `min_transfer_time`, so the change takes as long as the walk. Fill it in."
    )
    return pd.concat([_by_platform(_ranked(rules[placed & ~linked]), stops), rules[named & linked]], ignore_index=True)


def _ranked(rules: pd.DataFrame) -> pd.DataFrame:
    """A trip outranks any routes, and makes its own route needless."""
    routes = {f"{side}_route": rules[f"{side}_route"].where(rules[f"{side}_trip"] == "", "") for side in ("from", "to")}
    rules = rules.assign(**routes)
    trips, lines = ((rules[[f"from_{of}", f"to_{of}"]] != "").sum(axis=1) for of in ("trip", "route"))
    return rules.assign(rank=9 * trips + 3 * lines)


def _by_platform(rules: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """A station's rule holds for each of its platforms that has none of its own. Of equals, the strictest stands."""
    own = pd.DataFrame({"named": stops.index, "platform": stops.platform.array, "closer": 1})
    within = own.assign(named=stops.station.array, closer=0)[(stops.station != "").to_numpy()]
    members = pd.concat([within, own]).drop_duplicates(["named", "platform"])
    for end in ("from_stop", "to_stop"):
        rules = rules.merge(members, left_on=end, right_on="named")
        rules = rules.assign(**{end: rules.platform}, rank=rules["rank"] + rules.closer).drop(columns=members.columns)
    ordered = rules.sort_values(["rank", "kind", "seconds"], na_position="first")
    return ordered.drop_duplicates(list(RULE_IDS), keep="last")
