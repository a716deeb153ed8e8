"""The cache's folder. Each entry is one NumPy archive, with a checksum on every array, and is renamed into place.

So a reader finds a whole entry or none, and commands need no lock. A cache that cannot be used only costs time.
"""

import json
import os
import re
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from aeq_transfer.cache.packing import Packer, unpack
from aeq_transfer.errors import InputError

FOLDER, LIMIT = "AEQ_TRANSFER_CACHE", "AEQ_TRANSFER_CACHE_GB"
"""Environment variables."""
_GIGABYTES = 5
_MOST_ENTRIES = 2000
_OURS = re.compile(r"[\w-]+-[0-9a-f]{40}\.(npz|[0-9a-f]{8}\.part)")
_ABANDONED_SECONDS = 3600


def folder() -> Path | None:
    """None if the cache is turned off."""
    chosen = os.environ.get(FOLDER, "").strip()
    if chosen.lower() in ("off", "0", "no", "false", "none"):
        return None
    try:
        path = Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("aeq_transfer", False) / "built"
    except (OSError, RuntimeError):
        return None
    # With no home folder the default would be relative, and so perhaps inside a study.
    return path if chosen or path.is_absolute() else None


def load(entry: str) -> object | None:
    if (root := folder()) is None:
        return None
    path = root / f"{entry}.npz"
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            stored_as, count, tree = json.loads(archive["tree"].tobytes())
            value = unpack(tree, [archive[f"arr_{position}"] for position in range(count)], {})
    except Exception:  # Absent, or damaged in whatever way: it is built again, and replaced.
        return None
    with suppress(OSError):
        os.utime(path)
    return value if stored_as == entry else None


def save(entry: str, value: object) -> None:
    if (root := folder()) is None:
        return
    packer, limit = Packer(to_restore=True), _limit()
    tree = packer.pack(value)
    text = np.frombuffer(json.dumps([entry, len(packer.arrays), tree]).encode(), np.uint8)
    size = text.nbytes + sum(array.nbytes + 300 for array in packer.arrays) + 300
    part = root / f"{entry}.{secrets.token_hex(4)}.part"
    try:
        root.mkdir(parents=True, exist_ok=True, mode=0o700)
        if size > min(limit, shutil.disk_usage(root).free) / 2:
            return
        _make_room(root, limit - size)
        with part.open("xb") as file:
            np.savez(file, *packer.arrays, tree=text)
        part.replace(root / f"{entry}.npz")
    except OSError:
        pass
    finally:
        with suppress(OSError):
            part.unlink()


def _limit() -> float:
    text = os.environ.get(LIMIT, "").strip()
    if not re.fullmatch(r"(\d*\.?\d+)?", text):
        raise InputError(f"The environment variable {LIMIT} is {text!r}. Set it to a number of gigabytes, such as 5.")
    return 1e9 * float(text or _GIGABYTES)


def _make_room(root: Path, allowed: float) -> None:
    """Delete the entries that were used longest ago, and what killed commands left. Other files are not ours."""
    entries = []
    for file in os.scandir(root):
        with suppress(OSError):
            if _OURS.fullmatch(file.name):
                status = file.stat()
                if file.name.endswith(".npz"):
                    entries.append((status.st_mtime_ns, status.st_size, file.path))
                elif time.time() - status.st_mtime > _ABANDONED_SECONDS:
                    Path(file).unlink()
    for count, (_, size, path) in enumerate(sorted(entries, reverse=True), 1):
        allowed -= size
        if allowed < 0 or count >= _MOST_ENTRIES:
            with suppress(OSError):
                Path(path).unlink()
