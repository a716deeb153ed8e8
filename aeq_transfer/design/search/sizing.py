"""Sharing the budget among sites, as if each one's gain depended on its own size alone: a multiple-choice knapsack."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.design.space import Space
from aeq_transfer.design.surrogate.correction import Estimator

LISTED_LEVELS = 20
"""A site with more has only so many looked at, and some near its present size and its demand."""
MOST_STATES = 500


class Sizes(NamedTuple):
    """Some levels of one site, with their costs and their gains over today's level."""

    site: int
    levels: Ints
    costs: Floats
    gains: Floats

    def near(self, level: int, radius: float) -> "Sizes":
        return self.only(np.abs(self.levels - level) <= radius)

    def only(self, kept: Bools) -> "Sizes":
        return Sizes(self.site, self.levels[kept], self.costs[kept], self.gains[kept])

    def best_step(self, space: Space, level: int, thrift: float = 1.0, spare: float = np.inf) -> tuple[float, int]:
        """The most that a larger level gains for its share of the budget and of the sites allowed; and that level."""
        here = np.searchsorted(self.levels, level)
        added = self.costs - self.costs[here]
        ratios = (self.gains - self.gains[here]) / burden(space, added, level == 0) ** thrift
        ratios[(self.levels <= level) | (added > spare)] = -np.inf
        return float(ratios.max()), int(self.levels[ratios.argmax()])


def burden(space: Space, costs: Floats, opens: bool) -> Floats:
    places = space.max_sites - np.count_nonzero(space.lowest) if space.max_sites < len(space.today) else np.inf
    return np.maximum(costs, 0) / max(space.budget, 1e-9) + opens / max(places, 1) + 1e-9


class SizeTables:
    """Each site's `Sizes`, by an estimator."""

    def __init__(self, estimator: Estimator) -> None:
        self.estimator, self.space = estimator, estimator.space

    def _levels(self, sites: Ints, demand: Floats) -> Ints:
        """[n, levels] With repeats."""
        own = self.space.at(sites[:, None])
        steps = np.arange(1, min(LISTED_LEVELS, own.highest.max(initial=1)) + 1)
        spread = np.where(own.highest > LISTED_LEVELS, np.rint(own.highest ** (steps / LISTED_LEVELS)), steps)
        enough = own.level_holding(demand[:, None] + self.estimator.model.terms.sites.occupied[sites, None])
        columns = [spread.astype(np.int64), own.lowest, own.kept, own.kept + 1, enough, enough - 1]
        return np.clip(np.hstack(columns), own.lowest, own.highest)

    @cached_property
    def first_guesses(self) -> dict[int, Sizes]:
        """Of all sites at once, each with the others as in the surrogate's own design. They are rough."""
        sites = self.space.undecided
        curves, own = self.estimator.model.curves[sites], self.space.at(sites[:, None])
        levels = self._levels(sites, curves.demand)
        gains = self.estimator.along(curves, levels) - self.estimator.along(curves, own.kept)
        tables = {}
        for site, row, costs, gain in zip(sites.tolist(), levels, own.costs(levels), gains, strict=True):
            distinct, first = np.unique(row, return_index=True)
            tables[site] = Sizes(site, distinct, costs[first], gain[first])
        return tables

    def in_design(self, levels: Ints, site: int) -> Sizes:
        """One size is estimated in full, with the other sites as in `levels`. The rest follow from its curve."""
        space, estimator, kept = self.space, self.estimator, int(self.space.kept[site])
        anchor, own, guess = levels.copy(), space.at(np.array([site])), self.first_guesses[site]
        if levels[site] <= kept:
            anchor[site] = guess.best_step(space, kept)[1] if space.highest[site] > kept else kept
        level = int(anchor[site])
        curve = estimator.model.curve(space.capacity(anchor), site)
        strides = np.array([0, 1, 2, *(3**power for power in range(1, 26) if 3**power < space.highest[site])])
        all_money = own.level_for(space.costs(levels)[site] + space.spare(levels))
        extra = np.clip([*(level + strides), *(level - strides), *all_money, levels[site]], own.lowest, own.highest)
        sizes = np.union1d(self._levels(np.array([site]), curve.demand)[0], extra)
        gains = estimator.along(curve, sizes[None])[0]
        today = estimator.at_level(levels, site, max(kept, space.lowest[site]))
        gains += estimator.at_level(levels, site, level) - today - gains[sizes == level]
        for place in np.flatnonzero(sizes <= kept):
            gains[place] = estimator.at_level(levels, site, sizes[place]) - today
        return Sizes(site, sizes, own.costs(sizes), gains)


