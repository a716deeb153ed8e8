"""Where tasks run: in this process, or in a pool of others that each hold the model."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import Any

from aeq_transfer.arrays import one_thread
from aeq_transfer.design.search.trial import TrialSolver
from aeq_transfer.notes import Notes

Task = Callable[..., Any]
"""A function of a `TrialSolver` and other arguments, which depends on nothing else."""

WAIT_SECONDS = 0.2


@one_thread
def perform(task: Task, solver: TrialSolver, call: tuple[Any, ...]) -> Any:
    return task(solver, *call)


def _cause(error: BaseException) -> str:
    """A worker's own traceback, where there is one, ends in the cause."""
    lines = str(error.__cause__ or "").strip('"\n').splitlines()
    return lines[-1] if lines else type(error).__name__


class Workers:
    """Just this process."""

    count = 1

    def __init__(self, solver: TrialSolver) -> None:
        self.solver = solver

    def here(self, task: Task, calls: Sequence[tuple[Any, ...]]) -> Generator[Any, None, None]:
        return (perform(task, self.solver, call) for call in calls)

    def map(self, task: Task, calls: Sequence[tuple[Any, ...]]) -> Generator[Any, None, None]:
        """The results in order. A None says only that the next is not ready, so that the caller can watch the clock."""
        return self.here(task, calls)

    def close(self) -> None:
        pass


class Pool(Workers):
    """Other processes. If they are lost, this one carries on alone, to the same answer."""

    losses: tuple[type[BaseException], ...] = ()

    def __init__(self, solver: TrialSolver, notes: Notes) -> None:
        super().__init__(solver)
        self.notes, self.is_lost = notes, False

    def submit(self, task: Task, call: tuple[Any, ...]) -> Any:
        """Gives a future."""
        raise NotImplementedError

    def map(self, task: Task, calls: Sequence[tuple[Any, ...]]) -> Generator[Any, None, None]:
        """Few tasks are queued at a time, so that little is left running if the caller stops."""
        futures: deque[Any] = deque()
        done = 0
        try:
            while done < len(calls) and not self.is_lost:
                futures.extend(self.submit(task, call) for call in calls[done + len(futures) : done + 4 * self.count])
                try:
                    result = futures[0].result(WAIT_SECONDS)
                except TimeoutError:
                    yield None
                else:
                    futures.popleft()
                    done += 1
                    yield result
        except self.losses as error:
            self.is_lost, self.count = True, 1
            self.notes.warn(
                f"The workers were lost ({_cause(error)}), so the search went on in one process. The design is "
                "not affected. If memory or temporary disk space ran out, use fewer --workers."
            )
        yield from self.here(task, calls[done:])
