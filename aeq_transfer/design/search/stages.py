"""What to build when: a design for each stage, each holding all that the one before has built.

Every stage has its own demand, and so its own search. Dynamic programming picks the best sequence from a pool of
designs, by their solved scores where it has them and by hopeful estimates where not. Those are then solved, and the
pool grows around the sequence, until the best sequence is one that has been solved.
"""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.search.fitness import Trial
from aeq_transfer.design.search.greedy import greedy_design
from aeq_transfer.design.search.limits import FEW_SITES, SearchLimits
from aeq_transfer.design.search.local_search import LocalSearch
from aeq_transfer.design.search.loop import DOUBT, EVIDENCE, Search
from aeq_transfer.design.search.moves import neighbours, other_fees
from aeq_transfer.design.search.sizing import SizeTables
from aeq_transfer.design.space import Key, Space, key_of
from aeq_transfer.design.surrogate.correction import Estimator

WHOLE_POOL = 400
"""If the last stage allows no more designs than this, all are in the pool."""
EXPLORING_DOUBT = 0.03
STRANDED = 1e30
"""The score lost for each trip that is left with no path."""


@dataclass(frozen=True)
class Stage:
    search: Search
    """Its space has all the money up to this stage."""
    weight: float
    """Of its score, once the cost of building is taken out of that."""
    cost_value: float
    """Of a unit of money spent at its start."""

    def trial(self, key: Key) -> Trial | None:
        """The design at the best fees solved, if it has been."""
        archive = self.search.archive
        own = [trial for trial in archive.trials.values() if trial.key == key and not trial.doubts]
        return max(own, key=self.score, default=None)

    def score(self, trial: Trial) -> float:
        fitness = self.search.archive.fitness
        return self.gross(fitness.score(trial), trial.cost) - STRANDED * trial.stranded if trial.values else -np.inf

    def gross(self, score: float, cost: float) -> float:
        return score + self.search.archive.fitness.of_money(self.search.evaluator.valuation)[1] * cost


def step_costs(space: Space, before: Ints, after: Ints) -> Floats:
    """[..., N] From one stage's levels to the next's. A site that is enlarged again pays its fixed cost again."""
    start = np.maximum(before, space.kept)
    return (after > start) * (space.fixed_cost + space.unit_cost * (space.capacity(after) - space.capacity(start)))


def best_sequence(stages: list[Stage], scores: list[dict[Key, float]]) -> list[Key]:
    """Money that a stage leaves unspent carries over. It gives nothing if no sequence is feasible."""
    whole = stages[0].search.archive.space
    sites = np.flatnonzero(stages[-1].search.archive.space.highest > np.minimum(whole.lowest, whole.kept))
    space, paths = whole.at(sites), [list[Key]()]
    levels, spent, value = space.kept[None], np.zeros(1), np.zeros(1)
    for stage, own in zip(stages, scores, strict=True):
        budget, labels = stage.search.archive.space.budget * (1 + 1e-12), []
        for key, score in own.items():
            after = np.array(key)[sites]
            source = np.flatnonzero(((after >= levels) | (levels <= space.kept)).all(1) & (score > -np.inf))
            cost = step_costs(space, levels[source], after).sum(1)
            total, worth = spent[source] + cost, value[source] + stage.weight * score - stage.cost_value * cost
            best = -np.inf
            for place in np.lexsort((-worth, total)).tolist():  # a dearer way here must be worth more
                if total[place] <= budget and worth[place] > best:
                    best = worth[place]
                    labels.append(([*paths[source[place]], key], after, total[place], best))
        if not labels:
            return []
        paths = [label[0] for label in labels]
        levels, spent, value = (np.array([label[part] for label in labels]) for part in (1, 2, 3))
    tie = sum(stage.weight * stage.search.archive.fitness.tie for stage in stages)
    return paths[np.where(value >= value.max() - tie, spent, np.inf).argmin()]


