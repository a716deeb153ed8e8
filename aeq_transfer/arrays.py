"""Array types, and the ways in which work is spread over cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext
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
_THREAD_NAME = "aeq_transfer_core"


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
    """`work` on each item, on all cores. It runs only a little ahead, so that few results are held at once."""
    threads = cores()
    with _blas_on_one_thread():
        if min(threads, len(items)) <= 1 or threading.current_thread().name.startswith(_THREAD_NAME):
            yield from map(work, items)
            return
        pool = _pool(threads, os.getpid())
        ahead = deque(pool.submit(work, item) for item in items[: 2 * threads])
        try:
            for item in items[2 * threads :]:
                yield ahead.popleft().result()
                ahead.append(pool.submit(work, item))
            while ahead:
                yield ahead.popleft().result()
        finally:
            wait([future for future in ahead if not future.cancel()])


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """It is kept, since new threads take milliseconds to spread over the cores. A forked `process` needs its own."""
    return ThreadPoolExecutor(threads, _THREAD_NAME)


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
