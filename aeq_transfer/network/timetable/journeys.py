"""The graph of riding and changing between the first stop and the last.

Its nodes are, in this order: waiting at each stop, and at a stop for only some of its lines; having alighted at each
stop, and under each class of rules; choosing among vehicles that leave together; on board at the start of each hop;
and the streets. Only a ride leads on from waiting, and every edge back to it is a transfer.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.network.timetable.bundle import Lists
from aeq_transfer.network.timetable.changes import Changes, find_changes
from aeq_transfer.network.timetable.layout import Layout, incidence_of
from aeq_transfer.network.timetable.routes import Journeys
from aeq_transfer.network.timetable.search import web_of
from aeq_transfer.network.timetable.shortcuts import past_streets
from aeq_transfer.network.timetable.walks import access_walks, egress_walks


class _Edges(NamedTuple):
    tail: Ints
    head: Ints
    arcs: list[Ints]
    way: Ints | int = 0
    frequency: Floats | float = 0.0


class _Nodes(NamedTuple):
    """The first of each kind."""

    alighted: int
    ruled: int
    choosing: int
    aboard: int
    street: int


def journeys_of(layout: Layout) -> Journeys:
    service, transit, changes = layout.service, layout.settings.transit, find_changes(layout)
    stops, boardings = len(service.stops), _boardings(layout, changes)
    counts = stops + len(changes.selective), stops, changes.classes, boardings["choice"].to_numpy().max(initial=-1) + 1
    nodes = _Nodes(*np.cumsum([*counts, len(service.hops)]).tolist())
    riding = _gathered([*_boarding(layout, boardings, nodes), *_riding(layout, changes, nodes)], layout, changes)
    walking = _gathered(_changing(layout, changes, nodes), layout, changes)
    tail, head, on_foot = past_streets(*walking[:3], layout.arcs.time + layout.arcs.penalty, nodes.street)
    frequency = np.append(riding[3], np.zeros(len(tail)))
    count = int(np.max([tail, head], initial=nodes.street)) + 1
    web, order = web_of(count, np.append(riding[0], tail), np.append(riding[1], head), frequency)
    if transit.rare_headway is not None:
        share = transit.rare_wait_factor / transit.wait_factor
        web = web._replace(rare_headway=float(transit.rare_headway), rare_share=share)
    incidence = sparse.vstack([riding[2], on_foot], format="csr")[order]
    egress = egress_walks(layout)
    alighted = Lists(egress.stops.items + np.uint32(nodes.alighted), egress.stops.first)
    return Journeys(
        access_walks(layout), web, incidence, egress, alighted, nodes.alighted, int(layout.numbers["wait"][0])
    )


def _gathered(edges: list[_Edges], layout: Layout, changes: Changes) -> tuple[Ints, Ints, sparse.csr_array, Floats]:
    """Tails, heads, the incidence matrix [edges, arcs] and frequencies."""
    tail, head, way, frequency = (
        np.concatenate([np.broadcast_to(getattr(kind, name), len(kind.tail)) for kind in edges])
        for name in ("tail", "head", "way", "frequency")
    )
    blocks = [incidence_of(len(kind.tail), kind.arcs, len(layout.arcs)) for kind in edges]
    return (
        tail.astype(np.int64),
        head.astype(np.int64),
        sparse.vstack(blocks, format="csr") + changes.ways[way],
        frequency,
    )


def _boardings(layout: Layout, changes: Changes) -> pd.DataFrame:
    """The service's, and their copies for selective changes, with the `way` to each and its `choice` node, or -1."""
    own, stops = layout.service.boardings, len(layout.service.stops)
    rows = [(stops + n, *item) for n, (_, ways) in enumerate(changes.selective) for item in ways.items()]
    start, row, way = np.array(rows, dtype=int).reshape(-1, 3).T
    every = pd.concat([own.assign(way=0), own.iloc[row].assign(start=start, way=way)], ignore_index=True)
    grouped = every[every["group"] >= 0].groupby(["start", "group"]).ngroup()
    return every.assign(choice=grouped.reindex(every.index, fill_value=-1).astype(int))


def _boarding(layout: Layout, boardings: pd.DataFrame, nodes: _Nodes) -> list[_Edges]:
    start, hop, way, choice, frequency = (
        boardings[name].to_numpy() for name in ("start", "hop", "way", "choice", "frequency")
    )
    board, one, several = layout.numbers["board"][hop], choice < 0, choice >= 0
    group = np.flatnonzero(several & ~boardings["choice"].duplicated().to_numpy())
    return [
        _Edges(start[one], nodes.aboard + hop[one], [board[one]], way[one], frequency[one]),
        _Edges(start[group], nodes.choosing + choice[group], [], 0, frequency[group]),
        _Edges(nodes.choosing + choice[several], nodes.aboard + hop[several], [board[several]], way[several]),
    ]


def _riding(layout: Layout, changes: Changes, nodes: _Nodes) -> list[_Edges]:
    service, arc, aboard = layout.service, layout.numbers, nodes.aboard
    ride, stay, alight = arc["ride"], service.continuing, np.flatnonzero(service.column("drop_off"))
    ruled = alight[changes.class_of[alight] >= 0]
    before, after, seated = (service.connections[name].to_numpy() for name in ("from_hop", "to_hop", "aboard"))
    through = [ride[before[seated]], arc["connection"][seated]]
    timed = [ride[before[~seated]], arc["connection"][~seated], arc["transfer"], arc["board"][after[~seated]]]
    return [
        _Edges(aboard + stay - 1, aboard + stay, [ride[stay - 1], arc["dwell"][stay]]),
        _Edges(aboard + alight, nodes.alighted + service.column("end").astype(int)[alight], [ride[alight]]),
        _Edges(aboard + ruled, nodes.ruled + changes.class_of[ruled], [ride[ruled]]),
        _Edges(aboard + before[seated], aboard + after[seated], through),
        _Edges(aboard + before[~seated], aboard + after[~seated], timed),
    ]


def _changing(layout: Layout, changes: Changes, nodes: _Nodes) -> list[_Edges]:
    gaps, arc, walk, alighted, street = layout.gaps, layout.numbers, layout.walk, nodes.alighted, nodes.street
    stops, transfer = np.arange(len(layout.service.stops)), arc["transfer"]
    free = ~np.isin(stops, layout.service.column("end")[changes.class_of >= 0])
    across, out, back = gaps.stop_to_stop, gaps.stop_to_street, gaps.street_to_stop
    over, off = free[across.start], free[out.start]
    of_class, to_stop, way = np.array(changes.plain, dtype=int).reshape(-1, 3).T
    selective = np.array([own for own, _ in changes.selective], dtype=int)
    return [
        _Edges(alighted + stops[free], stops[free], [transfer]),
        _Edges(alighted + across.start[over], across.end[over], [arc["stop_to_stop"][over], transfer]),
        _Edges(alighted + out.start[off], street + out.end[off], [arc["stop_to_street"][off]]),
        _Edges(street + walk.tail, street + walk.head, [arc["street"]]),
        _Edges(street + back.start, back.end, [arc["street_to_stop"], transfer]),
        _Edges(nodes.ruled + of_class, to_stop, [transfer], way),
        _Edges(nodes.ruled + selective, len(stops) + np.arange(len(selective)), [transfer]),
    ]
