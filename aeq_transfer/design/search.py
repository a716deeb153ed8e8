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

from aeq_transfer.design import genetic
from aeq_transfer.design.centre import Centre
from aeq_transfer.design.effort import Effort
from aeq_transfer.design.evaluator import Evaluator, Outcome, Warm
from aeq_transfer.design.ledger import Ledger
from aeq_transfer.design.moves import combined, neighbours, probes, trimmed
from aeq_transfer.design.sizing import repaired
from aeq_transfer.design.sketch import Sample
from aeq_transfer.design.space import Key, Space, key_of
from aeq_transfer.design.tasks import Tasks
from aeq_transfer.design.trial import Goal, Hurdle, Judge, Trial
from aeq_transfer.errors import ConvergenceError, InfeasibleError

QUICK_GROUPS, CAREFUL_GROUPS = 3000, 16000
EVIDENCE = 40
"""How many of the best solved designs correct the estimates."""
THRIFTS = ((1.0, 0.9, 0.5), (0.75, 0.25, 0.0))
"""How much each greedy design minds money, in two tasks."""
EXHAUSTIVE_BATCH = 512
SCREENING_SECONDS = 0.2
"""Moves that can all be solved in about this long are not screened. The screen errs most on such tiny networks."""


class Search:
    """`aim` it, then `run` it or `exhaust` the designs. Aimed elsewhere, it keeps what it has solved."""

    def __init__(self, evaluator: Evaluator, no_build: Outcome, tasks: Tasks, ledger: Ledger, seed: int) -> None:
        self.evaluator, self.tasks, self.ledger, self.seed = evaluator, tasks, ledger, seed
        self._centre = Centre(no_build, ledger.goal, 0.0, evaluator.model.price_sites)
        self._polished: set[Key] = set()
        self._starts: dict[Key, Warm] = {}
        """What each design was solved from. Solving it again from there is lighter than bringing back its outcome."""

    def aim(self, space: Space, goal: Goal) -> None:
        self.ledger.focus(space, goal)
        self._polished = set()

    def run(self, effort: Effort) -> None:
        ledger, stale = self.ledger, 0
        self.start()
        most = ledger.count + effort.most_solves
        self._seed(effort)
        for _ in range(effort.most_rounds if len(ledger.space.undecided) else 0):
            bar = ledger.bar
            self._breed(effort)
            while ledger.best is not None and ledger.best.key not in self._polished and ledger.count < most:
                self._polish(ledger.best.key, effort)
            # While no design has proved feasible, every round is used.
            stale = stale + 1 if ledger.bar <= bar + ledger.goal.tie and ledger.best is not None else 0
            if stale >= effort.patience or ledger.count >= most:
                break

    def exhaust(self) -> None:
        self.start()
        designs = self.ledger.space.designs()
        while batch := list(islice(designs, EXHAUSTIVE_BATCH)):
            self._solve(batch, stop_early=False)

    def start(self) -> None:
        """Solve the design closest to today whatever the time, so that there is an answer to fall back on."""
        with self.tasks.at_once():
            self._solve([key_of(self.ledger.space.least())], stop_early=False)

    def outcome(self) -> Outcome:
        """The converged equilibrium of the best design."""
        if self.ledger.best is None:
            raise self._failure()
        return self._recentred().outcome

    def _recentred(self) -> Centre:
        ledger, centre = self.ledger, self._centre
        outcome, score = centre.outcome, centre.score
        if ledger.best is not None:
            capacity, score = ledger.space.capacity(np.array(ledger.best.key)), ledger.goal.score(ledger.best)
            if outcome.infeasible or (capacity != outcome.equilibrium.capacity).any():
                outcome = self.evaluator(capacity, self._starts[ledger.best.key])
        if outcome is not centre.outcome or centre.goal is not ledger.goal:
            self._centre = Centre(outcome, ledger.goal, score, centre.priced)
        return self._centre

    def _solve(self, keys: Iterable[Key], stop_early: bool = True) -> None:
        ledger, space = self.ledger, self.ledger.space
        hurdle = Hurdle(self._centre.outcome.warm, ledger.goal)
        # With two objectives, a design that is behind on their weighted sum may still lie on the front.
        if stop_early and ledger.best is not None and len(ledger.goal.weights) == 1:
            hurdle = Hurdle(hurdle.warm, ledger.goal, self._centre.adjoints, ledger.bar, ledger.best.stranded)
        designs = [np.array(key) for key in dict.fromkeys(keys) if not ledger.is_settled(key)]
        calls = [(key_of(each), space.capacity(each), float(space.costs(each).sum()), hurdle) for each in designs]
        for fields, seconds in self.tasks.map(Judge.trial, calls):
            trial = Trial(**fields | {"key": tuple(fields["key"])})
            self._starts[trial.key] = hurdle.warm
            ledger.add(trial, seconds)

    def _seed(self, effort: Effort) -> None:
        """Greedy designs give an early answer, and a better centre than no-build to estimate from."""
        calls = list(zip(self._briefs(replace(effort, islands=len(THRIFTS))), THRIFTS, strict=True))
        self._solve(list(self._gather(genetic.build_greedily, calls))[: effort.batch])

    def _breed(self, effort: Effort) -> None:
        briefs, space = self._probed(self._briefs(effort)), self.ledger.space
        calls = [(brief, effort.children, number % 2 == 0) for number, brief in enumerate(briefs)]
        proposed = list(self._gather(genetic.evolve, calls))[: effort.batch]
        # Some children skip the screen, so that a design which it misjudges still has a chance.
        rng, parents = self._rng(), list(briefs[0].solved)[: genetic.POPULATION // 2]
        strays = [genetic.random_design(space, rng) for _ in range(effort.batch)]
        if len(parents) > 1:
            strays[: effort.batch * 2 // 3] = [genetic.child(space, parents, rng) for _ in range(effort.batch * 2 // 3)]
        if self.ledger.best is None:  # large sites are the likeliest to hold the trips that must use them
            strays[: effort.batch // 2] = [repaired(space, space.highest * (each > 0), rng) for each in strays[::2]]
        fresh = [key for key in dict.fromkeys(map(key_of, strays)) if not self.ledger.is_settled(key)]
        self._solve([*proposed, *fresh[: effort.batch // (3 if self._centre.priced else 1)]])

    def _polish(self, key: Key, effort: Effort) -> None:
        self._polished.add(key)
        ledger, levels, solved = self.ledger, np.array(key), self._recentred().outcome.equilibrium
        moves = [move for move in neighbours(ledger.space, levels) if not ledger.is_settled(move)]
        if len(moves) > max(effort.batch, SCREENING_SECONDS / effort.solve_seconds):
            briefs = self._probed(self._briefs(effort))
            calls = [(brief, moves[number :: len(briefs)]) for number, brief in enumerate(briefs)]
            moves = list(self._gather(genetic.screen, calls))[: effort.batch]
            moves += combined(ledger.space, levels, moves)[: effort.batch // 3]
        self._solve([trimmed(ledger.space, levels, solved.use + solved.model.sites.occupied), *moves])

    def _briefs(self, effort: Effort) -> list[genetic.Brief]:
        ledger, centre, rng = self.ledger, self._recentred(), self._rng()
        ranked = ledger.ranked()
        alike = [trial for trial in ranked if trial.stranded == ranked[0].stranded]
        solved = {trial.key: ledger.goal.score(trial) for trial in alike[:EVIDENCE]}
        settled = frozenset(filter(ledger.is_settled, ledger.trials))
        careful, seconds = centre.guess(CAREFUL_GROUPS, rng), self.tasks.share_of_time(effort.islands)
        seeds = [(self.seed, self.tasks.step, 1 + island) for island in range(effort.islands)]
        return [
            genetic.Brief(ledger.space, centre.guess(QUICK_GROUPS, rng), careful, solved, settled, seed, seconds)
            for seed in seeds
        ]

    def _probed(self, briefs: list[genetic.Brief]) -> list[genetic.Brief]:
        ledger, careful = self.ledger, briefs[0].careful
        if ledger.best is None or not isinstance(careful, Sample) or len(careful.groups.origin) <= QUICK_GROUPS:
            return briefs
        keys = probes(ledger.space, np.array(ledger.best.key))
        probed = self._gather(genetic.appraise, [(brief, keys[part::2]) for part, brief in enumerate(briefs[:2])])
        return [replace(brief, probed=probed) for brief in briefs]

    def _gather(self, work: Callable[..., genetic.Proposals], calls: list[tuple[Any, ...]]) -> dict[Key, float]:
        """The designs that the calls propose and their estimated scores, best first."""
        answers = self.tasks.map(_estimate, [(work, *call) for call in calls])
        proposals = [(tuple(key), score) for found, _ in answers for key, score in found]
        return dict(sorted(proposals, key=lambda proposal: -proposal[1]))

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng((self.seed, self.tasks.step))

    def _failure(self) -> Exception:
        space = self.ledger.space
        tried = [trial for trial in self.ledger.trials.values() if space.allows(np.array(trial.key))]
        dearest = max(tried, key=lambda trial: (bool(trial.unconverged), trial.cost))
        if dearest.unconverged:
            return ConvergenceError(f"No design could be solved. {dearest.unconverged}")
        return InfeasibleError(
            f"None of the {len(tried):,} designs tried within the budget is feasible. Raise design.budget, or the "
            f"sites' `max_capacity`. Of the dearest: {dearest.infeasible}"
        )


def _estimate(_: Judge, work: Callable[..., genetic.Proposals], *arguments: Any) -> genetic.Proposals:
    """Estimates have no need of the model that a worker holds."""
    return work(*arguments)
