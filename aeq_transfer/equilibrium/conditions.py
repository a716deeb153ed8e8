"""The unknowns of an equilibrium, and how far a guess at them is from meeting its conditions.

There are two kinds, held in one vector: the assumed flow on each resource whose cost rises with flow, which must
equal the flow loaded, and then the shadow price of each limit, which must be zero unless the limit binds.
"""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.loading import Loading
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.offer import LegChoices
from aeq_transfer.network.delay import Delay


@dataclass(frozen=True)
class Start:
    """Where a solve begins. Both are [resources]. Small, so that it can be kept for many designs."""

    flows: Floats
    prices: Floats


class Conditions:
    def __init__(self, model: Model, capacity: Floats, tolerance: float) -> None:
        self.model, self.capacity, self.tolerance = model, capacity, tolerance
        sites, demand = model.sites, model.demand
        self.room = sites.room(capacity)
        limited = sites.limited & (self.room > 0)
        self.delays = {
            "sites": Delay.power(
                sites.search_time * limited,
                capacity * sites.persons_per_space,
                sites.search_power,
                sites.occupied * sites.persons_per_space,
            ),
            "destinations": Delay.power(demand.crowding * demand.grows, 1.0, 1.0),
        } | {layer: leg.arcs.delay for layer, leg in model.routed.items()}
        congestible = [model.slices[name].start + delay.index for name, delay in self.delays.items()]
        self.splits = np.cumsum([len(index) for index in congestible])
        self.flows, self.prices = slice(0, self.splits[-1]), slice(self.splits[-1], None)

        limits = np.concatenate(
            [
                np.where(limited & model.price_sites, self.room, np.inf),
                np.where((demand.room > 0) & demand.grows & model.price_destinations, demand.room, np.inf),
            ]
        )
        priced = np.flatnonzero(np.isfinite(limits))
        self.limits = limits[priced]
        # Aiming just inside a limit lets the answer respect it exactly, and not only to within the tolerance.
        self.aims = self.limits * (1 - min(tolerance, model.tolerance, 1e-6) / 2)
        self.resource = np.concatenate([*congestible, priced]).astype(np.int64)

    def spread(self, values: Floats) -> Floats:
        """[unknowns] to [resources], adding a resource's delay and price."""
        return np.bincount(self.resource, values, self.model.resources).astype(float, copy=False)

    def guess(self, start: Start | None) -> Floats:
        if start is None:
            return np.zeros(len(self.resource))
        flows = start.flows[self.resource[self.flows]]
        searched = self.delays["sites"].index
        if self.model.price_sites:
            flows[: len(searched)] = np.minimum(flows[: len(searched)], self.room[searched])
        return np.concatenate([flows, start.prices[self.resource[self.prices]]])


class Guess:
    """Values of the unknowns, and the loading that follows from them."""

    def __init__(self, conditions: Conditions, unknowns: Floats, legs: list[LegChoices] | None = None) -> None:
        self.conditions, self.unknowns = conditions, unknowns
        self.flows, self.prices = unknowns[conditions.flows], unknowns[conditions.prices]
        self.delay, self.slope, area = delays_at(conditions, self.flows)
        costs = conditions.spread(np.concatenate([self.delay, self.prices]))
        self.loading = Loading(conditions.model, conditions.room, costs, legs)
        self.loaded = self.loading.flows[conditions.resource]
        self.excess = self.loaded - np.concatenate([self.flows, conditions.aims])
        self.ratio = self.loading.ratio[conditions.resource]
        self._terms = np.concatenate([area - self.flows * self.delay, -self.prices * conditions.aims])
        sizes = np.abs(area).sum() + self.flows @ self.delay + self.prices @ conditions.aims
        self.rounding = 1e-13 * float(abs(self.loading.expected_cost) + self.ratio.max(initial=1) * sizes)
        self.overflow = self.loaded[conditions.prices] / conditions.limits - 1
        self.limit_gap = float(np.where(self.prices > 0, np.abs(self.overflow), self.overflow).max(initial=0))
        self.gap = self._gap()

    def dual(self, ratio: Floats) -> float:
        """The dual of the convex program, with `Loading.ratio` [unknowns] held. It is greatest at the equilibrium."""
        return self.loading.expected_cost + float(ratio @ self._terms)

    def _gap(self) -> float:
        groups = np.split(np.arange(len(self.flows)), self.conditions.splits[:2])
        gaps = [np.abs(self.excess[group]).sum() / max(self.loaded[group].sum(), 1e-9) for group in groups]
        return float(np.max([*gaps, self.limit_gap]))

    @property
    def converged(self) -> bool:
        conditions = self.conditions
        is_final = conditions.tolerance <= conditions.model.tolerance
        return self.gap <= conditions.tolerance and not (is_final and (self.overflow > 1e-13).any())

    @property
    def start(self) -> Start:
        prices = self.conditions.spread(np.concatenate([np.zeros_like(self.flows), self.prices]))
        flows = self.loading.flows.copy()
        flows[self.conditions.resource[self.conditions.flows]] = self.flows
        return Start(flows, prices)


def delays_at(conditions: Conditions, flows: Floats) -> tuple[Floats, Floats, Floats]:
    parts = np.split(flows, conditions.splits[:-1])
    curves = [delay.at(part) for delay, part in zip(conditions.delays.values(), parts, strict=True)]
    delay, slope, area = map(np.concatenate, zip(*curves, strict=True))
    return delay, slope, area
