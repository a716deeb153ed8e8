"""A search's checkpoint: read when it resumes, and written as it goes."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from aeq_transfer.design.search.archive import Archive
from aeq_transfer.design.search.fitness import Trial
from aeq_transfer.design.search.options import Options
from aeq_transfer.design.space import Solution
from aeq_transfer.errors import SaveError
from aeq_transfer.notes import Notes
from aeq_transfer.outputs.storage.checkpoint import fingerprint, read_checkpoint, write_checkpoint

RECALLED = 3
"""The best designs in a checkpoint that are tried even if the search does not come upon them again."""


class Checkpoint:
    """`question` is all that decides the course of the search, but for its seed."""

    def __init__(self, options: Options, question: Any, notes: Notes) -> None:
        self.path = None if options.checkpoint is None else Path(options.checkpoint)
        self.study, self.seed, self.notes = fingerprint(question) if self.path else "", int(options.seed), notes
        self.answers, solved = (
            read_checkpoint(self.path, self.study, self.seed) if self.path and options.resume else ({}, [])
        )
        self.earlier, self.written = [Trial.read(fields) for fields in solved], time.monotonic()

    def recalled(self, archive: Archive) -> list[Solution]:
        """A time limit, or another version, sends a search along another path than the checkpoint's."""
        space, fitness = archive.space, archive.fitness
        fitting = (t for t in self.earlier if len(t.key) == len(space.today) and set(fitness.weights) <= set(t.values))
        best = sorted((t for t in fitting if space.allows(np.array(t.key))), key=fitness.score, reverse=True)
        return [t.solution if t.solution.fees else space.solution(np.array(t.key)) for t in best[:RECALLED]]

    def write(self) -> None:
        if self.path is not None:
            try:
                write_checkpoint(self.path, self.study, self.seed, self.answers)
            except SaveError as error:
                self.notes.warn(f"The search could not be checkpointed. {error}")
                self.path = None
        self.written = time.monotonic()
