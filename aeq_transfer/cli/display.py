"""Progress on standard error: a bar at a terminal, a line for each step in a log, or lines for a program to read."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from aeq_transfer import progress

LOG_SECONDS = 8


def _for_programs(step: str, fraction: float, status: str) -> None:
    print("progress", f"{fraction:.4f}", step, status, sep="\t", file=sys.stderr, flush=True)


class _Log:
    """A line for each step that reports its progress, and another whenever `LOG_SECONDS` pass in silence."""

    def __init__(self) -> None:
        self.step, self.latest, self.began = "", "Working", time.monotonic()
        self.written, self.closed = self.began, threading.Event()
        threading.Thread(target=self._keep_alive, daemon=True).start()

    def __call__(self, step: str, fraction: float, status: str) -> None:
        self.latest = "Working" if fraction >= 1 else f"{step}: {fraction:.0%} {status}".rstrip().removesuffix(": 0%")
        if step != self.step and 0 < fraction < 1:
            self.step = step
            self._write(step)

    def _write(self, line: str) -> None:
        self.written = time.monotonic()
        sys.stderr.write(f"{line}\n")

    def _keep_alive(self) -> None:
        while not self.closed.wait(self.written + LOG_SECONDS - time.monotonic()):
            if time.monotonic() >= self.written + LOG_SECONDS:
                self._write(f"{self.latest} ({time.monotonic() - self.began:.0f} s)")

    def close(self) -> None:
        self.closed.set()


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
    if os.environ.get("AEQ_TRANSFER_PROGRESS") == "lines":
        with progress.listening(_for_programs):
            yield
        return
    with closing(_Bar() if sys.stderr.isatty() else _Log()) as display, progress.listening(display):
        yield
