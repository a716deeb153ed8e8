"""Array types, and the ways in which work is spread over cores."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from functools import cache, wraps
from itertools import pairwise
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from aeq_transfer.kernels import kernel as kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Part = TypeVar("Part")

_BLOCKS = 16
_AHEAD = 4
"""Items in hand, for each core."""

_working = ContextVar("working", default=False)


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_blocks(work: Callable[[int, int], Part], count: int) -> list[Part]:
    """Run `work(first, stop)` over `range(count)` on all cores.

    The blocks do not depend on the number of cores, so neither does the rounding of a sum over them.
    """
    edges = np.linspace(0, count, min(_BLOCKS, max(count, 1)) + 1).astype(int).tolist()
    return list(in_order(lambda block: work(*block), list(pairwise(edges))))


def in_order(work: Callable[[Item], Part], items: Sequence[Item]) -> Iterator[Part]:
    """`work` on each item, on all cores. It runs only a little ahead, so that few results are held at once.

    The caller takes any item that no helper has begun, so a helper that is slow to wake costs nothing.
    """
    threads = cores()
    with _blas_on_one_thread():
        if min(threads, len(items)) <= 1 or _working.get():
            yield from map(work, items)
            return
        ahead: deque[Future[Part]] = deque()
        waiting: deque[tuple[Item, Future[Part]]] = deque()
        helpers: list[Future[None]] = []

        def help_out() -> None:
            while _do_next(work, waiting):
                pass

        try:
            for position in range(len(items)):
                for item in items[position + len(ahead) : position + _AHEAD * threads]:
                    ahead.append(Future())
                    waiting.append((item, ahead[-1]))
                helpers = [each for each in helpers if not each.done()]
                for _ in range(min(threads - 1 - len(helpers), len(waiting))):
                    helpers.append(_helpers(threads - 1, os.getpid()).submit(help_out))
                while not ahead[0].done() and _do_next(work, waiting):
                    pass
                yield ahead.popleft().result()
        finally:
            waiting.clear()
            wait([each for each in helpers if not each.cancel()])


def _do_next(work: Callable[[Item], Part], waiting: deque[tuple[Item, Future[Part]]]) -> bool:
    """All cores are taken, so whatever `work` would spread over them stays in its thread."""
    try:
        item, future = waiting.popleft()
    except IndexError:
        return False
    token = _working.set(True)
    try:
        future.set_result(work(item))
    except BaseException as error:  # It waits its turn, so that the first item's error is the one raised.
        future.set_exception(error)
        if isinstance(error, KeyboardInterrupt):
            raise
    finally:
        _working.reset(token)
    return True


@cache
def _helpers(threads: int, process: int) -> ThreadPoolExecutor:
    """They are kept, since new threads take milliseconds to spread over the cores. A forked `process` needs its own."""
    return ThreadPoolExecutor(threads, "aeq_transfer_core")


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def _blas_on_one_thread() -> AbstractContextManager[Any]:
    """Asking is much quicker than setting, and most calls are made inside another."""
    return nullcontext() if all(each.num_threads == 1 for each in _blas().lib_controllers) else _blas().limit(limits=1)


def one_thread(function: Function) -> Function:
    """Hold BLAS to one thread. Our products are too small to gain from more, and their rounding would vary."""

    @wraps(function)
    def limited(*args: Any, **kwargs: Any) -> Any:
        with _blas_on_one_thread():
            return function(*args, **kwargs)

    return cast(Function, limited)
