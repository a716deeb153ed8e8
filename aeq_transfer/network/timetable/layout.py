"""The arcs of a timetable leg, and the graph of riding and changing that is laid over them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.network.delay import Delay
from aeq_transfer.network.legs import LAYERS, Arcs
from aeq_transfer.network.streets import Streets
from aeq_transfer.network.timetable.gaps import Gaps
from aeq_transfer.network.timetable.search import Web, web_of
from aeq_transfer.network.timetable.service import Service
from aeq_transfer.settings import Settings


@dataclass(frozen=True)
class Layout:
    """The arcs come in parts: `street` (the walk layer's own, first), one for each kind of gap, `ride`, `dwell` and
    `board` for each hop, and one arc each for all `transfer`s and all `wait`ing. The flow on that last is in
    person-minutes of combined headway, so that waiting is a sum over arcs like any other time.
    """

    service: Service
    walk: Streets
    gaps: Gaps
    speed: float
    """Metres a minute across gaps."""
    settings: Settings
    sites: Floats
    """[sites, 2] Metres."""

    @cached_property
    def _parts(self) -> dict[str, pd.DataFrame]:
        service, costs, factor = self.service, self.settings.costs, self.settings.transit.wait_factor
        streets, hops = self.walk.arcs, len(service.hops)
        fare = 60 * costs.boarding_fare / costs.value_of_time if costs.value_of_time else 0.0
        parts = {"street": _part("walk", len(streets), streets.time, streets.penalty, streets.distance)}
        parts["street"] = parts["street"].assign(link=streets.link, forward=streets.forward, share=streets.share)
        for name, gap in vars(self.gaps).items():
            time = gap.metres / self.speed
            parts[name] = _part("walk", len(time), time, (costs.walk_weight - 1) * time, gap.metres)
            if gap.along is not None:
                parts[name] = _followed_by(parts[name], gap.along)
        return parts | {
            "ride": _part("transit", hops, service.column("time"), 0, service.column("distance")),
            "dwell": _part("transit", hops, service.column("dwell"), 0),
            "board": _part("transit", hops, 0, fare),
            "transfer": _part("transit", 1, 0, costs.transfer_penalty),
            "wait": _part("transit", 1, factor, (costs.wait_weight - 1) * factor),
        }

    @cached_property
    def numbers(self) -> dict[str, Ints]:
        """The arcs of each part."""
        stops = np.cumsum([len(part) for part in self._parts.values()])
        return dict(zip(self._parts, np.split(np.arange(stops[-1]), stops[:-1]), strict=True))

    @cached_property
    def arcs(self) -> Arcs:
        table, transit, ride = pd.concat(self._parts.values()), self.settings.transit, self.numbers["ride"]
        scale, capacity = np.zeros((2, len(table)))
        scale[ride], capacity[ride] = transit.crowding * self.service.column("time"), self.service.column("capacity")
        columns = {name: table[name].to_numpy(copy=True) for name in table}
        return Arcs(**columns, delay=Delay.power(scale, capacity, transit.crowding_power), delay_is_time=False)

    def journeys(self) -> tuple[Web, sparse.csr_array]:
        """The graph between the first stop and the last, and its incidence matrix [edges, arcs].

        Nodes are: waiting at each stop, having alighted at each stop, on board at the end of each hop, and streets.
        Only a ride leads on from waiting, and every edge back to it is a transfer.
        """
        service, gaps, arc = self.service, self.gaps, self.numbers
        stops = np.arange(len(service.stops))
        alighted, aboard, street = len(stops), 2 * len(stops), 2 * len(stops) + len(service.hops)
        start, end, frequency = (service.column(name) for name in ("start", "end", "frequency"))
        board, stay, alight = np.flatnonzero(frequency), service.continuing, np.flatnonzero(service.column("drop_off"))
        across, out, back = gaps.stop_to_stop, gaps.stop_to_street, gaps.street_to_stop
        edges: list[tuple[np.ndarray, np.ndarray, list[Ints]]] = [
            (start[board], aboard + board, [arc["board"][board], arc["ride"][board]]),
            (aboard + stay - 1, aboard + stay, [arc["dwell"][stay], arc["ride"][stay]]),
            (aboard + alight, alighted + end[alight], []),
            (alighted + stops, stops, [arc["transfer"]]),
            (alighted + across.start, across.end, [arc["stop_to_stop"], arc["transfer"]]),
            (alighted + out.start, street + out.end, [arc["stop_to_street"]]),
            (street + self.walk.tail, street + self.walk.head, [arc["street"]]),
            (street + back.start, back.end, [arc["street_to_stop"], arc["transfer"]]),
        ]
        tail, head = (np.concatenate([kind[side] for kind in edges]) for side in (0, 1))
        blocks = [_incidence(len(tails), arcs, len(self.arcs)) for tails, _, arcs in edges]
        web, transit = web_of(street + self.walk.nodes, tail, head, frequency[board]), self.settings.transit
        if transit.rare_headway is not None:
            share = transit.rare_wait_factor / transit.wait_factor
            web = web._replace(rare_headway=float(transit.rare_headway), rare_share=share)
        return web, sparse.vstack(blocks, format="csr")


def _part(layer: str, count: int, time: ArrayLike, penalty: ArrayLike, distance: ArrayLike = 0) -> pd.DataFrame:
    numbers = pd.DataFrame({"time": time, "penalty": penalty, "distance": distance}, index=range(count), dtype=float)
    return numbers.assign(layer=LAYERS.index(layer), link=-1, forward=True, share=1.0)


def _followed_by(gaps: pd.DataFrame, pieces: pd.DataFrame) -> pd.DataFrame:
    sums = {name: gaps[name] + pieces[name] for name in ("time", "penalty", "distance")}
    return gaps.assign(**sums, link=pieces["link"], forward=pieces["forward"], share=pieces["end"] - pieces["start"])


def _incidence(edges: int, arcs: list[Ints], width: int) -> sparse.csr_array:
    """Each of `arcs` gives an arc for every edge, or one for them all."""
    columns = np.array([np.broadcast_to(column, edges) for column in arcs], dtype=int).ravel()
    rows = np.tile(np.arange(edges), len(arcs))
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(edges, width))
