"""The genetic algorithm, over location and capacity together. It breeds on estimates, and proposes designs to solve."""

import time
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.search.greedy import greedy_design
from aeq_transfer.design.search.moves import neighbours, opening_sizes, trimmed
from aeq_transfer.design.search.sizing import repaired, resized
from aeq_transfer.design.space import Key, Space, key_of
from aeq_transfer.design.surrogate.correction import Estimator, Tangent
from aeq_transfer.design.surrogate.model import Sample

POPULATION = 20
SHORTLIST = 20
SPARE_ROOM = 1.25
Proposals = list[tuple[Key, float]]
"""Designs with their estimated scores."""


@dataclass(frozen=True)
class Context:
    """What a worker needs in order to propose designs."""

    space: Space
    quick: Sample | Tangent
    careful: Sample | Tangent
    """Only the designs that `quick` likes best are ranked by this."""
    solved: dict[Key, float]
    """The scores of the best designs solved, best first."""
    settled: frozenset[Key]
    seed: tuple[int, ...]
    seconds: float
    probed: dict[Key, float] = field(default_factory=dict)
    """What `careful` makes of each site. Most of the error of `quick` is in single sites, so this corrects it."""


def child(space: Space, parents: list[Key], rng: np.random.Generator, appeal: Floats | float = 1.0) -> Ints:
    """Two parents, picked by tournament from a list that is best first, are crossed site by site and mutated.

    A mutation opens sites in proportion to their `appeal` [N].
    """
    one, other = (parents[place] for place in rng.integers(len(parents), size=(2, 2)).min(1))
    levels = np.where(rng.random(len(one)) < 0.5, one, other)
    for _ in range(rng.geometric(0.6) if len(space.undecided) else 0):
        _mutate(space, levels, rng, appeal)
    return repaired(space, levels, rng)


def _mutate(space: Space, levels: Ints, rng: np.random.Generator, appeal: Floats | float) -> None:
    """Move a site elsewhere, add one, give one up, or change a size."""
    sites, chance = space.undecided, rng.random()
    used, idle = sites[levels[sites] > space.lowest[sites]], sites[levels[sites] <= space.kept[sites]]
    if chance < 0.6 and len(used):
        site = used[rng.integers(len(used))]
        levels[site] = rng.integers(space.lowest[site], space.unbuilt[site] + 1)
    if chance > 0.15:
        among = idle if chance < 0.85 and len(idle) else sites
        site = among[(rng.exponential(size=len(levels)) / appeal)[among].argmin()]
        levels[site] = rng.integers(min(space.kept[site] + 1, space.highest[site]), space.highest[site] + 1)


def random_design(space: Space, rng: np.random.Generator) -> Ints:
    sizes = rng.integers(space.lowest, space.highest + 1)
    chosen = rng.random(len(sizes)) < rng.random()
    levels = np.where(chosen, sizes, rng.integers(space.lowest, space.unbuilt + 1))
    order = rng.permutation(len(levels))
    beyond = order[np.cumsum(space.costs(levels)[order]) > 1.3 * space.budget]
    levels[beyond[1:]] = space.unbuilt[beyond[1:]]
    return repaired(space, levels, rng)


