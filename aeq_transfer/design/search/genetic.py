"""The genetic algorithm, over location and capacity together. Its fitness is the estimated score."""

from collections.abc import Callable

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.search.local_search import LocalSearch
from aeq_transfer.design.search.sizing import Knapsack, repaired
from aeq_transfer.design.space import Key, Space, key_of

POPULATION = 12
RESIZED = 0.7
"""The share of children whose sizes are chosen afresh for their sites."""


def select(parents: list[Key], rng: np.random.Generator) -> Ints:
    """The winner of a tournament of two, from a list that is best first."""
    return np.array(parents[rng.integers(len(parents), size=2).min()])


def crossover(one: Ints, other: Ints, rng: np.random.Generator) -> Ints:
    """Uniform: each site takes its level from either parent."""
    return np.where(rng.random(len(one)) < 0.5, one, other)


def mutate(space: Space, levels: Ints, rng: np.random.Generator, appeal: Floats | float) -> None:
    """Move a site elsewhere, add one, give one up, or change a size. Sites open in proportion to `appeal` [N]."""
    sites, chance = space.undecided, rng.random()
    used, idle = sites[levels[sites] > space.lowest[sites]], sites[levels[sites] <= space.kept[sites]]
    if chance < 0.6 and len(used):
        site = used[rng.integers(len(used))]
        levels[site] = rng.integers(space.lowest[site], space.unbuilt[site] + 1)
    if chance > 0.15:
        among = idle if chance < 0.85 and len(idle) else sites
        site = among[(rng.exponential(size=len(levels)) / appeal)[among].argmin()]
        levels[site] = rng.integers(min(space.kept[site] + 1, space.highest[site]), space.highest[site] + 1)


def child(space: Space, parents: list[Key], rng: np.random.Generator, appeal: Floats | float = 1.0) -> Ints:
    levels = crossover(select(parents, rng), select(parents, rng), rng)
    for _ in range(rng.geometric(0.6) if len(space.undecided) else 0):
        mutate(space, levels, rng, appeal)
    return repaired(space, levels, rng)


def random_design(space: Space, rng: np.random.Generator) -> Ints:
    sizes = rng.integers(space.lowest, space.highest + 1)
    chosen = rng.random(len(sizes)) < rng.random()
    levels = np.where(chosen, sizes, rng.integers(space.lowest, space.unbuilt + 1))
    order = rng.permutation(len(levels))
    beyond = order[np.cumsum(space.costs(levels)[order]) > 1.3 * space.budget]
    levels[beyond[1:]] = space.unbuilt[beyond[1:]]
    return repaired(space, levels, rng)


class Population:
    """Its `members` are best first."""

    def __init__(self, search: LocalSearch, founders: list[Key], rng: np.random.Generator) -> None:
        self.search, self.space, self.rng = search, search.space, rng
        self.members = self._survivors(founders)
        ranks = np.argsort(np.argsort(-search.first_ratios, kind="stable"))
        built = int(np.count_nonzero(self.members[0] > self.space.kept))
        self.appeal = 1 / (1 + (ranks / (3 * max(built, 2))) ** 3)

    def evolve(self, generations: int, patience: int, has_time: Callable[[], bool]) -> Key:
        """Breed until `patience` generations in a row bring no better design. Gives the best."""
        stale = 0
        for _ in range(generations):
            best = self.members[0]
            self.members = self._survivors(self.members + [self._child() for _ in range(POPULATION) if has_time()])
            stale = stale + 1 if self.members[0] == best else 0
            if stale >= patience:
                break
        return self.members[0]

    def _child(self) -> Key:
        space, guesses = self.space, self.search.tables.first_guesses
        levels = child(space, self.members, self.rng, self.appeal)
        if self.rng.random() < RESIZED:
            built = [guesses[site] for site in space.undecided.tolist() if levels[site] > space.kept[site]]
            tables = [table.only(table.levels > space.kept[table.site]) for table in built]
            levels = Knapsack.over(space, levels, tables).best()
        return key_of(levels)

    def _survivors(self, keys: list[Key]) -> list[Key]:
        """One for each choice of sites comes first, or the population would fill with sizes of the same choice."""
        ranked, first = self.search.estimator.ranked(keys), dict[bytes, Key]()
        for key in ranked:
            first.setdefault(np.sign(key - self.space.kept).tobytes(), key)
        return list(dict.fromkeys([*first.values(), *ranked]))[:POPULATION]
