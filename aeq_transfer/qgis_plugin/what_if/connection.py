"""The panel's engine process. Qt's event loop carries its lines, so nothing here waits for it."""

from __future__ import annotations

import json
import os
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, QProcess, QProcessEnvironment, QTimer, pyqtSignal

from ..engine import clean_environment, failure, no_start

_LAST_WORDS = 4000
_LONGEST_SAVE_MS = 120_000


def start_engine(python: str, arguments: list[str], process: QProcess) -> None:
    environment = QProcessEnvironment()
    for name, value in clean_environment(os.environ).items():
        environment.insert(name, value)
    process.setProcessEnvironment(environment)
    process.start(python, ["-m", "aeq_transfer", *arguments])


class Connection(QObject):
    """If the engine dies, it starts another and asks again. It gives up if that one dies too before it has answered."""

    progressed = pyqtSignal(str, float, str)
    answered = pyqtSignal(object, object)
    """The request, and its answer."""
    failed = pyqtSignal(object, str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.process: QProcess | None = None
        self.python = self.folder = ""
        self.pending: dict[int, dict[str, Any]] = {}
        self.last_id = 0
        self.is_second_try = False

    def ask(self, python: str, folder: str, request: dict[str, Any]) -> None:
        if (python, folder) != (self.python, self.folder):
            self.close()
            self.python, self.folder = python, folder
        self.last_id += 1
        self.pending[self.last_id] = request = {**request, "id": self.last_id}
        if self.process is None:
            self._start()
        else:
            self._send(request)

    def close(self) -> None:
        """The engine ends when its input does, after any save that it has been asked for."""
        process, self.process, self.pending, self.is_second_try = self.process, None, {}, False
        if process is not None:
            process.disconnect()
            process.setParent(QgsApplication.instance())
            process.finished.connect(process.deleteLater)
            timer = QTimer(process)
            timer.timeout.connect(process.kill)
            timer.start(_LONGEST_SAVE_MS)
            process.closeWriteChannel()

    def _start(self) -> None:
        self.process, self.errors = QProcess(self), ""
        self.process.readyReadStandardOutput.connect(self._read)
        self.process.readyReadStandardError.connect(self._read_errors)
        self.process.finished.connect(self._ended)
        self.process.errorOccurred.connect(self._on_error)
        start_engine(self.python, ["what-if", self.folder], self.process)
        for request in list(self.pending.values()):
            self._send(request)

    def _send(self, request: dict[str, Any]) -> None:
        if self.process is not None:
            self.process.write(json.dumps(request).encode() + b"\n")

    def _read(self) -> None:
        process = self.process
        if process is None:
            return
        while self._is_current(process) and process.canReadLine():
            line = bytes(process.readLine())
            if not line.startswith(b'{"id"'):
                continue  # Python's own start-up can print before the engine has taken over its output.
            reply = json.loads(line)
            if "progress" in reply:
                self.progressed.emit(*reply["progress"])
                continue
            request = self.pending.pop(reply["id"])
            if "answer" in reply:
                self.is_second_try = False
                self.answered.emit(request, reply["answer"])
            elif "error" in reply:
                self.failed.emit(request, reply["error"])

    def _is_current(self, process: QProcess) -> bool:
        """Whoever hears an answer may close the engine."""
        return process is self.process

    def _read_errors(self) -> None:
        if self.process is not None:
            text = bytes(self.process.readAllStandardError()).decode(errors="replace")
            self.errors = (self.errors + text)[-_LAST_WORDS:]

    def _on_error(self, error: Any) -> None:
        if error == QProcess.ProcessError.FailedToStart and self.process is not None:
            self._give_up(no_start(self.python, self.process.errorString()))

    def _ended(self, status: int, _how: Any) -> None:
        self._read_errors()
        if self.is_second_try:
            self._give_up(failure(self.python, status, self.errors.splitlines()))
            return
        self._forget_process()
        if self.pending:
            self.is_second_try = True
            self.progressed.emit("The engine stopped, and is starting again", 0, "")
            self._start()

    def _give_up(self, message: str) -> None:
        pending, self.pending, self.is_second_try = self.pending, {}, False
        self._forget_process()
        for request in pending.values():
            self.failed.emit(request, message)

    def _forget_process(self) -> None:
        if self.process is not None:
            self.process.deleteLater()
            self.process = None