@dataclass
class _Island:
    context: Context
    began: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        self.space, self.rng = self.context.space, np.random.default_rng(self.context.seed)
        self.estimator = Estimator(self.space, self.context.quick, self.context.probed | self.context.solved, self.rng)

    def has_time(self) -> bool:
        return time.monotonic() - self.began < self.context.seconds

    def sized(self, levels: Ints) -> Key:
        """The better of a design and the same sites sized by its gradient."""
        key = key_of(levels)
        return self.estimator.ranked([key, key_of(resized(self.space, levels, self.estimator(key)))])[0]

    @cached_property
    def appeal(self) -> Floats:
        """[N] It falls with a site's rank by what it would gain, for its cost, if built alone."""
        space, least = self.space, self.space.least()
        alone = np.full(len(least), -np.inf)
        for site in space.undecided:
            for level in opening_sizes(space, site):
                levels = np.where(np.arange(len(least)) == site, level, least)
                if space.spare(levels) >= 0:
                    gain = self.estimator(key_of(levels)).gain - self.estimator(key_of(least)).gain
                    alone[site] = max(alone[site], gain / max(space.costs(levels)[site], 1e-6) ** 0.7)
        ranks = np.argsort(np.argsort(-alone, kind="stable"))
        return 1 / (1 + (ranks / (3 * max(int(np.count_nonzero(self.greedy)), 2))) ** 3)

    @cached_property
    def greedy(self) -> Key:
        thrift = self.rng.uniform(0.6, 1) if self.space.max_sites >= len(self.space.today) else self.rng.random()
        return self.sized(np.array(greedy_design(self.space, lambda key: self.estimator(key).gain, thrift)))

    def breed(self, founders: list[Key], children: int) -> Key:
        founders += [self.sized(random_design(self.space, self.rng)) for _ in range(POPULATION - len(founders))]
        population = self._survivors(founders)
        for _ in range(children // POPULATION):
            if self.has_time():
                brood = [self.sized(child(self.space, population, self.rng, self.appeal)) for _ in range(POPULATION)]
                population = self._survivors(population + brood)
        return population[0]

    def _survivors(self, keys: list[Key]) -> list[Key]:
        """One for each choice of sites comes first, or the population would fill with sizes of the same choice."""
        ranked = self.estimator.ranked(list(dict.fromkeys(keys)))
        first: dict[bytes, Key] = {}
        for key in ranked:
            first.setdefault(np.sign(key - self.space.kept).tobytes(), key)
        return list(dict.fromkeys([*first.values(), *ranked]))[:POPULATION]

    def climb(self, key: Key, estimates: int) -> None:
        """Take the first swap or resize that helps, again and again. Those that open an unlikely site come last."""
        most = len(self.estimator.known) + estimates
        while True:
            moves = neighbours(self.space, np.array(key))
            opened = np.array(moves).reshape(-1, len(key)) > np.maximum(key, self.space.kept)
            promise = np.where(opened & (np.array(key) == 0), self.appeal, 1).min(1)
            for place in np.argsort(self.rng.exponential(size=len(moves)) / promise**2):
                if len(self.estimator.known) >= most or not self.has_time():
                    return
                if self.estimator(moves[place]).gain > self.estimator(key).gain:
                    key = self.sized(np.array(moves[place]))
                    break
            else:
                return


def build_greedily(context: Context, thrifts: tuple[float, ...]) -> Proposals:
    """A greedy design for each regard for money, on careful estimates, as built and as sized by its gradient."""
    island = _Island(replace(context, quick=context.careful, solved={}))
    keys = [greedy_design(context.space, lambda key: island.estimator(key).gain, thrift) for thrift in thrifts]
    keys += [island.sized(np.array(key)) for key in keys]
    return [(key, island.estimator(key).gain) for key in keys]


def evolve(context: Context, children: int, inherits: bool) -> Proposals:
    """One population's run. It starts from a greedy design, and if it `inherits`, from the best solved ones."""
    island = _Island(context)
    inherited = list(context.solved)[: POPULATION // 2] if inherits else []
    founders = [island.greedy, *(island.sized(repaired(context.space, np.array(key), island.rng)) for key in inherited)]
    island.climb(island.breed(founders, children), children)
    return _shortlist(context, island.estimator, list(island.estimator.known))


def screen(context: Context, keys: list[Key]) -> Proposals:
    """The most promising of `keys`, and of the best of them once sized by the gradient."""
    island = _Island(context)
    keys = [key for key in keys if island.has_time() and island.estimator(key)]
    keys += [island.sized(np.array(key)) for key in island.estimator.ranked(keys)[:SHORTLIST]]
    return _shortlist(context, island.estimator, list(dict.fromkeys(keys)))


def _shortlist(context: Context, quick: Estimator, keys: list[Key]) -> Proposals:
    space, fresh = context.space, []
    for key in quick.ranked(keys):
        # Sizes far beyond a site's demand are all one design, which would otherwise fill the list.
        needed = np.where(quick(key).slope == 0, SPARE_ROOM * quick(key).demand, np.inf)
        key = trimmed(space, np.array(key), needed)
        if key not in context.settled and key not in fresh and space.allows(np.array(key)):
            fresh.append(key)
        if len(fresh) == SHORTLIST:
            break
    return appraise(context, fresh)


def appraise(context: Context, keys: list[Key]) -> Proposals:
    """The careful estimate of each design."""
    solved = (
        context.solved if isinstance(context.careful, Tangent) else dict(islice(context.solved.items(), SHORTLIST // 2))
    )
    careful = Estimator(context.space, context.careful, solved)
    return [(key, careful(key).gain) for key in keys]
