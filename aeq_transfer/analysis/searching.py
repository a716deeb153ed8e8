"""Runs searches for a user: on which workers, with progress, and so that stopping loses nothing."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from aeq_transfer import progress
from aeq_transfer.analysis.resuming import Checkpoint
from aeq_transfer.arrays import cores, one_thread
from aeq_transfer.design.evaluator import Evaluator, Outcome
from aeq_transfer.design.search.archive import Archive
from aeq_transfer.design.search.fitness import Fitness
from aeq_transfer.design.search.limits import SearchLimits
from aeq_transfer.design.search.loop import Search
from aeq_transfer.design.search.options import Options
from aeq_transfer.design.search.question import count_solutions, space_of
from aeq_transfer.design.search.trial import TrialSolver
from aeq_transfer.design.space import Space
from aeq_transfer.design.workers.local import LocalPool
from aeq_transfer.design.workers.pool import Workers
from aeq_transfer.design.workers.tasks import OutOfTime, Tasks
from aeq_transfer.errors import InputError
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline
from aeq_transfer.problem.memory import memory_available, memory_needed
from aeq_transfer.schema.run import Run
from aeq_transfer.settings import Settings

STEP = "Searching"
CHECKPOINT_SECONDS = 10
POOL_SECONDS = 15
"""A search shorter than this on one core is over before other processes could help."""
THREADED_ZONES = 500
"""With so many, one solve already uses every core, and more processes would only take memory."""
TYPICAL_STEPS = 3

Aim = tuple[Space, Fitness]
Aims = Callable[[Archive, int], Aim | None]
"""Given what is solved and the number of searches so far, the next one's aim, or None."""


def only(space: Space, fitness: Fitness) -> Aims:
    return lambda _, searches: None if searches else (space, fitness)


