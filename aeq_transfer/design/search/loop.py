"""The search for the best design.

A greedy design is solved first. Then each round searches on a surrogate of the best design so far, and solves the few
that might beat it. Those go out in batches that are fixed before any result is back, so the answer does not depend on
how many workers there are or on which finishes first.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from aeq_transfer.design.evaluator import Evaluator, Outcome, Warm
from aeq_transfer.design.search import genetic
from aeq_transfer.design.search.archive import Archive
from aeq_transfer.design.search.fitness import Fitness, Trial
from aeq_transfer.design.search.greedy import greedy_design
from aeq_transfer.design.search.incumbent import Incumbent
from aeq_transfer.design.search.limits import FEW_SITES, SearchLimits
from aeq_transfer.design.search.moves import combined, neighbours, other_fees, trimmed, typical_sizes
from aeq_transfer.design.search.proposals import breed, refine
from aeq_transfer.design.search.sizing import SizeTables, repaired
from aeq_transfer.design.search.trial import Cutoff, TrialSolver
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.design.space import Key, Solution, Space
from aeq_transfer.design.surrogate.correction import Estimator
from aeq_transfer.design.workers.tasks import Tasks

EVIDENCE = 12
"""How many of the best solved designs correct the estimates, or three times as many where the search explores."""
DOUBT = 1e-3
"""A design is solved if its estimate falls short of the best by less than this share."""
WORTHWHILE = 2e-4
"""A round that gains a smaller share than this has stopped gaining."""
EXHAUSTIVE_BATCH = 512
SCREENING_SECONDS = 0.2
"""Moves that can all be solved in about this long are not estimated first."""


class Search:
    """`aim` it, then `run` it or `exhaust` the designs. Aimed elsewhere, it keeps what it has solved."""

    def __init__(self, evaluator: Evaluator, no_build: Outcome, tasks: Tasks, archive: Archive, seed: int) -> None:
        self.evaluator, self.tasks, self.archive, self.seed = evaluator, tasks, archive, seed
        space, fitness, today = archive.space, archive.fitness, no_build.equilibrium.capacity
        self._incumbent = Incumbent(no_build, fitness, 0.0, typical_sizes(space, evaluator.model.sites.occupied))
        self._spent = 0.0
        self.terms = SiteTerms.of(evaluator.model, today, self._incumbent.revenue_value, space.fees)
        if evaluator.model.sites.spread.any() and len(fitness.weights) == 1 and self._incumbent.has_surrogate:
            self.terms = replace(self.terms, space_value=self._incumbent.curves.value)
        self.has_tried = False
        """Whether the search has got as far as a design of its own."""
        self._polished: set[Solution] = set()
        self._attempts: Counter[Solution] = Counter()
        self._starts: dict[Solution, Warm] = {}
        """What each design was solved from. Solving it again from there is lighter than bringing back its outcome."""

    def aim(self, space: Space, fitness: Fitness) -> None:
        self.archive.focus(space, fitness)
        self._polished = set()
        if (revenue_value := fitness.of_money(self.evaluator.valuation)[0]) != self.terms.revenue_value:
            self.terms = replace(self.terms, revenue_value=revenue_value)

    def start(self) -> None:
        """Solve today's design and a greedy one whatever the time, so that there is an answer to fall back on."""
        space = self.archive.space
        with self.tasks.at_once():
            self.solve([space.solution(space.least())], stop_early=False)
            if len(space.undecided) or space.has_fees.any():
                estimator = self.estimator(quick=True)
                self.solve([estimator.solution(greedy_design(SizeTables(estimator), self.tasks.timer()))])
        self.has_tried = True

    def run(self, limits: SearchLimits) -> None:
        archive, stale = self.archive, 0
        self.start()
        most = archive.count + limits.most_solves
        for _ in range(limits.most_rounds if len(archive.space.undecided) or archive.space.has_fees.any() else 0):
            bar, self.tasks.hurried = archive.bar, False
            self.solve(self._proposals(limits) + self._strays(limits))
            while archive.best is not None and archive.best.solution not in self._polished and archive.count < most:
                self._polish(archive.best.solution, limits)
            # While no design has proved feasible, every round is used.
            gained = archive.best is None or archive.bar - bar > archive.fitness.tie + WORTHWHILE * abs(archive.bar)
            stale = 0 if gained or self.tasks.hurried else stale + 1
            if stale >= limits.patience or archive.count >= most:
                break

    def exhaust(self) -> None:
        self.start()
        solutions = self.archive.space.solutions()
        while batch := list(islice(solutions, EXHAUSTIVE_BATCH)):
            self.solve(batch, stop_early=False)

    def incumbent(self) -> Incumbent:
        """With the converged equilibrium of the best design, or of no-build while there is none."""
        archive, incumbent = self.archive, self._incumbent
        outcome, score = incumbent.outcome, incumbent.score
        if (best := archive.best) is not None:
            capacity, fee = archive.space.capacity(np.array(best.key)), archive.space.fee_of(best.solution)
            score, self._spent, solved = archive.fitness.score(best), best.cost, incumbent.solved
            if outcome.infeasible or (capacity != solved.capacity).any() or (fee != solved.model.sites.fee).any():
                solved.loading.release()
                outcome = self.evaluator.with_fees(fee)(capacity, self._starts[best.solution])
        if outcome is not incumbent.outcome or incumbent.fitness is not archive.fitness:
            self._incumbent = Incumbent(outcome, archive.fitness, score, incumbent.typical)
        return self._incumbent

    def estimator(
        self, quick: bool, evidence: int = 0, rng: np.random.Generator | None = None, space: Space | None = None
    ) -> Estimator:
        """Around the best design, and corrected by so many of the best solved ones."""
        archive, incumbent = self.archive, self.incumbent()
        model, fitness = incumbent.surrogates(self.terms)[0 if quick else 1], archive.fitness
        estimator = Estimator(
            space or archive.space, model, incumbent.score, self._spent, incumbent.cost_value, fitness.tie
        )
        return estimator.fit({trial.solution: fitness.score(trial) for trial in self._leaders()[:evidence]}, rng)

    def solve(self, solutions: Iterable[Solution], stop_early: bool = True) -> None:
        archive, space = self.archive, self.archive.space
        if not (fresh := [each for each in dict.fromkeys(solutions) if not archive.is_settled(each)]):
            return
        cutoff = Cutoff(self._incumbent.outcome.warm, archive.fitness, self.terms.space_value)
        # With two objectives, a design that is behind on their weighted sum may still lie on the front.
        if stop_early and archive.best is not None and len(archive.fitness.weights) == 1:
            cutoff = replace(
                cutoff, adjoints=self._incumbent.adjoints, score=archive.bar, stranded=archive.best.stranded
            )
        calls = {}
        for each in fresh:
            name, levels = (
                hashlib.sha256(repr((self.tasks.name, each, self._attempts[each])).encode()).hexdigest(),
                np.array(each.key),
            )
            calls[name] = each, space.capacity(levels), space.fee_of(each), float(space.costs(levels).sum()), cutoff
        for fields, seconds in self.tasks.map(TrialSolver.trial, calls):
            archive.add(trial := Trial.read(fields), seconds)
            self._starts[trial.solution] = cutoff.warm
            self._attempts[trial.solution] += 1

    def _leaders(self) -> list[Trial]:
        ranked = self.archive.ranked()
        return [trial for trial in ranked if trial.stranded == ranked[0].stranded]

    def _proposals(self, limits: SearchLimits) -> list[Solution]:
        has_time, rng, evidence = self.tasks.timer(), self._rng(), EVIDENCE * (3 if limits.explores else 1)
        solved, keys = [trial.key for trial in self._leaders()], list[Key]()
        for number in range(limits.populations):
            quick = self.estimator(True, evidence, rng if number else None)
            keys += breed(quick, solved, limits, rng, has_time)
        careful = self.estimator(False, evidence)
        if careful.model is not quick.model:
            keys = refine(careful, keys, limits, has_time)
        least = -np.inf if limits.explores else self.archive.bar - DOUBT * abs(careful.offset)
        return self._unsettled(careful, [key for key in careful.ranked(keys) if careful(key) >= least])[: limits.batch]

    def _unsettled(self, estimator: Estimator, keys: list[Key]) -> list[Solution]:
        return [each for each in map(estimator.solution, keys) if not self.archive.is_settled(each)]

    def _strays(self, limits: SearchLimits) -> list[Solution]:
        """Designs that skip the surrogate, so that one which it misjudges still has a chance."""
        archive, space, rng, count = self.archive, self.archive.space, self._rng(), limits.batch
        if not limits.explores and archive.best is not None:
            return []
        parents = [trial.key for trial in self._leaders()[: genetic.POPULATION]]
        strays = [genetic.random_design(space, rng) for _ in range(count)]
        if len(parents) > 1:
            strays[: count * 2 // 3] = [genetic.child(space, parents, rng) for _ in range(count * 2 // 3)]
        if archive.best is None:  # large sites are the likeliest to hold the trips that must use them
            strays[: count // 2] = [repaired(space, space.highest * (each > 0), rng) for each in strays[::2]]
        fresh = [each for each in dict.fromkeys(map(space.solution, strays)) if not archive.is_settled(each)]
        return fresh[: count // (3 if self._incumbent.has_surrogate else 1)]

    def _polish(self, solution: Solution, limits: SearchLimits) -> None:
        """Try the best design without its empty spaces, and in a small study, every swap and resize of it."""
        self._polished.add(solution)
        space, levels, moves = self.archive.space, np.array(solution.key), list[Solution]()
        if limits.explores and len(space.undecided) <= FEW_SITES:
            keys, has_time = neighbours(space, levels), self.tasks.timer()
            if len(keys) > max(limits.batch, SCREENING_SECONDS / limits.solve_seconds) or space.has_fees.any():
                estimator = self.estimator(True, 3 * EVIDENCE)
                moves = self._unsettled(estimator, estimator.ranked([key for key in keys if has_time()]))[
                    : limits.batch
                ]
                moves += self._unsettled(estimator, combined(space, levels, [each.key for each in moves]))[:2]
            else:
                moves = [space.solution(np.array(key)) for key in keys]
            moves += other_fees(space, solution)
        if self.terms.space_value is None:
            solved = self.incumbent().solved
            moves.append(
                space.solution(trimmed(space, levels, solved.use + self.terms.sites.occupied), space.fee_of(solution))
            )
        self.solve(moves)

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng((self.seed, self.archive.count, self.tasks.step))
