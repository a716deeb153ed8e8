"""Arcs as rows of a table, which can be joined and sorted before they are frozen into arrays."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aeq_transfer.arrays import Ints
from aeq_transfer.network.delay import Delay
from aeq_transfer.network.legs import LAYERS, Arcs

_DELAY = ("scale", "capacity", "alpha", "beta", "background")
_VALUES = ("time", "penalty", "distance", *_DELAY)


def arc_table(layer: str, tail: Ints, head: Ints, **columns: ArrayLike) -> pd.DataFrame:
    """Arcs between places, with the fields of `Arcs` and `Delay`. By default they are free and stand for no link.

    An arc covers its link from the share `start` to the share `end`, counted from a. Points may join it if it has
    `access`. `direction` is the link's own, and a `connector` is an arc that the model added for a zone.
    """
    defaults = dict.fromkeys(_VALUES, 0.0) | {"link": -1, "forward": True, "start": 0.0, "end": 1.0}
    defaults |= {"access": False, "direction": 0, "connector": False}
    return pd.DataFrame({"layer": LAYERS.index(layer), "tail": tail, "head": head} | defaults | columns)


def in_order(*tables: pd.DataFrame) -> pd.DataFrame:
    """One table, sorted by position and cost, so that ids and the order of rows cannot decide a tie between paths."""
    table = pd.concat(tables, ignore_index=True)
    ends, rank = (
        table["tail"].to_numpy(dtype=np.int64) << 32 | table["head"].to_numpy(dtype=np.int64),
        np.zeros(len(table)),
    )
    parallel = np.flatnonzero(pd.Index(ends).duplicated(keep=False))
    rank[parallel] = np.argsort(
        np.lexsort([table[name].to_numpy()[parallel] for name in reversed(("layer", *_VALUES))])
    )
    return table.iloc[np.lexsort((rank, ends))].reset_index(drop=True)


def freeze(table: pd.DataFrame, function: str) -> Arcs:
    """The table's arcs, delayed by the volume-delay `function` where their `scale` is positive."""
    congestible = np.flatnonzero(table["scale"] > 0)
    delay = Delay(function, congestible, *(table[column].to_numpy(dtype=float)[congestible] for column in _DELAY))
    time, penalty, distance, layer, link, forward = (
        table[column].to_numpy(copy=True) for column in ("time", "penalty", "distance", "layer", "link", "forward")
    )
    return Arcs(time, penalty, distance, layer, link, forward, (table["end"] - table["start"]).to_numpy(), delay)
