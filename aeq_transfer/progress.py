"""Progress of long steps. The engine reports it here, and whoever called the engine decides how it is shown."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float, str], None]
"""Called with the step's name, the fraction done (1 when it ends) and a short status."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_step: ContextVar[str] = ContextVar("step", default="")
_is_cancelled: ContextVar[Callable[[], bool] | None] = ContextVar("is_cancelled", default=None)


class Cancelled(BaseException):
    """The caller no longer wants the answer. Like Ctrl-C, it passes the handlers of errors."""


def check_cancelled() -> None:
    """For loops that take long and report nothing. Every report checks too."""
    if (is_cancelled := _is_cancelled.get()) is not None and is_cancelled():
        raise Cancelled


@contextmanager
def cancelled_when(is_cancelled: Callable[[], bool]) -> Iterator[None]:
    token = _is_cancelled.set(is_cancelled)
    try:
        yield
    finally:
        _is_cancelled.reset(token)


def report(step: str, fraction: float, status: str = "") -> None:
    check_cancelled()
    _tell(step, fraction, status)


def _tell(step: str, fraction: float, status: str) -> None:
    if (listener := _listener.get()) is not None:
        listener(step, min(max(fraction, 0.0), 1.0), status)
        if fraction >= 1 and (enclosing := _step.get()):
            listener(enclosing, 0.0, "")


@contextmanager
def step(name: str) -> Iterator[None]:
    """For work that reports nothing itself, or only calls `advance`."""
    token = _step.set(name)
    try:
        report(name, 0)
        yield
    finally:
        _step.reset(token)
        _tell(name, 1, "")


def advance(fraction: float, status: str) -> None:
    """How far the enclosing `step` is. Work that is one of many, such as a solve within a search, has none."""
    check_cancelled()
    if name := _step.get():
        report(name, min(fraction, 0.99), status)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send progress to `listener` within the block; None silences it."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
