"""An estimate of the memory that a study needs, made before any is spent."""

from contextlib import suppress
from pathlib import Path

import psutil

from aeq_transfer.errors import InputError
from aeq_transfer.settings import Settings


def memory_needed(zones: int, settings: Settings) -> float:
    """Bytes. Everything large is proportional to the zone pairs; the factors are measured on Porto Alegre."""
    routes = 5 if settings.choice.routes == "all" else settings.choice.routes
    modes = len(settings.choice.modes or range(5))
    return 4e8 + zones**2 * (300 + 170 * modes + 70 * routes)


def memory_available() -> float:
    available = float(psutil.virtual_memory().available)
    with suppress(OSError, ValueError):  # a container's limit, which psutil does not see
        available = min(available, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    return available


def refuse_if_too_large(zones: int, settings: Settings) -> None:
    needed, available = memory_needed(zones, settings), memory_available()
    if needed > available:
        raise InputError(
            f"This study's {zones:,} zones need about {needed / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB "
            f"is free. Merge the zones into about {int(zones * (available / needed) ** 0.5):,}, lower choice.routes, "
            "list fewer choice.modes, or use a larger machine."
        )
