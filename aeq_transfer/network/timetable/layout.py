"""The arcs of a timetable leg."""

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
from aeq_transfer.network.timetable.service import Service
from aeq_transfer.settings import Settings

Part = dict[str, np.ndarray]
"""Columns of `Arcs`."""


@dataclass(frozen=True)
class Layout:
    """The arcs come in parts: `street` (the walk layer's own, first), one for each kind of gap, `ride`, `dwell` and
    `board` for each hop, one for each `connection` and each of the times that rules give a `change`, and one arc each
    for all `transfer`s and all `wait`ing. The flow on that last is in person-minutes of combined headway, so that
    waiting is a sum over arcs like any other time. The gaps from sites come last, so sites renumber no other arc.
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
    def change_minutes(self) -> Floats:
        minutes = self.service.transfers["minutes"].to_numpy()
        return np.unique(minutes[np.isfinite(minutes)])

    @cached_property
    def _parts(self) -> dict[str, Part]:
        service, costs, factor = self.service, self.settings.costs, self.settings.transit.wait_factor
        streets, hops = self.walk.arcs, len(service.hops)
        fare = 60 * costs.boarding_fare / costs.value_of_time if costs.value_of_time else 0.0
        parts = {"street": _part("walk", len(streets), streets.time, streets.penalty, streets.distance)}
        parts["street"] = parts["street"] | {"link": streets.link, "forward": streets.forward, "share": streets.share}
        for name, gap in vars(self.gaps).items():
            time = gap.metres / self.speed
            parts[name] = _part("walk", len(time), time, (costs.walk_weight - 1) * time, gap.metres)
            if gap.along is not None:
                parts[name] = _followed_by(parts[name], gap.along)
        held, change = service.connections["minutes"].to_numpy(), self.change_minutes
        waited = held * ~service.connections["aboard"].to_numpy()
        sites = {name: parts.pop(name) for name in ("site_to_street", "site_to_stop")}
        return parts | {
            "ride": _part("transit", hops, service.column("time"), 0, service.column("distance")),
            "dwell": _part("transit", hops, service.column("dwell"), 0),
            "board": _part("transit", hops, 0, fare),
            "connection": _part("transit", len(held), held, (costs.wait_weight - 1) * waited),
            "change": _part("transit", len(change), change, (costs.walk_weight - 1) * change),
            "transfer": _part("transit", 1, 0, costs.transfer_penalty),
            "wait": _part("transit", 1, factor, (costs.wait_weight - 1) * factor),
            **sites,
        }

    @cached_property
    def numbers(self) -> dict[str, Ints]:
        """The arcs of each part."""
        stops = np.cumsum([len(part["time"]) for part in self._parts.values()])
        return dict(zip(self._parts, np.split(np.arange(stops[-1]), stops[:-1]), strict=True))

    @cached_property
    def arcs(self) -> Arcs:
        parts, transit, ride = self._parts, self.settings.transit, self.numbers["ride"]
        columns = {name: np.concatenate([part[name] for part in parts.values()]) for name in parts["street"]}
        scale, capacity = np.zeros((2, len(columns["time"])))
        scale[ride], capacity[ride] = transit.crowding * self.service.column("time"), self.service.column("capacity")
        return Arcs(**columns, delay=Delay.power(scale, capacity, transit.crowding_power), delay_is_time=False)


def _part(layer: str, count: int, time: ArrayLike, penalty: ArrayLike, distance: ArrayLike = 0) -> Part:
    numbers = {"time": time, "penalty": penalty, "distance": distance, "share": 1}
    kinds = {"layer": LAYERS.index(layer), "link": -1, "forward": True}
    part = {name: np.full(count, value, dtype=float) for name, value in numbers.items()}
    return part | {name: np.full(count, value) for name, value in kinds.items()}


def _followed_by(gaps: Part, pieces: pd.DataFrame) -> Part:
    sums = {name: gaps[name] + pieces[name].to_numpy() for name in ("time", "penalty", "distance")}
    share = (pieces["end"] - pieces["start"]).to_numpy()
    return gaps | sums | {"link": pieces["link"].to_numpy(), "forward": pieces["forward"].to_numpy(), "share": share}


def incidence_of(edges: int, arcs: list[Ints], width: int) -> sparse.csr_array:
    """Each of `arcs` gives an arc for every edge, or one for them all."""
    columns = np.array([np.broadcast_to(column, edges) for column in arcs], dtype=int).ravel()
    rows = np.tile(np.arange(edges), len(arcs))
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(edges, width))
