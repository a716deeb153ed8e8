"""Runs `aeq-transfer` in its own Python, because AequilibraE's dependencies clash with those of QGIS."""

from __future__ import annotations

import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

PYTHON_FILE = "python.txt"

_REMEDY = (
    "The engine is the Python package aeq_transfer, which needs a Python of its own: "
    f"{Path(__file__).with_name('README.txt')} says how to install it. Then choose that Python under "
    "Settings > Options > Processing > Providers > AequilibraE Transfer, or run `aeq-transfer qgis-plugin` with it."
)
# QGIS's launchers point these at its own Python, PROJ, GDAL and Qt, which are not the engine's versions.
_QGIS_VARIABLES = (
    "PYTHON",
    "__PYVENV",
    "PROJ_",
    "GDAL_",
    "GEOTIFF_",
    "QT_",
    "QGIS_",
    "DYLD_",
    "OSGEO4W_",
    "MPLBACKEND",
)
_ENGINE_VARIABLES = {
    "AEQ_TRANSFER_PROGRESS": "lines",
    "PYTHONUTF8": "1",
    "PYTHONUNBUFFERED": "1",
    "PYTHONSAFEPATH": "1",
    "NO_COLOR": "1",
    "COLUMNS": "110",
}
_ERROR = "Error: "
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 2


class EngineError(Exception):
    """The engine failed, or could not start. The message is for the user."""


def installed_python() -> str:
    """The Python that ran `aeq-transfer qgis-plugin`."""
    path = Path(__file__).with_name(PYTHON_FILE)
    return path.read_text(encoding="utf-8").strip() if path.is_file() else ""


def clean_environment(environment: Mapping[str, str]) -> dict[str, str]:
    clean = {name: value for name, value in environment.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    root = environment.get("OSGEO4W_ROOT", "").lower()
    if root and "PATH" in clean:
        # Only Windows has this root. Its folders hold DLLs with the same names as the engine's.
        clean["PATH"] = ";".join(folder for folder in clean["PATH"].split(";") if not folder.lower().startswith(root))
    return {**clean, **_ENGINE_VARIABLES}


def run_engine(python: str, arguments: Sequence[str], feedback: Any, printed: list[str] | None = None) -> bool:
    """Relays the command's output to a `QgsProcessingFeedback`. Returns False if the user cancelled.

    Its results and warnings are also added to `printed`.
    """
    process = _start(python, arguments)
    relay = _Relay(feedback, [] if printed is None else printed)
    lines: queue.Queue[tuple[Any, str]] = queue.Queue()
    readers = [
        threading.Thread(target=_read, args=(stream, handler, lines), daemon=True)
        for stream, handler in ((process.stdout, relay.output), (process.stderr, relay.message))
    ]
    try:
        for reader in readers:
            reader.start()
        while process.poll() is None:
            if feedback.isCanceled():
                return False
            with suppress(queue.Empty):
                handler, line = lines.get(timeout=_POLL_SECONDS)
                handler(line)
    finally:
        _stop(process)
    for reader in readers:
        reader.join(_GRACE_SECONDS)
    while not lines.empty():
        handler, line = lines.get()
        handler(line)
    if process.returncode:
        raise EngineError(failure(python, process.returncode, relay.messages))
    return True


class _Relay:
    """Sorts the engine's lines into progress, warnings, errors and plain output."""

    def __init__(self, feedback: Any, printed: list[str]) -> None:
        self.feedback, self.printed = feedback, printed
        self.step, self.has_failed = "", False
        self.messages: list[str] = []

    def output(self, line: str) -> None:
        self.printed.append(line)
        # The log is HTML, which would collapse the spaces that align a table.
        self.feedback.pushConsoleInfo(line.replace("  ", "\N{NO-BREAK SPACE}" * 2))

    def message(self, line: str) -> None:
        parts = line.split("\t")
        if parts[0] == "progress" and len(parts) >= 3:
            if parts[2] != self.step:
                self.step = parts[2]
                self.feedback.setProgressText(self.step)
            self.feedback.setProgress(100 * float(parts[1]))
        elif line.startswith("Warning: "):
            self.printed.append(line)
            self.feedback.pushWarning(line)
        elif line:
            self.messages.append(line)
            self.has_failed |= line.startswith(_ERROR)
            if not self.has_failed:
                self.feedback.pushInfo(line)


def failure(python: str, status: int, messages: Sequence[str]) -> str:
    """Why the engine ended, from the lines of its standard error."""
    lines = [line for line in messages if line.strip()]
    last = lines[-1] if lines else ""
    for number, line in enumerate(lines):
        if line.startswith(_ERROR):
            return "\n".join(lines[number:])[len(_ERROR) :]
    if "No module named" in last:
        return f"aeq_transfer is not installed in {python} ({last}). {_REMEDY}"
    return f"The engine stopped with status {status}. {last}".strip()


def no_start(python: str, cause: str | None) -> str:
    return f"Cannot start {python}: {cause}. {_REMEDY}" if python else f"No Python is set for the engine. {_REMEDY}"


def _start(python: str, arguments: Sequence[str]) -> subprocess.Popen[str]:
    try:
        return subprocess.Popen(
            [python, "-m", "aeq_transfer", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=clean_environment(os.environ),
            encoding="utf-8",
            errors="replace",
            # Its own process group, so that cancelling reaches the search's workers. Windows ignores this.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise EngineError(no_start(python, error.strerror)) from error


def _read(stream: IO[str], handler: Any, lines: queue.Queue[tuple[Any, str]]) -> None:
    with stream:
        for line in stream:
            lines.put((handler, line.rstrip()))


def _stop(process: subprocess.Popen[str]) -> None:
    """Ends a running engine and its workers. Not by Ctrl-C's signal, on which it would save its best design."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        taskkill = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "taskkill.exe")
        command = [str(taskkill), "/PID", str(process.pid), "/T", "/F"]
        subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW
        )
        process.kill()
    else:
        for signal_number in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError, subprocess.TimeoutExpired):
                os.killpg(process.pid, signal_number)
                process.wait(_GRACE_SECONDS)
    process.wait()
