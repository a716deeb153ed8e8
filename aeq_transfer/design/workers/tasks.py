"""Hands the search's work to the workers in numbered steps, watches the clock, and records every answer.

The search is repeatable, so its record of answers is all that a checkpoint needs: resuming replays them.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from aeq_transfer.design.workers.pool import Task, Workers

Answers = dict[str, Any]
"""For each task, by its name and number, what it gave and the search's seconds by then. All are plain values."""


class OutOfTime(Exception):
    """The time limit has passed."""


class Tasks:
    """`on_answer` is called with the share of the present step that is done, and also while waiting."""

    def __init__(self, workers: Workers, answers: Answers, on_answer: Callable[[float], None]) -> None:
        self.workers, self.answers, self.on_answer = workers, answers, on_answer
        self.step, self.began, self.deadline = 0, time.monotonic(), math.inf
        self._earlier = max((seconds for _, seconds in answers.values()), default=0.0)
        self._urgent = False

    def allow(self, seconds: float) -> None:
        self.deadline = time.monotonic() + seconds

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """Within the block tasks run in this process, and the time limit does not apply."""
        self._urgent = True
        try:
            yield
        finally:
            self._urgent = False

    def share_of_time(self, tasks: int) -> float:
        """Seconds that each of so many tasks may take, and still leave time to solve what they propose."""
        return (self.deadline - time.monotonic()) / 3 / math.ceil(tasks / self.workers.count)

    def map(self, task: Task, calls: Sequence[tuple[Any, ...]]) -> Iterator[tuple[Any, float]]:
        """The answers to `task(solver, *call)`, in order, each with the seconds at which it came."""
        self.step += 1
        names = [f"{task.__name__} {self.step} {number}" for number in range(len(calls))]
        missing = [call for name, call in zip(names, calls, strict=True) if name not in self.answers]
        if missing:  # any later answers came after this step was cut short, so they were to other questions
            for name in [name for name in self.answers if int(name.split()[1]) > self.step]:
                del self.answers[name]
        results = (self.workers.here if self._urgent else self.workers.map)(task, missing)
        with closing(results):
            for done, name in enumerate(names):
                while name not in self.answers:
                    if time.monotonic() > self.deadline and not self._urgent:
                        raise OutOfTime
                    if (result := next(results)) is not None:
                        self.answers[name] = result, self._earlier + time.monotonic() - self.began
                    else:
                        self.on_answer(done / len(names))
                yield self.answers[name]
                self.on_answer((done + 1) / len(names))
