"""One round of searching on estimates, which ends in a shortlist of designs to solve."""

from collections.abc import Callable

import numpy as np

from aeq_transfer.design.search.genetic import POPULATION, Population, random_design
from aeq_transfer.design.search.greedy import greedy_design
from aeq_transfer.design.search.limits import SearchLimits
from aeq_transfer.design.search.local_search import LocalSearch
from aeq_transfer.design.search.sizing import SizeTables, repaired
from aeq_transfer.design.space import Key, key_of
from aeq_transfer.design.surrogate.correction import Estimator

SHORTLIST = 12
THRIFTS = (1.0, 0.7)


def breed(
    estimator: Estimator,
    solved: list[Key],
    limits: SearchLimits,
    rng: np.random.Generator,
    has_time: Callable[[], bool],
) -> list[Key]:
    """The best designs met, from a population founded by greedy designs and the best `solved` ones."""
    space, search = estimator.space, LocalSearch(SizeTables(estimator), has_time)
    founders = [key_of(repaired(space, np.array(key), rng)) for key in solved[: POPULATION // 2]]
    founders += [greedy_design(search.tables, has_time, thrift) for thrift in THRIFTS]
    founders.append(search.improve(estimator.ranked(founders)[0], limits.estimates))
    if limits.explores:
        founders += [key_of(random_design(space, rng)) for _ in range(POPULATION // 2)]
    best = Population(search, founders, rng).evolve(limits.generations, 1 + limits.generations // 6, has_time)
    search.improve(best, limits.estimates)
    return best_known(estimator, 2 * SHORTLIST if limits.explores else SHORTLIST)


def refine(estimator: Estimator, keys: list[Key], limits: SearchLimits, has_time: Callable[[], bool]) -> list[Key]:
    """With a more careful estimator, the best of `keys` is improved again."""
    best = estimator.ranked(keys[:1] + [key for key in keys if has_time()])[0]
    LocalSearch(SizeTables(estimator), has_time).improve(best, limits.estimates // 3)
    return best_known(estimator, SHORTLIST)


def best_known(estimator: Estimator, count: int) -> list[Key]:
    ranked = (key for key in estimator.ranked(list(estimator.known)) if estimator.space.allows(np.array(key)))
    return [key for key, _ in zip(ranked, range(count), strict=False)]
