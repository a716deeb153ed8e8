"""The one way in which loops are compiled: by Numba, when they first have enough work to repay it.

Loading Numba takes longer than solving a small study does, and compiling takes far longer. So while a process has had
only tiny calls, it runs them as plain Python, which gives the same bits.
"""

import os
import re
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from aeq_transfer.native import gc_paused

Function = TypeVar("Function", bound=Callable[..., Any])

_MOST_VALUES = 5000
_NEWEST_TRIED = 0, 68
_OTHER_ROUNDING = re.compile(r"exp.*|log.*|pow.*|sum|dot|mean|hypot|sin|cos|float32")
"""NumPy and Numba may differ in the last bit of these."""

_lock = threading.RLock()
_thread = threading.local()


class Kernel:
    plain_seconds = 0.25
    """What is left of the time that this process may spend on kernels as plain Python."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function = function
        self._compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if Kernel.plain_seconds > 0 or getattr(_thread, "inside", False):
            return self._plainly(arguments)
        return (self._compiled or self.compiled())(*arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.compiled()._numba_type_

    def compiled(self) -> Any:
        with _lock:
            Kernel.plain_seconds = 0
            self._compiled = self._compiled or _compile(self.function)
        return self._compiled

    def _plainly(self, arguments: tuple[Any, ...]) -> Any:
        if getattr(_thread, "inside", False):
            return self.function(*arguments)
        values = list(_flat(arguments))
        single = any(getattr(value, "dtype", None) == np.float32 for value in values)
        if sum(map(_size, values)) > _MOST_VALUES or not self._rounds_alike(single):
            return self.compiled()(*arguments)
        began, _thread.inside = time.thread_time(), True
        try:
            with np.errstate(all="ignore"):
                return self.function(*(np.float64(one) if isinstance(one, float) else one for one in arguments))
        finally:
            _thread.inside = False
            Kernel.plain_seconds -= time.thread_time() - began

    def _rounds_alike(self, single: bool) -> bool:
        """With a `single`-precision argument, a number in the code is single to NumPy and double to Numba."""
        code, known = self.function.__code__, self.function.__globals__
        named = [known.get(name) for name in code.co_names]
        if single and any(isinstance(value, int | float) for value in (*code.co_consts, *named)):
            return False
        called = [one for one in named if isinstance(one, Kernel) and one is not self]
        return not any(map(_OTHER_ROUNDING.fullmatch, code.co_names)) and all(
            one._rounds_alike(single) for one in called
        )


def kernel(function: Function) -> Function:
    """Compile with Numba, cached on disk and free of the GIL. Infinity keeps its meaning: no path."""
    return cast(Function, Kernel(function))


def _flat(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        yield from _flat(value) if isinstance(value, tuple) else [value]


def _size(value: Any) -> float:
    """A whole number may be a count of steps. Numba widens narrow numbers before it adds them, and NumPy does not."""
    if isinstance(value, np.ndarray):
        return value.size if value.dtype.char == "?" or value.itemsize >= 4 else np.inf
    return abs(int(value)) if isinstance(value, int | np.integer) else 1 if isinstance(value, float) else np.inf


def _compile(function: Callable[..., Any]) -> Any:
    with gc_paused():
        import numba

    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    with suppress(RuntimeError):
        return _loading_quickly(numba.njit(cache=True, **options)(function))
    # Numba can write neither beside the package nor in a home folder.
    with suppress(OSError, RuntimeError):
        numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(_private_folder())  # type: ignore[attr-defined]
        return numba.njit(cache=True, **options)(function)
    return numba.njit(**options)(function)


def _loading_quickly(compiled: Any) -> Any:
    """Before it loads code from disk, Numba imports its whole compiler. Plain loops need only its memory manager.

    This reaches inside Numba, so it is done only for the versions that have been tried.
    """
    import numba
    from numba.core.runtime import rtsys

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with compiled._cache._guard_against_spurious_io_errors():
            return compiled._cache._load_overload(signature, context)

    if numba.version_info.short <= _NEWEST_TRIED and hasattr(compiled, "_cache"):
        compiled._cache.load_overload = load
    return compiled


def _private_folder() -> Path:
    """Cached code gets run, so nobody else may write it. On Windows the temporary folder is the user's own."""
    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir(), f"aeq_transfer-kernels-{user or 0}")
    folder.mkdir(mode=0o700, exist_ok=True)
    if user is not None and ((status := folder.lstat()).st_uid != user or status.st_mode & 0o022):
        raise PermissionError(folder)
    return folder
