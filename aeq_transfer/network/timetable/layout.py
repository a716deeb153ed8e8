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


@dataclass(frozen=True)
class Layout:
    """The arcs come in parts: `street` (the walk layer's own, first), one for each kind of gap, `ride`, `dwell` and
    `board` for each hop, one for each `connection` and each of the times that rules give a `change`, and one arc each
    for all `transfer`s and all `wait`ing. The flow on that last is in person-minutes of combined headway, so that
    waiting is a sum over arcs like any other time.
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
        held, change = service.connections["minutes"].to_numpy(), self.change_minutes
        waited = held * ~service.connections["aboard"].to_numpy()
        return parts | {
            "ride": _part("transit", hops, service.column("time"), 0, service.column("distance")),
            "dwell": _part("transit", hops, service.column("dwell"), 0),
            "board": _part("transit", hops, 0, fare),
            "connection": _part("transit", len(held), held, (costs.wait_weight - 1) * waited),
            "change": _part("transit", len(change), change, (costs.walk_weight - 1) * change),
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


def _part(layer: str, count: int, time: ArrayLike, penalty: ArrayLike, distance: ArrayLike = 0) -> pd.DataFrame:
    numbers = pd.DataFrame({"time": time, "penalty": penalty, "distance": distance}, index=range(count), dtype=float)
    return numbers.assign(layer=LAYERS.index(layer), link=-1, forward=True, share=1.0)


def _followed_by(gaps: pd.DataFrame, pieces: pd.DataFrame) -> pd.DataFrame:
    sums = {name: gaps[name] + pieces[name] for name in ("time", "penalty", "distance")}
    return gaps.assign(**sums, link=pieces["link"], forward=pieces["forward"], share=pieces["end"] - pieces["start"])


def incidence_of(edges: int, arcs: list[Ints], width: int) -> sparse.csr_array:
    """Each of `arcs` gives an arc for every edge, or one for them all."""
    columns = np.array([np.broadcast_to(column, edges) for column in arcs], dtype=int).ravel()
    rows = np.tile(np.arange(edges), len(arcs))
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(edges, width))
