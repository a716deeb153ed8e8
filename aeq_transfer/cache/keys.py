"""Keys from content, and from the code that turns it into results."""

import hashlib
import json
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import scipy
import shapely

from aeq_transfer.cache import memory
from aeq_transfer.cache.packing import Packer
from aeq_transfer.version import __version__


class _Hasher(Packer):
    """A table counts by a digest of its own, so that one which is asked about again need not be read again."""

    def pack(self, value: Any) -> Any:
        if not isinstance(value, pd.DataFrame):
            return super().pack(value)
        compute, held = partial(_digest, Packer(to_restore=False), value), memory.current.get()
        return ["table", compute() if held is None else held.digest(value, compute)]


def key_of(value: object) -> str:
    return _digest(_Hasher(to_restore=False), value)


def _digest(packer: Packer, value: object) -> str:
    digest = hashlib.sha256(_code())
    digest.update(json.dumps(packer.pack(value)).encode())
    for array in packer.arrays:
        digest.update(f"{array.dtype.str}{array.shape}".encode())
        digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()[:40]


@cache
def _code() -> bytes:
    """The source itself, since a checkout changes between versions, and the libraries whose rounding matters."""
    versions = [__version__, *(library.__version__ for library in (np, scipy, pd, shapely, pyproj))]
    digest = hashlib.sha256(f"{versions}{shapely.geos_version}{pyproj.proj_version_str}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.digest()
