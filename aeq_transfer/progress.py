"""Progress of long steps. The engine reports it here, and whoever called the engine decides how it is shown."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float, str], None]
"""Called with the step's name, the fraction done (1 when it ends) and a short status."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(step: str, fraction: float, status: str = "") -> None:
    if (listener := _listener.get()) is not None:
        listener(step, min(max(fraction, 0.0), 1.0), status)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send progress to `listener` within the block; None silences it."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
