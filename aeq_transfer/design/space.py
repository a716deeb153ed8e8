"""The designs that a study allows (equations 2 and 5).

A design is a level [N] for every site. Level 0 is closed, level 1 of an existing site is as it stands today, and each
further level is one `step` larger. Sizes are computed and never listed, so a step of 1 over any range costs nothing.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.design.capacities import space_costs
from aeq_transfer.inputs.checks import smallest_size
from aeq_transfer.problem.fields import numbers
from aeq_transfer.settings.design import Design

Key = tuple[int, ...]
"""A design's levels, as they are stored and compared."""

ROUNDING = 1e-9
MOST_LEVELS = 2**40


class Solution(NamedTuple):
    """A whole design."""

    key: Key
    fees: tuple[tuple[int, float], ...] = ()
    """The sites whose fees differ from today's, and those fees."""


def key_of(levels: Ints) -> Key:
    return tuple(levels.tolist())


@dataclass(frozen=True)
class Space:
    """Arrays are [N]. Methods also take many designs at once, as [designs, N]."""

    today: Floats
    first: Floats
    """The smallest size that adds spaces."""
    step: Floats
    lowest: Ints
    highest: Ints
    fixed_cost: Floats
    unit_cost: Floats
    budget: float
    max_sites: int
    fee: Floats
    """Today's."""
    fees: Floats
    """[N, options] Those that an open site may charge. The first is the one that it has unless another is chosen."""

    @classmethod
    def of(cls, sites: pd.DataFrame, options: Design, useful: Bools, fees: Floats | None = None) -> "Space":
        """Sites that are not `useful` are built only if they are required, and then at their smallest."""
        drop_off, today = (sites["kind"] == "kiss_ride").to_numpy(), numbers(sites, "existing_capacity")
        step = np.where(drop_off | (numbers(sites, "step") == 0), 1.0, numbers(sites, "step"))
        first = np.where(drop_off, 1.0, smallest_size(sites).to_numpy(float))
        first += step * np.maximum(np.floor((today - first) / step + ROUNDING) + 1, 0)
        most = sites["max_capacity"].to_numpy(float)
        most = np.where(drop_off, (most != 0) & (today == 0), np.nan_to_num(most))
        sizes = np.clip(np.floor((most - first) / step + ROUNDING) + 1, 0, MOST_LEVELS).astype(np.int64)
        stays_open = sites["required"].to_numpy(bool) | ((today > 0) & ~sites["can_close"].to_numpy(bool))
        lowest = stays_open.astype(np.int64)
        space = cls(
            today=today,
            first=first,
            step=step,
            lowest=lowest,
            highest=np.maximum(lowest, (today > 0) + sizes * useful),
            fixed_cost=numbers(sites, "fixed_cost"),
            unit_cost=space_costs(sites),
            budget=np.inf if options.budget is None else options.budget,
            max_sites=len(sites) if options.max_sites is None else options.max_sites,
            fee=numbers(sites, "fee"),
            fees=numbers(sites, "fee")[:, None] if fees is None else fees,
        )
        affordable = space.level_for(np.full(len(sites), space.spare(space.kept)))
        return replace(space, highest=np.maximum(lowest, affordable))

    def holding(self, sizes: Mapping[int, float]) -> "Space":
        """With some sites fixed at any size. One that is made smaller counts as having that size today."""
        today, first, lowest, highest = self.today.copy(), self.first.copy(), self.lowest.copy(), self.highest.copy()
        for site, size in sizes.items():
            today[site], first[site] = min(today[site], size), size
            lowest[site] = highest[site] = int(today[site] > 0) + int(size > today[site])
        return replace(self, today=today, first=first, lowest=lowest, highest=highest)

    def at(self, sites: Ints) -> "Space":
        """Of some sites only, with arrays in the shape of `sites`."""
        arrays = ("today", "first", "step", "lowest", "highest", "fixed_cost", "unit_cost", "fee", "fees")
        return replace(self, **{name: getattr(self, name)[sites] for name in arrays})

    @cached_property
    def kept(self) -> Ints:
        """The level at which each site is as it is today."""
        return (self.today > 0).astype(np.int64)

    @cached_property
    def unbuilt(self) -> Ints:
        """The level of each site if nothing is closed, and nothing is built that is not required."""
        return np.maximum(self.lowest, self.kept)

    @cached_property
    def undecided(self) -> Ints:
        """The sites at which there is a choice."""
        return np.flatnonzero(self.highest > self.lowest)

    @cached_property
    def has_fees(self) -> Bools:
        """Whether a site has several to choose from."""
        return np.ptp(self.fees, axis=-1) > 0

    def solution(self, levels: Ints, fee: Floats | None = None) -> Solution:
        fee = self.fees[:, 0] if fee is None else fee
        changed = np.flatnonzero((fee != self.fee) & (levels > 0))
        return Solution(key_of(levels), tuple(zip(changed.tolist(), fee[changed].tolist(), strict=True)))

    def fee_of(self, solution: Solution) -> Floats:
        fee = self.fee.copy()
        for site, money in solution.fees:
            fee[site] = money
        return fee

    def capacity(self, levels: Ints) -> Floats:
        return np.where(levels > self.kept, self.first + (levels - self.kept - 1) * self.step, levels * self.today)

    def costs(self, levels: Ints) -> Floats:
        added = self.capacity(levels) - self.today
        return (levels > self.kept) * (self.fixed_cost + self.unit_cost * added)

    def spare(self, levels: Ints) -> Floats:
        """The money left, which is negative only if the design is beyond the budget by more than rounding."""
        return self.budget * (1 + 1e-12) - self.costs(levels).sum(-1)

    def allows(self, levels: Ints) -> Bools:
        within = ((levels >= self.lowest) & (levels <= self.highest)).all(-1)
        return within & (self.spare(levels) >= 0) & ((levels > 0).sum(-1) <= self.max_sites)

    def level_within(self, spaces: Floats) -> Ints:
        """The largest size of at most so many spaces, or today's if there is none."""
        sizes = np.clip(np.floor((spaces - self.first) / self.step + ROUNDING) + 1, 0, self.highest - self.kept)
        return self.kept + sizes.astype(np.int64)

    def level_holding(self, spaces: Floats) -> Ints:
        """The smallest open size of at least so many spaces, or the largest if there is none."""
        sizes = np.maximum(np.ceil((spaces - self.first) / self.step), 0) + 1
        levels = np.where((spaces <= self.today) & (self.today > 0), 1, self.kept + sizes)
        return np.minimum(levels, self.highest).astype(np.int64)

    def level_for(self, money: Floats) -> Ints:
        """The largest size that so much money builds at each site, or today's if it builds nothing."""
        left = money - self.fixed_cost
        spaces = np.divide(left, self.unit_cost, out=np.where(left >= 0, np.inf, -1.0), where=self.unit_cost > 0)
        return self.level_within(self.today + spaces)

    def least(self) -> Ints:
        """The allowed design that is closest to today. The study's checks have shown that there is one."""
        levels = np.minimum(self.unbuilt, self.highest)
        closable = np.flatnonzero(levels > self.lowest)
        excess = max(np.count_nonzero(levels) - self.max_sites, 0)
        levels[closable[np.argsort(self.today[closable], kind="stable")[:excess]]] = 0
        return levels

    def designs(self) -> Iterator[Key]:
        """Every allowed choice of sizes, counted like an odometer that skips whatever is beyond a limit."""
        levels, least = self.lowest.copy(), self.costs(self.lowest)
        money, places = self.spare(self.lowest), self.max_sites - np.count_nonzero(self.lowest)
        while True:
            yield key_of(levels)
            # Turning one site up sets all those after it back to their lowest.
            costs, opened = self.costs(levels), 1 * (levels > 0) - (self.lowest > 0)
            affordable = np.cumsum(costs - least) + self.costs(levels + 1) - costs <= money
            can_turn = (levels < self.highest) & affordable & (np.cumsum(opened) + (levels == 0) <= places)
            if not can_turn.any():
                return
            site = np.flatnonzero(can_turn)[-1]
            levels[site], levels[site + 1 :] = levels[site] + 1, self.lowest[site + 1 :]

    def solutions(self) -> Iterator[Solution]:
        """Every allowed design, with every choice of fees."""
        for levels in map(np.array, self.designs()):
            fee, sites = self.fees[:, 0].copy(), np.flatnonzero(self.has_fees & (levels > 0))
            for chosen in product(*(dict.fromkeys(self.fees[site].tolist()) for site in sites)):
                fee[sites] = chosen
                yield self.solution(levels, fee)
