"""Links cut into pieces where points join them, in the model only.

A piece has its share of the link's time, length and delay, and the whole of its capacity. So a cut that nobody turns at
changes no cost.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from aeq_transfer.network.arc_table import in_order
from aeq_transfer.network.streets import Streets

_BY_LENGTH = ["time", "penalty", "distance", "scale"]


def split(streets: Streets, joins: pd.DataFrame) -> tuple[Streets, pd.DataFrame]:
    """The layer with a place at each join, and the joins with those places.

    A join at a blocked centroid gets a place of its own beside it, so that it can be reached along the link too.
    """
    arcs = streets.table[streets.own & streets.table["link"].isin(joins["link"]) & (streets.table["link"] >= 0)]
    low, high = _ends(arcs)
    nodes = pd.concat([low, high]).drop_duplicates()
    nodes = nodes[~streets.places.blocked[nodes["place"]]].drop_duplicates(["link", "at"])
    on_links = joins[joins["link"] >= 0].drop(columns="place")
    cuts = on_links.merge(nodes, how="left").drop_duplicates(["link", "at"])
    cuts = cuts[cuts["place"].isna()]
    rank = pd.Series(arcs.index).groupby(arcs["link"].to_numpy()).min().reindex(cuts["link"])
    cuts = cuts.iloc[np.lexsort((rank, cuts["y"].round(3), cuts["x"].round(3)))]
    places = streets.places.with_points(cuts[["x", "y"]].to_numpy())
    cuts = cuts[["link", "at"]].assign(place=np.arange(len(streets.places), len(places)))
    joins = joins.copy()
    joins.loc[on_links.index, "place"] = on_links.merge(pd.concat([nodes, cuts]), how="left")["place"].to_numpy()

    inside = arcs[["link", "start", "end"]].reset_index(names="arc").merge(cuts).set_index("arc")
    inside = inside[inside["at"].between(inside["start"], inside["end"])]
    corners = pd.concat([low, inside[["link", "at", "place"]], high])
    corners = corners.iloc[np.lexsort((corners["at"], corners.index))]
    arc, at, place = corners.index.to_numpy(), corners["at"].to_numpy(), corners["place"].to_numpy()
    first = np.flatnonzero(arc[1:] == arc[:-1])
    pieces = _part(arcs.loc[arc[first]], at[first], at[first + 1])
    forward = pieces["forward"].to_numpy()
    pieces = pieces.assign(tail=place[first + ~forward], head=place[first + forward])
    table = in_order(streets.table.drop(arcs.index), pieces)
    return replace(streets, places=places, table=table), joins.drop_duplicates(["point", "place"], ignore_index=True)


def ways_out(streets: Streets, joins: pd.DataFrame) -> pd.DataFrame:
    """The pieces of links that lead from each join to the next nodes, with the join's own columns.

    This leaves the layer whole, for a mode that is never congested.
    """
    arcs = joins[["point", "link", "at", "x", "y", "metres"]].merge(
        streets.table[streets.own & (streets.table["link"] >= 0)]
    )
    arcs = arcs[arcs["at"].between(arcs["start"], arcs["end"])]
    at, forward = arcs["at"].to_numpy(), arcs["forward"].to_numpy()
    ahead = _part(arcs, np.where(forward, at, arcs["start"]), np.where(forward, arcs["end"], at))
    at_tail = at == np.where(forward, arcs["start"], arcs["end"])
    here = _part(arcs[at_tail], at[at_tail], at[at_tail])
    ways = pd.concat([here.assign(head=here["tail"]), ahead])
    ways = ways[~streets.places.blocked[ways["head"]]]
    return ways.sort_values(["point", "head", "time"]).drop_duplicates(["point", "head"], ignore_index=True)


def _ends(arcs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each arc's end that is nearer its link's a, and the other."""
    low, high = (arcs["tail"].where(arcs["forward"] == way, arcs["head"]) for way in (True, False))
    link = arcs[["link"]]
    return link.assign(at=arcs["start"], place=low), link.assign(at=arcs["end"], place=high)


def _part(arcs: pd.DataFrame, start: np.ndarray, end: np.ndarray) -> pd.DataFrame:
    whole = (arcs["end"] - arcs["start"]).to_numpy()
    share = np.divide(end - start, whole, out=np.zeros(len(arcs)), where=whole > 0)
    return arcs.assign(start=start, end=end, **{name: arcs[name].to_numpy() * share for name in _BY_LENGTH})