class Staging:
    """Each stage's search has been run for its own best design. `plan` is the best solved sequence so far."""

    def __init__(self, stages: list[Stage], limits: SearchLimits) -> None:
        self.stages, self.limits = stages, limits
        self.pool = dict.fromkeys(trial.key for stage in stages for trial in stage.search.archive.ranked()[:EVIDENCE])
        self.pool |= dict.fromkeys(key_of(stage.search.archive.space.least()) for stage in stages)
        if len(every := list(islice(stages[-1].search.archive.space.designs(), WHOLE_POOL + 1))) <= WHOLE_POOL:
            self.pool |= dict.fromkeys(every)
        self._grown: set[tuple[int, Key]] = set()

    @property
    def plan(self) -> list[Key]:
        return best_sequence(self.stages, [self._solved(stage) for stage in self.stages])

    def start(self) -> None:
        """Keeping the first stage's design is always possible, so that is solved whatever the time."""
        if (first := self.stages[0].search.archive.best) is not None:
            for stage in self.stages:
                with stage.search.tasks.at_once():
                    stage.search.solve([first.solution], stop_early=False)

    def improve(self) -> None:
        seeds = [(n, best.key) for n, stage in enumerate(self.stages) if (best := stage.search.archive.best)]
        for _ in range(60 if self.limits.explores else 6):
            estimators = [stage.search.estimator(False, EVIDENCE) for stage in self.stages]
            for seed in seeds:
                self._grow(*seed, estimators)
            plan = best_sequence(
                self.stages, [self._scores(*each) for each in zip(self.stages, estimators, strict=True)]
            )
            count = sum(stage.search.archive.count for stage in self.stages)
            for stage, estimator, key in zip(self.stages, estimators, plan, strict=False):
                trial = stage.trial(key)
                fees = other_fees(estimator.space, trial.solution) if trial and self.limits.explores else []
                stage.search.solve([estimator.solution(key)] if trial is None else fees, stop_early=False)
            seeds = [seed for seed in enumerate(plan) if seed not in self._grown]
            if not seeds and count == sum(stage.search.archive.count for stage in self.stages):
                break

    def _solved(self, stage: Stage) -> dict[Key, float]:
        trials = sorted((each for each in stage.search.archive.trials.values() if not each.doubts), key=stage.score)
        return {each.key: stage.score(each) for each in trials if stage.search.archive.space.allows(np.array(each.key))}

    def _scores(self, stage: Stage, estimator: Estimator) -> dict[Key, float]:
        space, best, has_time = estimator.space, stage.search.archive.best, stage.search.tasks.timer()
        hope = 0.0
        if best is not None:
            size = abs(stage.gross(stage.search.archive.bar, best.cost))
            hope = (EXPLORING_DOUBT if self.limits.explores else DOUBT) * size - STRANDED * best.stranded
        keys = [key for key in self.pool if space.allows(np.array(key)) and has_time()]
        return {key: stage.gross(estimator(key), estimator.known[key][1]) + hope for key in keys} | self._solved(stage)

    def _grow(self, number: int, key: Key, estimators: list[Estimator]) -> None:
        """Add to the pool the best designs that lead up to one stage's, and those that lead on from it."""
        self._grown.add((number, key))
        space = estimators[number].space
        if self.limits.explores and len(space.undecided) <= FEW_SITES:
            self.pool |= dict.fromkeys(neighbours(space, np.array(key)))
        levels = np.array(key)
        for earlier in reversed(range(number)):
            own = estimators[earlier].space
            levels = self._best(
                earlier, replace(own, highest=np.clip(levels, own.unbuilt, np.maximum(own.highest, own.unbuilt)))
            )
        for enlarges in (True, False):
            levels = np.array(key)
            for later in range(number + 1, len(self.stages)):
                own, built = estimators[later].space, levels > space.kept
                highest = own.highest if enlarges else np.where(built, levels, own.highest)
                again = enlarges * own.fixed_cost[built & (own.highest > levels)].max(initial=0)
                budget = max(own.budget - again, own.costs(levels).sum())
                levels = self._best(
                    later, replace(own, lowest=np.where(built, levels, own.lowest), highest=highest, budget=budget)
                )

    def _best(self, number: int, space: Space) -> Ints:
        search = self.stages[number].search
        tables, has_time = SizeTables(search.estimator(True, space=space)), search.tasks.timer()
        key = LocalSearch(tables, has_time).improve(greedy_design(tables, has_time), self.limits.estimates // 2)
        self.pool[key] = None
        return np.array(key)
