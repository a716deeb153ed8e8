"""Runs searches for a user: on which workers, with progress, and so that stopping loses nothing."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.arrays import cores, one_thread
from aeq_transfer.design.evaluator import Evaluator, Outcome
from aeq_transfer.design.search.archive import Archive
from aeq_transfer.design.search.fitness import Fitness, Trial
from aeq_transfer.design.search.limits import SearchLimits
from aeq_transfer.design.search.loop import Search
from aeq_transfer.design.search.options import Options
from aeq_transfer.design.search.question import count_solutions, space_of
from aeq_transfer.design.search.trial import TrialSolver
from aeq_transfer.design.space import Solution, Space
from aeq_transfer.design.workers.local import LocalPool
from aeq_transfer.design.workers.pool import Workers
from aeq_transfer.design.workers.tasks import OutOfTime, Tasks
from aeq_transfer.errors import InputError, SaveError
from aeq_transfer.notes import Notes
from aeq_transfer.outputs.storage.checkpoint import fingerprint, read_checkpoint, write_checkpoint
from aeq_transfer.problem.build import Outline
from aeq_transfer.problem.memory import memory_available, memory_needed
from aeq_transfer.schema.run import Run
from aeq_transfer.settings import Settings

STEP = "Searching"
CHECKPOINT_SECONDS = 10
POOL_SECONDS = 15
"""A search shorter than this on one core is over before other processes could help."""
TYPICAL_STEPS = 3
RECALLED = 3
"""The best designs in a checkpoint that are tried even if the search does not come upon them again."""

Aim = tuple[Space, Fitness]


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
        self.path = None if options.checkpoint is None else Path(options.checkpoint)
        arcs = [leg.arcs for leg in study.network.legs.values()]
        asked = (
            settings.model_dump(exclude=set() if "net_benefit" in objectives else {"appraisal"}),
            self.space,
            options.exhaustive,
            objectives,
            question,
        )
        self.study = "" if self.path is None else fingerprint([study.model, arcs, asked])
        self.answers, solved = (
            read_checkpoint(self.path, self.study, options.seed) if self.path and options.resume else ({}, [])
        )
        self.earlier = [Trial.read(fields) for fields in solved]
        self.client = None if options.scheduler is None else self.enter_context(_connect(options.scheduler))
        self.stopped, self.written = "", time.monotonic()

    @one_thread
    def search(
        self,
        evaluator: Evaluator,
        no_build: Outcome,
        fitness: Fitness,
        aims: Callable[[Archive, int], Aim | None],
        count: int,
    ) -> Search:
        """Make up to `count` searches, which share the time limit. `aims` gives each one's aim, or None."""
        self.limits, self.count = SearchLimits.of(evaluator, self.space), count
        progress.report(STEP, 0)
        self.archive = Archive(self.space, fitness)
        with closing(
            self._workers(TrialSolver(evaluator, no_build.equilibrium.unserved(), no_build.equilibrium.capacity))
        ) as workers:
            self.tasks = Tasks(workers, self.answers, self._on_answer)
            search = Search(evaluator, no_build, self.tasks, self.archive, int(self.options.seed))
            try:
                self._run(search, aims)
            except KeyboardInterrupt:
                self.stopped = "was interrupted"
                if not (search.has_tried and any(trial.converged for trial in self.archive.trials.values())):
                    raise
            finally:
                if self.stopped:
                    self._write()
                progress.report(STEP, 1)
        return search

    def _run(self, search: Search, aims: Callable[[Archive, int], Aim | None]) -> None:
        end = time.monotonic() + (self.options.time_limit or math.inf)
        for number in range(self.count):
            self.number = number
            if (aim := aims(self.archive, number)) is None:
                break
            search.aim(*aim)
            self.first_step, self.first_trial = self.tasks.step, self.archive.count
            self.tasks.allow((end - time.monotonic()) / (self.count - self.number))
            try:
                if self.options.exhaustive:
                    search.exhaust()
                else:
                    search.run(
                        self.limits
                        if self.count == 1
                        else replace(self.limits, patience=max(self.limits.patience - 1, 1))
                    )
                    search.solve(self._recalled())
            except OutOfTime:
                self.stopped = "reached its time limit"

    def _recalled(self) -> list[Solution]:
        """A time limit, or another version, sends a search along another path than the checkpoint's."""
        space, fitness = self.archive.space, self.archive.fitness
        trials = [
            trial
            for trial in self.earlier
            if len(trial.key) == len(space.today)
            and space.allows(np.array(trial.key))
            and set(fitness.weights) <= set(trial.values)
        ]
        best = sorted(trials, key=fitness.score, reverse=True)[:RECALLED]
        return [trial.solution if trial.solution.fees else space.solution(np.array(trial.key)) for trial in best]

    def _workers(self, solver: TrialSolver) -> Workers:
        if self.client is not None:
            from aeq_transfer.design.workers.cluster import Cluster

            return Cluster(solver, self.notes, self.client)
        count = self.options.workers
        if count is None:
            seconds = self.designs * self.limits.solve_seconds or self.count * self.limits.seconds(self.space)
            room = memory_available() // memory_needed(solver.evaluator.model.zones, self.settings)
            useful = min(seconds, self.options.time_limit or math.inf) > POOL_SECONDS
            count = int(min(cores(), room, self.designs or self.limits.batch)) if useful else 1
        return LocalPool(solver, self.notes, count) if count > 1 else Workers(solver)

    def _on_answer(self, share: float) -> None:
        archive, steps = self.archive, self.tasks.step - self.first_step - 1 + share
        done = (
            (archive.count - self.first_trial) / self.designs
            if self.designs
            else -math.expm1(-steps / (TYPICAL_STEPS * self.limits.patience))
        )
        spent = (time.monotonic() - self.tasks.began) / (self.options.time_limit or math.inf)
        status = f"{archive.count:,} solved"
        if archive.best is not None and len(archive.fitness.weights) == 1:
            status += f", best gain {archive.fitness.gain(archive.best):z,.5g}"
        progress.report(STEP, min(max((self.number + done) / self.count, spent), 0.99), status)
        if time.monotonic() > self.written + CHECKPOINT_SECONDS:
            self._write()

    def _write(self) -> None:
        if self.path is not None:
            try:
                write_checkpoint(self.path, self.study, int(self.options.seed), self.answers)
            except SaveError as error:
                self.notes.warn(f"The search could not be checkpointed. {error}")
                self.path = None
        self.written = time.monotonic()

    def describe(self, run: Run, tables: dict[str, pd.DataFrame]) -> None:
        """Add to a run how it was found."""
        if self.stopped:
            again = " Run it again with --resume to carry on." if self.path else ""
            self.notes.warn(f"The search {self.stopped}, so this is only the best design found so far.{again}")
        if unsolved := [trial.unconverged for trial in self.archive.trials.values() if trial.unconverged]:
            self.notes.warn(f"{len(unsolved):,} designs could not be solved, and were passed over. {unsolved[0]}")
        run.tables.update(tables)
        run.notes.extend(self.notes.items)
        method = "exhaustive" if self.options.exhaustive else "genetic"
        run.record["seed"] = int(self.options.seed)
        run.record["search"] = {"method": method, "designs": len(self.archive.trials), "finished": not self.stopped}


def _connect(address: str) -> Any:
    try:
        from aeq_transfer.design.workers.cluster import connect
    except ImportError as error:
        raise InputError('A scheduler needs the `dask` extra. Install it: pip install "dask[distributed]"') from error
    return connect(address)
