"""Progress on standard error: a bar at a terminal, a line for each step in a log, or lines for a program to read."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from aeq_transfer import progress

LOG_SECONDS = 10


def _for_programs(step: str, fraction: float, status: str) -> None:
    print("progress", f"{fraction:.4f}", step, status, sep="\t", file=sys.stderr, flush=True)


class _Log:
    def __init__(self) -> None:
        self.step, self.written = "", 0.0

    def __call__(self, step: str, fraction: float, status: str) -> None:
        if step != self.step or time.monotonic() > self.written + LOG_SECONDS:
            print(
                f"{step}: {fraction:.0%} {status}".rstrip() if step == self.step else step, file=sys.stderr, flush=True
            )
            self.step, self.written = step, time.monotonic()


class _Bar:
    """It is on screen only while a step runs, so that it never gets between printed lines."""

    def __init__(self) -> None:
        self.bar: Any = None

    def __call__(self, step: str, fraction: float, status: str) -> None:
        if fraction >= 1:
            self.close()
            return
        if self.bar is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

            texts = [TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[status]}")]
            parts = texts[0], BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), texts[1]
            self.bar = Progress(*parts, console=Console(stderr=True), transient=True, redirect_stdout=False)
            self.bar.add_task(step, total=1, status=status)
            self.bar.start()
        self.bar.update(self.bar.task_ids[0], description=step, completed=fraction, status=status)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.stop()
            self.bar = None


@contextmanager
def showing_progress() -> Iterator[None]:
    bar = _Bar()
    for_people = bar if sys.stderr.isatty() else _Log()
    try:
        with progress.listening(_for_programs if os.environ.get("AEQ_TRANSFER_PROGRESS") == "lines" else for_people):
            yield
    finally:
        bar.close()
