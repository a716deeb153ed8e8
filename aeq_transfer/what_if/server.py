"""Requests arrive on standard input and replies leave on standard output, each as one line of JSON.

A reply has its request's `id`, and one of `progress`, `answer`, `error` and `cancelled`. A newer request cancels an
older one that only asked a question. The end of input, which also comes if QGIS crashes, ends the engine.
"""

import gc
import json
import os
import queue
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from aeq_transfer import progress
from aeq_transfer.errors import TransferError

Message = dict[str, Any]

_WRITING = ("save", "map")
_GRACE_SECONDS = 5


class Server:
    def __init__(self, folder: Path, send: Callable[[Message], None]) -> None:
        self.folder, self.send = folder, send
        self.requests: queue.Queue[Message | None] = queue.Queue()
        self.unwritten: queue.Queue[Message] = queue.Queue()

    def accept(self, request: Message) -> None:
        if request["do"] in _WRITING:
            self.unwritten.put(request)
        self.requests.put(request)

    def listen(self, lines: Iterable[str]) -> None:
        """For a thread of its own, so that a request is heard while another is worked on."""
        try:
            for line in lines:
                self.accept(json.loads(line))
        finally:
            self.requests.put(None)

    def work(self) -> None:
        from aeq_transfer.what_if.session import Session

        session = Session(self.folder)
        while (request := self.requests.get()) is not None:
            if request["do"] in _WRITING:
                self._reply(session.answer, self.unwritten.get(), lambda: False)
                self.unwritten.task_done()
            else:
                self._reply(session.answer, request, lambda: not self.requests.empty())

    def _reply(self, answer: Callable[[Message], Message], request: Message, is_stale: Callable[[], bool]) -> None:
        def tell(step: str, fraction: float, status: str) -> None:
            self.send({"id": request["id"], "progress": [step, fraction, status]})

        reply: Message
        try:
            with progress.listening(tell), progress.cancelled_when(is_stale):
                progress.check_cancelled()
                reply = {"answer": answer(request)}
        except progress.Cancelled:
            reply = {"cancelled": True}
        except TransferError as error:
            reply = {"error": str(error)}
        except MemoryError:
            reply = {"error": "Out of memory. Close other programs, lower choice.routes, or merge zones."}
        self.send({"id": request["id"]} | reply)


def serve(folder: Path) -> None:
    # Libraries and the search's workers also use the standard streams, so ours are taken out of their reach.
    requests, replies = os.fdopen(os.dup(0), encoding="utf-8"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(message: Message) -> None:
        line = memoryview(json.dumps(message).encode() + b"\n")
        with suppress(OSError):  # QGIS has gone, and a save should still finish
            while line:
                line = line[replies.write(line) :]

    def listen() -> None:
        server.listen(requests)
        server.unwritten.join()
        # A kernel that is being compiled cannot be cancelled.
        time.sleep(_GRACE_SECONDS)
        os._exit(0)

    server = Server(folder, send)
    threading.Thread(target=listen, daemon=True).start()
    import_module("aeq_transfer.study")
    gc.freeze()  # Otherwise each full collection visits every object of the libraries, for a third of a second.
    server.work()
