"""The classes of travellers, each with its trips, what it pays and the modes that it can choose from."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.model import Alternative, Segment, TravelClass
from aeq_transfer.errors import listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.charges import minutes_per_money, mode_money
from aeq_transfer.problem.fields import numbers
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import ACCESS_LAYER
from aeq_transfer.settings import Settings
from aeq_transfer.settings.demand import Travellers

EVERYONE = "all"
"""The name of the one class of a study that lists none."""


@dataclass(frozen=True)
class Trips:
    """A class as the study states it, with its existing trips [Z, Z] in persons by mode, before `demand.factor`."""

    name: str
    stated: Travellers
    modes: tuple[str, ...]
    occupancy: float
    by_mode: dict[str, Floats]

    @property
    def keeps_to_road(self) -> bool:
        """As lorries do. They choose only their route, and do not grow."""
        return self.stated.modes == ["car"]


def trips_by_class(
    inputs: Inputs, settings: Settings, modes: tuple[str, ...], gravity: Floats | None, notes: Notes
) -> list[Trips]:
    classes = []
    for name, stated in (settings.demand.classes or {EVERYONE: Travellers()}).items():
        given = inputs.classes.get(name, inputs.demand if gravity is None else {"any": gravity})
        own = tuple(mode for mode in modes if stated.modes is None or mode in stated.modes)
        occupancy = stated.occupancy or settings.choice.occupancy
        party = occupancy if (stated.unit or settings.demand.unit) == "vehicles" else 1
        factors = {
            mode: stated.share * (party if ACCESS_LAYER.get(mode, mode) in ("car", "any") else 1) for mode in given
        }
        by_mode = {mode: given[mode] if factor == 1 else factor * given[mode] for mode, factor in factors.items()}
        if unknown := [mode for mode, trips in by_mode.items() if mode not in (*own, "any") and trips.any()]:
            whose = f"demand.classes.{name}.modes and choice.modes" if stated.modes else "choice.modes"
            notes.fault(
                f"The demand has trips by {listed(unknown)}, which is not among the modes on offer ({listed(own)}). "
                f"Add it to {whose}, or give those trips the mode `any`."
            )
        classes.append(Trips(name, stated, own, occupancy, by_mode))
    if settings.demand.pivot and not any(mode != "any" for each in classes for mode in each.by_mode):
        notes.fault(
            "demand.pivot needs trips by mode, and all have the mode `any`. Say which mode each matrix holds, as in "
            'demand.cores = { car = "am_cars" }, or set demand.pivot = false.'
        )
    return classes


def build_classes(
    inputs: Inputs, settings: Settings, modes: tuple[str, ...], classes: list[Trips], headroom: Floats
) -> tuple[TravelClass, ...]:
    """Each zone's headroom is shared among the classes as its existing trips are."""
    parts = [(trips, part) for trips in classes for part in _parts(inputs, settings, modes, trips)]
    grows = np.array([[not trips.keeps_to_road or len(classes) == 1] for trips, _ in parts])
    origins = np.array([part.ends(1) for _, part in parts]) * grows
    overall = origins.sum(1, keepdims=True) if origins.any() else grows
    origins = np.where(origins.any(0), origins, overall)
    shares = origins / np.maximum(origins.sum(0), 1e-300)
    return tuple(
        replace(part, segments=_segments(inputs.zones, settings, trips, share, headroom))
        if part.free is not None or part.pivots or (share * headroom).any()
        else part
        for (trips, part), share in zip(parts, shares, strict=True)
    )


def _parts(inputs: Inputs, settings: Settings, modes: tuple[str, ...], trips: Trips) -> list[TravelClass]:
    """One class, or two of one name where some of its trips pivot and others choose as the model says."""
    captive = {mode: _between_zones(cells, settings.demand.factor) for mode, cells in trips.by_mode.items()}
    free = captive.pop("any", None)
    if trips.keeps_to_road and free is not None:
        captive["car"], free = captive.get("car", 0) + free, None
    travellers = TravelClass(
        name=trips.name,
        minutes_per_money=minutes_per_money(trips.stated.value_of_time or settings.costs.value_of_time),
        occupancy=trips.occupancy,
        pce=trips.stated.pce,
        money=mode_money(inputs, settings, modes, trips.occupancy),
        alternatives=tuple(map(Alternative, trips.modes)),
        free=free,
        captive={mode: cells for mode, cells in captive.items() if cells.any()},
        segments=(),
    )
    if not settings.demand.pivot or not travellers.captive or trips.keeps_to_road:
        return [travellers]
    return [replace(travellers, free=None, pivots=True)] + [replace(travellers, captive={})] * (free is not None)


def _between_zones(trips: Floats, factor: float) -> Floats:
    trips = factor * trips
    np.fill_diagonal(trips, 0)
    return trips


def _segments(
    zones: pd.DataFrame, settings: Settings, trips: Trips, part: Floats, headroom: Floats
) -> tuple[Segment, ...]:
    """People with and without a car, and with and without a bike, the two being independent."""
    options = settings.demand
    threshold = numbers(zones, "threshold") if options.growth == "elastic" else np.full(len(zones), np.nan)
    # A blank threshold is fitted later, to a no-build case in which the zone uses half its headroom.
    used = np.where(np.isnan(threshold), {"elastic": 0.5, "fixed": 1.0}.get(options.growth, 0.0), 1.0)
    owners = {}
    for vehicle in ("car", "bike"):
        own = getattr(trips.stated, name := f"{vehicle}_availability")
        owners[vehicle] = numbers(zones, name, getattr(options, name)) if own is None else np.full(len(zones), own)
    shares: dict[tuple[str, ...], Floats] = {}
    for owned in product((True, False), repeat=2):
        has = dict(zip(owners, owned, strict=True))
        share = np.prod([owners[vehicle] if has[vehicle] else 1 - owners[vehicle] for vehicle in owners], axis=0)
        open_modes = tuple(mode for mode in trips.modes if has.get(ACCESS_LAYER.get(mode, mode), True))
        if share.any():
            shares[open_modes] = shares.get(open_modes, 0) + share
    return tuple(
        Segment(own, share, part * share, part * share * used * headroom, threshold) for own, share in shares.items()
    )
