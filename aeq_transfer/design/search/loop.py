"""The search for the best design.

Each round, several populations breed on cheap estimates and their best designs are solved. Swaps and resizes around
the best are then screened and solved until none helps. Work goes out in batches that are fixed before any result is
back, so the answer does not depend on how many workers there are or on which finishes first.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from aeq_transfer.design.evaluator import Evaluator, Outcome, Warm
from aeq_transfer.design.search import genetic
from aeq_transfer.design.search.archive import Archive
from aeq_transfer.design.search.incumbent import Incumbent
from aeq_transfer.design.search.limits import SearchLimits
from aeq_transfer.design.search.moves import combined, neighbours, probes, trimmed
from aeq_transfer.design.search.sizing import repaired
from aeq_transfer.design.search.trial import Cutoff, Fitness, Trial, TrialSolver
from aeq_transfer.design.space import Key, Space, key_of
from aeq_transfer.design.surrogate.model import Sample
from aeq_transfer.design.workers.tasks import Tasks
from aeq_transfer.errors import ConvergenceError, InfeasibleError

QUICK_GROUPS, CAREFUL_GROUPS = 3000, 16000
EVIDENCE = 40
"""How many of the best solved designs correct the estimates."""
THRIFTS = ((1.0, 0.9, 0.5), (0.75, 0.25, 0.0))
"""How much each greedy design minds money, in two tasks."""
EXHAUSTIVE_BATCH = 512
SCREENING_SECONDS = 0.2
"""Moves that can all be solved in about this long are not screened. The surrogate errs most on such tiny networks."""


class Search:
    """`aim` it, then `run` it or `exhaust` the designs. Aimed elsewhere, it keeps what it has solved."""

    def __init__(self, evaluator: Evaluator, no_build: Outcome, tasks: Tasks, archive: Archive, seed: int) -> None:
        self.evaluator, self.tasks, self.archive, self.seed = evaluator, tasks, archive, seed
        self._incumbent = Incumbent(no_build, archive.fitness, 0.0, evaluator.model.price_sites)
        self._polished: set[Key] = set()
        self._starts: dict[Key, Warm] = {}
        """What each design was solved from. Solving it again from there is lighter than bringing back its outcome."""

    def aim(self, space: Space, fitness: Fitness) -> None:
        self.archive.focus(space, fitness)
        self._polished = set()

    def run(self, limits: SearchLimits) -> None:
        archive, stale = self.archive, 0
        self.start()
        most = archive.count + limits.most_solves
        self._seed(limits)
        for _ in range(limits.most_rounds if len(archive.space.undecided) else 0):
            bar = archive.bar
            self._breed(limits)
            while archive.best is not None and archive.best.key not in self._polished and archive.count < most:
                self._polish(archive.best.key, limits)
            # While no design has proved feasible, every round is used.
            stale = stale + 1 if archive.bar <= bar + archive.fitness.tie and archive.best is not None else 0
            if stale >= limits.patience or archive.count >= most:
                break

    def exhaust(self) -> None:
        self.start()
        designs = self.archive.space.designs()
        while batch := list(islice(designs, EXHAUSTIVE_BATCH)):
            self._solve(batch, stop_early=False)

    def start(self) -> None:
        """Solve the design closest to today whatever the time, so that there is an answer to fall back on."""
        with self.tasks.at_once():
            self._solve([key_of(self.archive.space.least())], stop_early=False)

    def outcome(self) -> Outcome:
        """The converged equilibrium of the best design."""
        if self.archive.best is None:
            raise self._failure()
        return self._updated_incumbent().outcome

    def _updated_incumbent(self) -> Incumbent:
        archive, incumbent = self.archive, self._incumbent
        outcome, score = incumbent.outcome, incumbent.score
        if archive.best is not None:
            capacity, score = archive.space.capacity(np.array(archive.best.key)), archive.fitness.score(archive.best)
            if outcome.infeasible or (capacity != outcome.equilibrium.capacity).any():
                outcome = self.evaluator(capacity, self._starts[archive.best.key])
        if outcome is not incumbent.outcome or incumbent.fitness is not archive.fitness:
            self._incumbent = Incumbent(outcome, archive.fitness, score, incumbent.priced)
        return self._incumbent

    def _solve(self, keys: Iterable[Key], stop_early: bool = True) -> None:
        archive, space = self.archive, self.archive.space
        cutoff = Cutoff(self._incumbent.outcome.warm, archive.fitness)
        # With two objectives, a design that is behind on their weighted sum may still lie on the front.
        if stop_early and archive.best is not None and len(archive.fitness.weights) == 1:
            cutoff = Cutoff(cutoff.warm, archive.fitness, self._incumbent.adjoints, archive.bar, archive.best.stranded)
        designs = [np.array(key) for key in dict.fromkeys(keys) if not archive.is_settled(key)]
        calls = [(key_of(each), space.capacity(each), float(space.costs(each).sum()), cutoff) for each in designs]
        for fields, seconds in self.tasks.map(TrialSolver.trial, calls):
            trial = Trial(**fields | {"key": tuple(fields["key"])})
            self._starts[trial.key] = cutoff.warm
            archive.add(trial, seconds)

    def _seed(self, limits: SearchLimits) -> None:
        """Greedy designs give an early answer, and a better incumbent than no-build to estimate from."""
        calls = list(zip(self._contexts(replace(limits, islands=len(THRIFTS))), THRIFTS, strict=True))
        self._solve(list(self._gather(genetic.build_greedily, calls))[: limits.batch])

    def _breed(self, limits: SearchLimits) -> None:
        contexts, space = self._probed(self._contexts(limits)), self.archive.space
        calls = [(context, limits.children, number % 2 == 0) for number, context in enumerate(contexts)]
        proposed = list(self._gather(genetic.evolve, calls))[: limits.batch]
        # Some children skip the surrogate, so that a design which it misjudges still has a chance.
        rng, parents = self._rng(), list(contexts[0].solved)[: genetic.POPULATION // 2]
        strays = [genetic.random_design(space, rng) for _ in range(limits.batch)]
        if len(parents) > 1:
            strays[: limits.batch * 2 // 3] = [genetic.child(space, parents, rng) for _ in range(limits.batch * 2 // 3)]
        if self.archive.best is None:  # large sites are the likeliest to hold the trips that must use them
            strays[: limits.batch // 2] = [repaired(space, space.highest * (each > 0), rng) for each in strays[::2]]
        fresh = [key for key in dict.fromkeys(map(key_of, strays)) if not self.archive.is_settled(key)]
        self._solve([*proposed, *fresh[: limits.batch // (3 if self._incumbent.priced else 1)]])

    def _polish(self, key: Key, limits: SearchLimits) -> None:
        self._polished.add(key)
        archive, levels, solved = self.archive, np.array(key), self._updated_incumbent().outcome.equilibrium
        moves = [move for move in neighbours(archive.space, levels) if not archive.is_settled(move)]
        if len(moves) > max(limits.batch, SCREENING_SECONDS / limits.solve_seconds):
            contexts = self._probed(self._contexts(limits))
            calls = [(context, moves[number :: len(contexts)]) for number, context in enumerate(contexts)]
            moves = list(self._gather(genetic.screen, calls))[: limits.batch]
            moves += combined(archive.space, levels, moves)[: limits.batch // 3]
        self._solve([trimmed(archive.space, levels, solved.use + solved.model.sites.occupied), *moves])

    def _contexts(self, limits: SearchLimits) -> list[genetic.Context]:
        archive, incumbent, rng = self.archive, self._updated_incumbent(), self._rng()
        ranked = archive.ranked()
        alike = [trial for trial in ranked if trial.stranded == ranked[0].stranded]
        solved = {trial.key: archive.fitness.score(trial) for trial in alike[:EVIDENCE]}
        settled = frozenset(filter(archive.is_settled, archive.trials))
        careful, seconds = incumbent.guess(CAREFUL_GROUPS, rng), self.tasks.share_of_time(limits.islands)
        seeds = [(self.seed, self.tasks.step, 1 + island) for island in range(limits.islands)]
        return [
            genetic.Context(archive.space, incumbent.guess(QUICK_GROUPS, rng), careful, solved, settled, seed, seconds)
            for seed in seeds
        ]

    def _probed(self, contexts: list[genetic.Context]) -> list[genetic.Context]:
        archive, careful = self.archive, contexts[0].careful
        if archive.best is None or not isinstance(careful, Sample) or len(careful.groups.origin) <= QUICK_GROUPS:
            return contexts
        keys = probes(archive.space, np.array(archive.best.key))
        probed = self._gather(genetic.appraise, [(context, keys[part::2]) for part, context in enumerate(contexts[:2])])
        return [replace(context, probed=probed) for context in contexts]

    def _gather(self, work: Callable[..., genetic.Proposals], calls: list[tuple[Any, ...]]) -> dict[Key, float]:
        """The designs that the calls propose and their estimated scores, best first."""
        answers = self.tasks.map(_estimate, [(work, *call) for call in calls])
        proposals = [(tuple(key), score) for found, _ in answers for key, score in found]
        return dict(sorted(proposals, key=lambda proposal: -proposal[1]))

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng((self.seed, self.tasks.step))

    def _failure(self) -> Exception:
        space = self.archive.space
        tried = [trial for trial in self.archive.trials.values() if space.allows(np.array(trial.key))]
        dearest = max(tried, key=lambda trial: (bool(trial.unconverged), trial.cost))
        if dearest.unconverged:
            return ConvergenceError(f"No design could be solved. {dearest.unconverged}")
        return InfeasibleError(
            f"None of the {len(tried):,} designs tried within the budget is feasible. Raise design.budget, or the "
            f"sites' `max_capacity`. Of the dearest: {dearest.infeasible}"
        )


def _estimate(_: TrialSolver, work: Callable[..., genetic.Proposals], *arguments: Any) -> genetic.Proposals:
    """Estimates have no need of the model that a worker holds."""
    return work(*arguments)
