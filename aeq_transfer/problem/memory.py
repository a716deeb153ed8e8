"""An estimate of the memory that a study needs, made before any is spent."""

from contextlib import suppress
from pathlib import Path

import psutil

from aeq_transfer.equilibrium.loading import KEPT_BYTES
from aeq_transfer.errors import InputError
from aeq_transfer.problem.congestion import MANY_PAIRS
from aeq_transfer.schema.modes import ACCESS_LAYER
from aeq_transfer.settings import Settings


def memory_needed(zones: int, settings: Settings) -> float:
    """Bytes at the peak of `evaluate`. The factors are measured on Seattle and Porto Alegre, at 211 to 3,700 zones."""
    choice, demand, pairs = settings.choice, settings.demand, zones**2
    modes = len(choice.modes or range(5))
    segments = max(len(demand.classes), 1) * (1 + (demand.car_availability < 1)) * (1 + (demand.bike_availability < 1))
    blocks = min(KEPT_BYTES, 8 * (modes + 1) * (segments + 2) * pairs)
    strategies = 2.5e5 * zones * (settings.transit.source in ("project", "gtfs") and choice.modes != ["car"])
    matrices = pairs * (25 + 30 * modes + 16 * (segments + len(choice.short_trip_penalty)))
    return 5e8 + blocks + strategies + matrices + route_memory(zones, settings)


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
