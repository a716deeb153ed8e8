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
_AHEAD = 3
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
        pool, waiting = _helpers(threads - 1, os.getpid()), deque(items)
        ahead: list[tuple[Item, Future[Part]]] = []
        try:
            while waiting or ahead:
                while waiting and len(ahead) < _AHEAD * threads:
                    ahead.append((waiting[0], pool.submit(_alone, work, waiting.popleft())))
                for position, (item, future) in enumerate(ahead):
                    if ahead[0][1].done():
                        break
                    if future.cancel():
                        ahead[position] = item, _done_here(work, item)
                yield ahead.pop(0)[1].result()
        finally:
            wait([future for _, future in ahead if not future.cancel()])


def _alone(work: Callable[[Item], Part], item: Item) -> Part:
    """All cores are taken, so whatever `work` would spread over them stays in its thread."""
    token = _working.set(True)
    try:
        return work(item)
    finally:
        _working.reset(token)


def _done_here(work: Callable[[Item], Part], item: Item) -> Future[Part]:
    future: Future[Part] = Future()
    try:
        future.set_result(_alone(work, item))
    except Exception as error:  # It waits its turn, so that the first item's error is the one raised.
        future.set_exception(error)
    return future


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