@dataclass(frozen=True)
class Knapsack:
    """Dynamic programming over the choices that no other beats on cost, gain and the number of sites opened.

    Every site of `levels` that has a choice and costs money must be added, or else `money` set aside for it.
    """

    space: Space
    levels: Ints
    money: float
    costs: Floats
    gains: Floats
    opened: Ints
    steps: tuple[tuple[int, Ints, Ints], ...] = ()
    """For each site: the earlier state that each state came from, and its level."""

    @classmethod
    def over(cls, space: Space, levels: Ints, tables: list[Sizes]) -> "Knapsack":
        money = space.spare(levels) + space.costs(levels)[[table.site for table in tables]].sum()
        sack = cls(space, levels, float(money), np.zeros(1), np.zeros(1), np.zeros(1, np.int64))
        for table in tables:
            sack = sack.add(table)
        return sack

    def add(self, table: Sizes) -> "Knapsack":
        opens = (1 * (table.levels > 0) - (self.levels[table.site] > 0)) * (self.space.max_sites < len(self.levels))
        costs, gains, opened = (
            np.add.outer(own, new).ravel()
            for own, new in ((self.costs, table.costs), (self.gains, table.gains), (self.opened, opens))
        )
        order = np.flatnonzero(costs <= max(self.money, costs.min()))
        order = order[np.lexsort((-gains[order], costs[order]))]
        kept = np.concatenate([_front(order[opened[order] == n], costs, gains) for n in np.unique(opened[order])])
        step = table.site, kept // len(table.levels), table.levels[kept % len(table.levels)]
        return replace(self, costs=costs[kept], gains=gains[kept], opened=opened[kept], steps=(*self.steps, step))

    def best(self) -> Ints:
        """The design itself, if no choice is allowed."""
        places, levels = self.space.max_sites - np.count_nonzero(self.levels), self.levels.copy()
        allowed = (self.costs <= self.money) & (self.opened <= places)
        state = np.where(allowed, self.gains, -np.inf).argmax()
        for site, earlier, chosen in reversed(self.steps if allowed.any() else ()):
            levels[site], state = chosen[state], earlier[state]
        return levels if self.space.allows(levels) else self.levels


def _front(states: Ints, costs: Floats, gains: Floats) -> Ints:
    """Of states in order of cost, those that gain more than any cheaper one."""
    states = states[np.diff(np.maximum.accumulate(gains[states]), prepend=-np.inf) > 0]
    if len(states) <= MOST_STATES:
        return states
    bands = (costs[states] * (MOST_STATES / costs[states[-1]])).astype(int)
    return np.union1d(states[:1], states[np.diff(bands, append=-1) != 0])


def repaired(space: Space, levels: Ints, rng: np.random.Generator) -> Ints:
    """An allowed design close to `levels`. Sites are given up only if shrinking them all would not be enough."""
    levels = np.clip(levels, space.lowest, space.highest)
    if (excess := np.count_nonzero(levels) - space.max_sites) > 0:
        levels[rng.permutation(np.flatnonzero((levels > 0) & (space.lowest == 0)))[:excess]] = 0
    while space.spare(smallest := np.minimum(levels, space.kept + 1)) < 0:
        site = rng.choice(np.flatnonzero(levels > space.unbuilt))
        levels[site] = space.unbuilt[site]
    while (spare := space.spare(levels)) < 0:
        site = rng.choice(np.flatnonzero((levels > smallest) & (space.unit_cost > 0)))
        affordable = space.level_for(space.costs(levels) + spare)[site]
        levels[site] = max(smallest[site], min(affordable, levels[site] - 1))
    return levels
