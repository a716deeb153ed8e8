"""Improves a design on estimates, by sharing its money afresh and by moving sites, until neither helps."""

import heapq
from collections.abc import Callable
from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.search.moves import combined
from aeq_transfer.design.search.sizing import Knapsack, Sizes, SizeTables
from aeq_transfer.design.space import Key, key_of

CANDIDATES = 6
"""Unbuilt sites that are offered to the knapsack at once."""
INDEPENDENT = 0.15
"""The knapsack adds up gains, so it is offered no two candidates that share more of their users than this."""
RELOCATIONS = 3


class LocalSearch:
    def __init__(self, tables: SizeTables, has_time: Callable[[], bool]) -> None:
        self.tables, self.estimator, self.space, self.has_time = tables, tables.estimator, tables.space, has_time
        self.ratios = self.first_ratios.copy()
        self.optima: dict[Key, Key] = {}

    @cached_property
    def first_ratios(self) -> Floats:
        """[N] What building at each site would gain for its money, roughly. `ratios` are the latest known."""
        ratios = np.full(len(self.space.today), -np.inf)
        for site, table in self.tables.first_guesses.items():
            ratios[site] = table.best_step(self.space, self.space.unbuilt[site])[0]
        return ratios

    def improve(self, key: Key, solves: int) -> Key:
        """It also stops once the surrogate has made so many more `solves`."""
        estimator, most, path = self.estimator, self.estimator.model.solves + solves, [key]
        while key not in self.optima and estimator.model.solves < most and self.has_time():
            best = self._best(key, self._reallocations(np.array(key)))
            if best == key:
                relocations = estimator.ranked(self._relocations(np.array(key)))
                best = self._best(key, relocations)
                if best == key and relocations:  # it may win once the money has been shared again
                    best = self._best(key, self._resizings(np.array(relocations[0]))[0])
            if best == key:
                self.optima |= dict.fromkeys(path, key)
            path.append(key := best)
        return self.optima.get(key, key)

    def _best(self, key: Key, moves: list[Key]) -> Key:
        rank = self.estimator.rank
        better = [
            move for move in self.estimator.ranked([m for m in moves if self.has_time()]) if rank(move) > rank(key)
        ]
        return max([key, *better, *combined(self.space, np.array(key), better)], key=rank)

    def _resizings(self, levels: Ints) -> tuple[list[Key], Knapsack]:
        """The best sizes for the sites in use. Curves hold best near the present sizes, so short steps are tried."""
        space, guesses = self.space, self.tables.first_guesses
        used = [site for site in guesses if levels[site] != space.kept[site]]
        closable = [site for site in guesses if levels[site] == space.kept[site] > space.lowest[site]]
        used += sorted(closable, key=lambda site: -guesses[site].gains[0])[:CANDIDATES]
        tables = [self.tables.in_design(levels, site) for site in used if self.has_time()]
        sacks = [
            Knapsack.over(space, levels, [t.near(levels[t.site], share * max(levels[t.site], 1) + 1) for t in tables])
            for share in (np.inf, 0.3, 0.05, 0)
            if share in (np.inf, 0) or share * levels.max() >= 2
        ]
        return [key_of(sack.best()) for sack in sacks], sacks[0]

    def _reallocations(self, levels: Ints) -> list[Key]:
        moves, sack = self._resizings(levels)
        together, offered = sack, list[int]()
        for table in self._candidates(levels, {site for site, _, _ in sack.steps}):
            moves.append(key_of(sack.add(table).best()))
            if not (self.estimator.model.rivals(table.site)[offered] > INDEPENDENT).any():
                together, offered = together.add(table), [*offered, table.site]
        return [*moves, key_of(together.best())]

    def _candidates(self, levels: Ints, used: set[int]) -> list[Sizes]:
        """The unbuilt sites that gain most for their money. As in greedy building, few are valued afresh."""
        space, fresh, found = self.space, dict[int, Sizes](), list[Sizes]()
        idle = [site for site in space.undecided.tolist() if site not in used and space.highest[site] > levels[site]]
        queue, wanted = sorted((-self.ratios[site], site) for site in idle), CANDIDATES + len(used) // 2
        while queue and len(found) < wanted and self.has_time():
            _, site = heapq.heappop(queue)
            if site in fresh:
                found.append(fresh[site])
            elif len(fresh) < 3 * wanted:
                fresh[site] = self.tables.in_design(levels, site)
                self.ratios[site] = fresh[site].best_step(space, levels[site])[0]
                heapq.heappush(queue, (-self.ratios[site], site))
        return found

    def _relocations(self, levels: Ints) -> list[Key]:
        """Each site's added spaces moved to its keenest rivals, whose own gains it hides while it is there."""
        space, moves = self.space, []
        idle = (levels == space.kept) & (space.highest > space.kept)
        for site in np.flatnonzero((levels > space.kept) & (space.lowest <= space.kept)).tolist():
            keenness, moved = self.estimator.model.rivals(site) * idle, levels.copy()
            moved[site] = space.kept[site]
            added = space.capacity(levels)[site] - space.today[site]
            sizes = np.minimum(
                space.level_for(np.full(len(levels), space.spare(moved))), space.level_holding(space.today + added)
            )
            for rival in np.argsort(-keenness * (sizes > space.kept), kind="stable")[:RELOCATIONS]:
                design = np.where(np.arange(len(levels)) == rival, sizes, moved)
                if keenness[rival] > 0.02 and space.allows(design):
                    moves.append(key_of(design))
        return moves
