"""Patterns told apart by what their vehicles become at the terminus, since riders board with that in mind."""

import pandas as pd

from aeq_transfer.inputs.transit.ids import among


class Variants:
    """The commonest variant of a pattern keeps its id, and the others gain `.2`, `.3` and so on."""

    def __init__(self, runs: pd.DataFrame, links: pd.DataFrame) -> None:
        """`links` are as `onward_trips` gives them."""
        if links.empty:
            self.runs, self.connections = runs[runs.running], pd.DataFrame({"from_pattern": runs.pattern_id[:0]})
            self.ids = pd.DataFrame(dict.fromkeys(("pattern_id", "variant"), self.runs.pattern_id.unique()))
            return
        last = runs.drop_duplicates("trip", keep="last").set_index("trip")
        links = links.assign(pattern_id=last.pattern_id[links.onward].array)
        # A pattern that only starts after the period is needed for those who stay aboard.
        late = links.onward[~among(links.pattern_id, last.pattern_id[last.running])]
        vehicles = last[last.running | last.index.isin(late)][["pattern_id", "seq"]]
        becomes = (links.pattern_id + "\n").sort_values().groupby(links.trip).sum()
        vehicles["becomes"] = becomes.reindex(vehicles.index).fillna("").astype(str)
        kinds = vehicles.groupby(["pattern_id", "becomes"]).size().rename("count").reset_index()
        number = kinds.groupby("pattern_id")["count"].rank("first", ascending=False).astype(int)
        kinds["variant"] = kinds.pattern_id.where(number == 1, kinds.pattern_id + "." + number.astype(str))
        variant = vehicles.join(kinds.set_index(["pattern_id", "becomes"]), on=["pattern_id", "becomes"]).variant

        self.ids = kinds[["pattern_id", "variant"]]
        own = runs[runs.trip.isin(vehicles.index)]
        self.runs = own.assign(pattern_id=own.trip.map(variant))
        onward = {
            "from_pattern": links.trip.map(variant),
            "from_seq": links.trip.map(vehicles.seq),
            "pattern_id": links.pattern_id,
            "to_pattern": links.onward.map(variant),
            "minutes": links.layover / 60,
        }
        self.connections = _commonest(pd.DataFrame(onward))

    def each(self, table: pd.DataFrame, column: str = "pattern_id") -> pd.DataFrame:
        """The rows of the patterns that run, once for each variant. A blank id stays."""
        ids = pd.concat([self.ids, pd.DataFrame({"pattern_id": [""], "variant": [""]})])
        table = table.merge(ids.set_axis([column, "variant"], axis=1), on=column)
        return table.assign(**{column: table.variant}).drop(columns="variant")


def _commonest(onward: pd.DataFrame) -> pd.DataFrame:
    """`connections`, as in `Timetable`. Each leads to the variant that most of its vehicles become."""
    keys = ["from_pattern", "from_seq", "pattern_id"]
    onward["votes"] = onward.groupby([*keys, "to_pattern"]).minutes.transform("size")
    ordered = onward.sort_values(["votes", "to_pattern"], ascending=[False, True])
    links = ordered.groupby(keys).agg({"to_pattern": "first", "minutes": "mean"}).reset_index()
    links = links.assign(to_pattern=links.to_pattern.fillna(links.pattern_id), to_seq=0, aboard=True)
    return links.drop(columns="pattern_id")
