"""A measured figure, and how to take one."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import psutil


@dataclass(frozen=True)
class Figure:
    measure: str
    value: float
    unit: str = ""
    target: float | None = None
    side: Literal["at most", "at least"] = "at most"

    @property
    def missed(self) -> bool:
        if self.target is None:
            return False
        return not (self.value <= self.target if self.side == "at most" else self.value >= self.target)

    def __str__(self) -> str:
        """A row of a Markdown table."""
        value = f"{self.value:,.0f}" if abs(self.value) >= 100 else f"{self.value:.3g}"
        target = "" if self.target is None else f"{self.side} {self.target:g} {self.unit}".strip()
        return f"| {self.measure} | {f'{value} {self.unit}'.strip()} | {target}{' (missed)' * self.missed} |"


@dataclass(frozen=True)
class Finished:
    seconds: float
    gigabytes: float
    """The peak of resident memory, summed over the command and its workers."""
    output: str
    silence: float
    """The longest time in which it wrote nothing to its log."""


def command(*arguments: object, python: object = sys.executable) -> Finished:
    """Run `aeq-transfer` in a new process, as a user would."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began, peak = time.perf_counter(), 0
        spoke, written, silence = began, 0, 0.0
        process = psutil.Popen(
            [str(python), "-P", "-m", "aeq_transfer", *map(str, arguments)], stdout=output, stderr=errors
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            silence = max(silence, time.perf_counter() - spoke)
            if (size := os.fstat(errors.fileno()).st_size) > written:
                spoke, written = time.perf_counter(), size
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(0.2)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"aeq-transfer {' '.join(map(str, arguments))} failed:\n{errors.read()}")
        return Finished(seconds, peak / 1e9, output.read(), silence)
