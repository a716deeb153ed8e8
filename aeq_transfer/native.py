"""Keeps the PROJ inside pyogrio's GDAL apart from the one that comes with SpatiaLite.

Opening an `aequilibrae.Project` loads mod_spatialite, and SQLite makes its symbols global. On Linux a GDAL loaded after
that calls parts of the system's PROJ in place of its own, and the process crashes on the first write.
"""

import ctypes
import os
import sys
from importlib import import_module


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
