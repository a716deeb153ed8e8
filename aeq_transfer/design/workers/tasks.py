"""Hands the search's work to the workers in steps, watches the clock, and records every answer.

The search is repeatable, so its record of answers is all that a checkpoint needs: resuming replays them.
Estimates are made again, since they take little time.
"""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

from aeq_transfer.design.workers.pool import WAIT_SECONDS, Task, Workers

Answers = dict[str, Any]
"""For each task, by its name, what it gave and the search's seconds by then. All are plain values."""


class OutOfTime(Exception):
    """The time limit has passed."""


class Tasks:
    """`on_answer` is called with the share of the present step that is done, and also while waiting."""

    def __init__(self, workers: Workers, answers: Answers, on_answer: Callable[[float], None], name: int = 0) -> None:
        self.name = name
        """Tells apart searches of different models that share their `answers`."""
        self.workers, self.answers, self.on_answer = workers, answers, on_answer
        self.step, self.began, self.deadline = 0, time.monotonic(), math.inf
        self._earlier = max((seconds for _, seconds in answers.values()), default=0.0)
        self._urgent, self._reported = False, self.began
        self.hurried = False
        """Whether a `timer` has cut work short."""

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

    def timer(self) -> Callable[[], bool]:
        """For work in this process. It says whether there is time to go on, and still solve what comes of it."""
        now = time.monotonic()
        if now > self.deadline and not self._urgent:
            raise OutOfTime
        end = math.inf if self._urgent else (now + self.deadline) / 2

        def has_time() -> bool:
            if (now := time.monotonic()) > self._reported + WAIT_SECONDS:
                self._reported = now
                self.on_answer(1.0)
            self.hurried |= now >= end
            return now < end

        return has_time

    def map(self, task: Task, calls: Mapping[str, tuple[Any, ...]]) -> Iterator[tuple[Any, float]]:
        """The answers to `task(solver, *call)`, in order, each with the seconds at which it came."""
        self.step += 1
        names, missing = list(calls), [call for name, call in calls.items() if name not in self.answers]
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
