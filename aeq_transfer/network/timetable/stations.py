"""The quickest passages through stations, between their platforms and entrances."""

import numpy as np
import pandas as pd
from scipy import sparse

from aeq_transfer.network.timetable.service import Service

_NO_LENGTH = 1e-9
"""Stands for 0, which a sparse matrix does not hold."""


def find_passages(service: Service, speed: float) -> pd.DataFrame:
    """`start`, `end` and the `metres` of level walking that take as long. Points are the stops, then the entrances."""
    ways, found = service.pathways, [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
    if len(ways):
        points = pd.Index([*service.stops["stop_id"], *service.entrances["stop_id"]])
        ids = points.append(pd.Index(pd.unique(ways[["from_stop", "to_stop"]].to_numpy().ravel())).difference(points))
        ways = ways.assign(metres=np.nan_to_num(ways["metres"] + speed * ways["minutes"]).clip(_NO_LENGTH))
        ways = ways.sort_values("metres").drop_duplicates(["from_stop", "to_stop"])
        ends = tuple(ids.get_indexer(ways[end]) for end in ("from_stop", "to_stop"))
        graph = sparse.csr_array((ways["metres"].to_numpy(float), ends), shape=(len(ids), len(ids)))
        station = pd.Series(sparse.csgraph.connected_components(graph, connection="weak")[1])
        for nodes in station.groupby(station).indices.values():
            if len(own := nodes[nodes < len(points)]) > 1:
                metres = sparse.csgraph.dijkstra(graph[nodes][:, nodes], indices=np.arange(len(own)))[:, : len(own)]
                start, end = np.nonzero(np.isfinite(metres) & ~np.eye(len(own), dtype=bool))
                found.append((own[start], own[end], metres[start, end]))
    return pd.DataFrame(
        dict(zip(("start", "end", "metres"), map(np.concatenate, zip(*found, strict=True)), strict=True))
    )


def shortest(*walks: pd.DataFrame) -> pd.DataFrame:
    """The shortest of the walks between each `start` and `end`, in order of those."""
    start, end, metres = (
        np.concatenate([own[name].to_numpy() for own in walks]) for name in ("start", "end", "metres")
    )
    order = np.lexsort((metres, end, start))
    order = order[(np.diff(start[order], prepend=-1) != 0) | (np.diff(end[order], prepend=-1) != 0)]
    return pd.DataFrame({"start": start[order], "end": end[order], "metres": metres[order]})


def joined_up(first: pd.DataFrame, then: pd.DataFrame) -> pd.DataFrame:
    """Each walk of `first`, followed by each of `then` that starts where it ends."""
    if first.empty:
        return then[:0]
    both = first.merge(then, left_on="end", right_on="start", suffixes=("", "_then"))
    return both.assign(end=both["end_then"], metres=both["metres"] + both["metres_then"])
