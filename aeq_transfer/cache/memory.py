"""The cache's latest entries, held in memory by a process that asks many questions of one study.

Reading an entry back, and hashing a network again to find its key, would take much of each answer's time.
"""

import weakref
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_MOST_OF_A_NAME = 4
"""One for each layer of the network."""


class Memory:
    def __init__(self) -> None:
        self.entries: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self.digests: dict[int, tuple[weakref.ref[Any], str]] = {}

    def entry(self, name: str, key: str, find: Callable[[], Any]) -> Any:
        latest = self.entries[name]
        latest[key] = found = latest.pop(key) if key in latest else find()
        while len(latest) > _MOST_OF_A_NAME:
            del latest[next(iter(latest))]
        return found

    def digest(self, table: object, compute: Callable[[], str]) -> str:
        """For as long as that very table lives."""
        if (number := id(table)) not in self.digests:
            self.digests[number] = weakref.ref(table, lambda _: self.digests.pop(number, None)), compute()
        return self.digests[number][1]


current: ContextVar[Memory | None] = ContextVar("memory", default=None)


@contextmanager
def remembering(memory: Memory) -> Iterator[None]:
    """Only for work on tables that nobody changes in place."""
    token = current.set(memory)
    try:
        yield
    finally:
        current.reset(token)
