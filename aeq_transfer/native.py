"""How the large libraries are loaded: quickly, and without a clash.

`load_gdal` keeps the PROJ inside pyogrio's GDAL apart from the one that comes with SpatiaLite.
Opening an `aequilibrae.Project` loads mod_spatialite, and SQLite makes its symbols global. On Linux a GDAL loaded after
that calls parts of the system's PROJ in place of its own, and the process crashes on the first write.
"""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module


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


def load_gdal() -> None:
    """Import pyogrio, bound to its own libraries if another PROJ is already global."""
    deep = getattr(os, "RTLD_DEEPBIND", 0)
    if not deep or not hasattr(ctypes.CDLL(None), "proj_context_create"):
        return
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | deep)
    try:
        import_module("pyogrio")
    finally:
        sys.setdlopenflags(flags)
