"""How the large libraries are loaded, quickly and without a clash, and how the process takes memory.

`load_gdal` keeps the PROJ inside pyogrio's GDAL apart from the one that comes with SpatiaLite.
Opening an `aequilibrae.Project` loads mod_spatialite, and SQLite makes its symbols global. On Linux a GDAL loaded after
that calls parts of the system's PROJ in place of its own, and the process crashes on the first write.
"""

import atexit
import ctypes
import gc
import os
import platform
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module

_MALLOC_OPTIONS = {-1: 512 << 20, -2: 16 << 20, -4: 0}
"""M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_MAX."""

_claimed = threading.Event()


@contextmanager
def gc_paused() -> Iterator[None]:
    """Pauses the garbage collector. Importing and reading make no garbage, yet it takes a third of their time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled and not gc.get_freeze_count():
            gc.freeze()  # and back, which makes all objects old at once
            gc.unfreeze()
        if enabled:
            gc.enable()


def claim_process() -> None:
    """Tune a process that is ours alone, before it loads any large library.

    By default glibc hands a large freed array back to the system, and the next one faults on every page.
    That takes a sixth of a region's solve. A full search for garbage visits every object of the libraries, so it is
    made rarely. BLAS is always held to one thread, and so need not start others.
    """
    _claimed.set()
    gc.set_threshold(*gc.get_threshold()[:2], 100)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if platform.libc_ver()[0] == "glibc":
        for option, value in _MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, value)


@cache
def reuse_freed_memory() -> None:
    """For anyone's process, as it changes no setting: glibc keeps freed arrays as large as the largest so far."""
    import numpy as np

    np.empty(30 << 20, np.uint8)


def return_freed_memory() -> None:
    """What many small arrays have freed, glibc cannot use for a large one."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def load_gdal() -> None:
    """Import pyogrio, bound to its own libraries if another PROJ is already global. Our own process never has one."""
    if _claimed.is_set():
        return
    deep = getattr(os, "RTLD_DEEPBIND", 0)
    if not deep or not hasattr(ctypes.CDLL(None), "proj_context_create"):
        import_module("pyogrio")
        return
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | deep)
    try:
        import_module("pyogrio")
    finally:
        sys.setdlopenflags(flags)