class SearchRunner(ExitStack):
    """Whatever can be refused is refused on opening it, before routes are generated.

    `question` is whatever else decides the course of the search, besides the study and the options.
    """

    def __init__(
        self, study: Outline, settings: Settings, options: Options, objectives: Sequence[str], question: Any = None
    ) -> None:
        super().__init__()
        self.settings, self.options, self.notes = settings, options, Notes()
        self.space = space_of(study, settings, objectives, options.capacity, options.fees, self.notes)
        self.designs = count_solutions(self.space) if options.exhaustive else 0
        stated = settings.model_dump(exclude=set() if "net_benefit" in objectives else {"appraisal"})
        arcs = [leg.arcs for leg in study.network.legs.values()]
        asked = study.model, arcs, stated, self.space, options.exhaustive, objectives, question
        self.checkpoint = Checkpoint(options, asked, self.notes)
        self.client = None if options.scheduler is None else self.enter_context(_connect(options.scheduler))
        self.stopped, self.number, self.count, self.end = "", -1, 1, math.inf
        self.searches: list[Search] = []
        self.callback(lambda: progress.report(STEP, 1) if self.searches else None)

    @one_thread
    def search(self, evaluator: Evaluator, no_build: Outcome, fitness: Fitness, aims: Aims, count: int) -> Search:
        """Search one model for each aim that `aims` gives. `count` is the most in all, which share the time limit."""
        self.limits, self.count, self.archive = (
            SearchLimits.of(evaluator, self.space),
            count,
            Archive(self.space, fitness),
        )
        if not self.searches:
            self.began = time.monotonic()
            self.end = self.began + (self.options.time_limit or math.inf)
            progress.report(STEP, 0)
        today = no_build.equilibrium
        with closing(self._workers(TrialSolver(evaluator, today.unserved(), today.capacity))) as workers:
            self.tasks = Tasks(workers, self.checkpoint.answers, self._on_answer, len(self.searches))
            self.searches.append(
                search := Search(evaluator, no_build, self.tasks, self.archive, int(self.options.seed))
            )
            with self._interruptible():
                for turn in range(count - self.number - 1):
                    if (aim := aims(self.archive, turn)) is None:
                        break
                    self._run(search, aim)
        self.tasks.workers = Workers(workers.solver)
        return search

    def _run(self, search: Search, aim: Aim) -> None:
        search.aim(*aim)
        self.number, self.first_step, self.first_trial = self.number + 1, self.tasks.step, self.archive.count
        self.tasks.allow((self.end - time.monotonic()) / (self.count - self.number))
        try:
            if self.options.exhaustive:
                search.exhaust()
            else:
                search.run(replace(self.limits, patience=max(self.limits.patience - (self.count > 1), 1)))
                search.solve(self.checkpoint.recalled(self.archive))
        except OutOfTime:
            self.stopped = self.stopped or "reached its time limit"

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """For more work by the searches that have been made, in this process and with the time that is left."""
        self.number += 1
        for search in self.searches:
            search.tasks.allow(self.end - time.monotonic())
        with self._interruptible():
            try:
                yield
            except OutOfTime:
                self.stopped = self.stopped or "reached its time limit"

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            self.stopped, self.end = "was interrupted", -math.inf
            if not (self.searches[-1].has_tried and any(trial.converged for trial in self.archive.trials.values())):
                raise
        finally:
            if self.stopped:
                self.checkpoint.write()

    def _workers(self, solver: TrialSolver) -> Workers:
        if self.client is not None:
            from aeq_transfer.design.workers.cluster import Cluster

            return Cluster(solver, self.notes, self.client)
        count = self.options.workers
        if count is None:
            seconds = self.designs * self.limits.solve_seconds or self.count * self.limits.seconds(self.space)
            room = memory_available() // memory_needed(solver.evaluator.model.zones, self.settings)
            useful = min(seconds, self.options.time_limit or math.inf) > POOL_SECONDS
            useful &= solver.evaluator.model.zones < THREADED_ZONES
            count = int(min(cores(), room, self.designs or self.limits.batch)) if useful else 1
        return LocalPool(solver, self.notes, count) if count > 1 else Workers(solver)

    def _on_answer(self, share: float) -> None:
        archive, steps = self.archive, self.tasks.step - self.first_step - 1 + share
        done = (
            (archive.count - self.first_trial) / self.designs
            if self.designs
            else -math.expm1(-steps / (TYPICAL_STEPS * self.limits.patience))
        )
        spent = (time.monotonic() - self.began) / (self.options.time_limit or math.inf)
        status = f"{archive.count:,} solved"
        if archive.best is not None and len(archive.fitness.weights) == 1:
            status += f", best gain {archive.fitness.gain(archive.best):z,.5g}"
        progress.report(STEP, min(max((self.number + done) / self.count, spent), 0.99), status)
        if time.monotonic() > self.checkpoint.written + CHECKPOINT_SECONDS:
            self.checkpoint.write()

    def describe(self, run: Run, tables: dict[str, pd.DataFrame]) -> None:
        """Add to a run how it was found."""
        if self.stopped:
            again = " Run it again with --resume to carry on." if self.checkpoint.path else ""
            self.notes.warn(f"The search {self.stopped}, so this is only the best design found so far.{again}")
        trials = [trial for search in self.searches for trial in search.archive.trials.values()]
        if unsolved := [trial.unconverged for trial in trials if trial.unconverged]:
            self.notes.warn(f"{len(unsolved):,} designs could not be solved, and were passed over. {unsolved[0]}")
        run.tables.update(tables)
        run.notes.extend(self.notes.items)
        method = "exhaustive" if self.options.exhaustive else "genetic"
        run.record["seed"] = int(self.options.seed)
        run.record["search"] = {"method": method, "designs": len(trials), "finished": not self.stopped}


def _connect(address: str) -> Any:
    try:
        from aeq_transfer.design.workers.cluster import connect
    except ImportError as error:
        raise InputError('A scheduler needs the `dask` extra. Install it: pip install "dask[distributed]"') from error
    return connect(address)
