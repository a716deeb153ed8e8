"""Keys from content, and from the code that turns it into results."""

import hashlib
import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import scipy
import shapely

from aeq_transfer.cache.packing import Packer
from aeq_transfer.version import __version__


def key_of(value: object) -> str:
    packer, digest = Packer(to_restore=False), hashlib.sha256(_code())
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
