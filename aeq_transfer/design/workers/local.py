"""Workers on this machine's cores.

They are processes, since threads would queue for the interpreter. Loky starts them: unlike the standard library, it
does not run the user's script again in each.
"""

import os
import pickle
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import loky
import psutil

from aeq_transfer.design.search.trial import TrialSolver
from aeq_transfer.design.workers.pool import Pool, Task, perform
from aeq_transfer.notes import Notes

_ENVIRONMENT = {"LOKY_MAX_MEMORY_LEAK_SIZE": str(2**50)}
"""Loky would take a large city's first solve for a leak, and restart the worker."""


class LocalPool(Pool):
    losses = (loky.BrokenProcessPool, OSError)

    def __init__(self, solver: TrialSolver, notes: Notes, count: int) -> None:
        super().__init__(solver, notes)
        self.count = count
        self.executor: Any = None

    def submit(self, task: Task, call: tuple[Any, ...]) -> Any:
        if self.executor is not None:
            return self.executor.submit(_perform_here, task, call)
        # Through a pipe, each worker would have to finish starting before the next could begin.
        self.folder = tempfile.TemporaryDirectory(prefix="aeq_transfer-", ignore_cleanup_errors=True)
        with (model := Path(self.folder.name) / "model").open("wb") as file:
            pickle.dump(self.solver, file, pickle.HIGHEST_PROTOCOL)
        with _ignoring_ctrl_c():
            self.executor = loky.ProcessPoolExecutor(
                self.count, initializer=_settle_in, initargs=(model, os.getpid()), env=_ENVIRONMENT
            )
            return self.submit(task, call)

    def close(self) -> None:
        if self.executor is not None:
            self.executor.shutdown(kill_workers=True)
            self.folder.cleanup()


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Ctrl-C reaches every process, and is for the parent alone to act on. Those started here ignore it from birth."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


_held: list[TrialSolver] = []


def _settle_in(model: Path, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent, model), daemon=True).start()
    with model.open("rb") as file:
        _held.append(pickle.load(file))


def _end_with(parent: int, model: Path) -> None:
    """A parent that is killed cannot clear up after itself."""
    with suppress(psutil.Error):
        psutil.Process(parent).wait()
    with suppress(OSError):
        model.unlink()
        model.parent.rmdir()
    os._exit(1)


def _perform_here(task: Task, call: tuple[Any, ...]) -> Any:
    return perform(task, _held[0], call)
