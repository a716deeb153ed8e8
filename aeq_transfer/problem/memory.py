"""An estimate of the memory that a study needs, made before any is spent."""

from contextlib import suppress
from pathlib import Path

import psutil

from aeq_transfer.errors import InputError
from aeq_transfer.problem.congestion import MANY_PAIRS
from aeq_transfer.schema.modes import ACCESS_LAYER
from aeq_transfer.settings import Settings


def memory_needed(zones: int, settings: Settings) -> float:
    """Bytes. Everything large is proportional to the zone pairs; the factors are measured on Porto Alegre."""
    modes = len(settings.choice.modes or range(5))
    return 4e8 + zones**2 * (300 + 170 * modes) + route_memory(zones, settings)


def route_memory(zones: int, settings: Settings) -> float:
    """Bytes for the routes on streets, as counted on Seattle.

    A route takes 28 to store, and 24 more in the solver if its layer is congested. Other layers have one for a pair.
    """
    choice, network = settings.choice, settings.network
    layers = {ACCESS_LAYER.get(mode, mode) for mode in choice.modes or ("car", "bike")} - {"transit"}
    if "car" not in layers or not (network.alpha or network.vdf == "akcelik"):
        return 28 * len(layers) * zones**2
    routes = 1 + 0.6 * ((5 if choice.routes == "all" else choice.routes) - 1)
    if zones**2 >= MANY_PAIRS:
        routes = (1 + routes) / 2  # About half the pairs are faint.
    return (28 * (len(layers) - 1) + 52 * routes) * zones**2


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
