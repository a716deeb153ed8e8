"""Brings the links' fields to metres, minutes, km/h and whole capacities."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aeq_transfer.errors import listed
from aeq_transfer.inputs.links import osm_values
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
MINUTES = {"min": 1.0, "s": 1 / 60, "h": 60.0}
KM_AN_HOUR = {"km/h": 1.0, "mph": osm_values.MPH, "m/s": 3.6}

_WAYS = {
    **dict.fromkeys(("yes", "true", "y", "ft", "ab", "forward", "oneway", "one-way", "one way"), 1),
    **dict.fromkeys(("no", "false", "n", "b", "both", "twoway", "two-way", "two way"), 0),
    **dict.fromkeys(("tf", "ba", "reverse", "backward"), -1),
}


@dataclass(frozen=True)
class Stated:
    """What a format says of its own fields. The settings come first."""

    distance: str = "m"
    speed: str = "km/h"
    per_lane: bool = False
    crs: str | None = None


def sides(links: pd.DataFrame, field: str | None) -> list[str]:
    return [name for name in (field, f"{field}_ab", f"{field}_ba") if name in links] if field else []


def directions(cells: pd.Series) -> pd.Series:
    """Words for one-way streets become 1, 0 and -1. `F` and `T` are from and to only beside a `B` for both."""
    if cells.dtype.kind in "iufb":
        return cells
    text = {cell: str(cell).strip().lower() for cell in cells.dropna().unique()}
    ways = _WAYS | ({"f": 1, "t": -1} if "b" in text.values() else {})
    return cells.astype(object).map({cell: ways.get(word, cell) for cell, word in text.items()}).infer_objects()


def convert(links: pd.DataFrame, settings: Settings, stated: Stated, notes: Notes) -> None:
    """In place, and before any distance is measured on the map."""
    units, network = settings.units, settings.network
    from_osm = "osm_id" in links and bool(links["osm_id"].notna().any())
    links["distance"] *= METRES[units.distance or stated.distance]
    for name in sides(links, "speed"):
        links[name] = osm_values.speeds(links[name], KM_AN_HOUR[units.speed or stated.speed], from_osm, notes)
    for name in sides(links, "lanes"):
        links[name] = osm_values.lanes(links[name], from_osm, notes)
    if units.time not in (None, "min"):
        for field in {network.time, network.bike_time, network.walk_time}:
            for name in sides(links, field):
                links[name] = _times(links[name], MINUTES[units.time or "min"])
    if stated.per_lane if network.capacity_per_lane is None else network.capacity_per_lane:
        _multiply_by_lanes(links, settings, notes)


def _times(cells: pd.Series, factor: float | pd.Series) -> pd.Series:
    """Words stay, for the checks that follow."""
    if cells.dtype.kind in "iuf":
        return cells * factor
    numbers = pd.to_numeric(cells.mask([isinstance(cell, str) for cell in cells]), errors="coerce")
    return cells.astype(object).where(numbers.isna(), numbers * factor)


def _first(links: pd.DataFrame, *names: str) -> pd.Series:
    values = pd.Series(np.nan, links.index)
    for name in filter(links.columns.__contains__, names):
        values = values.fillna(pd.to_numeric(links[name], errors="coerce").where(lambda lanes: lanes > 0))
    return values


def _multiply_by_lanes(links: pd.DataFrame, settings: Settings, notes: Notes) -> None:
    field = settings.network.capacity
    if not sides(links, field):
        return
    by_type = {name.lower(): one.lanes for name, one in settings.network.link_types.items()}
    typical = links["link_type"].str.lower().map(by_type).astype(float)
    roads, unknown = links["modes"].str.contains("c"), pd.Series(False, links.index)
    both = links.pop(field) if field in links else pd.Series(np.nan, links.index)
    for side, barred in (("ab", -1), ("ba", 1)):
        name, lanes = f"{field}_{side}", _first(links, f"lanes_{side}", "lanes").fillna(typical)
        capacity = links[name].where(links[name].notna(), both) if name in links else both
        links[name] = _times(capacity, lanes.where(roads).fillna(1))
        unknown |= roads & lanes.isna() & (_first(links, name) > 0) & (links["direction"] != barred)
    if unknown.any():
        notes.warn(
            f"Capacities are for one lane, but link {listed(links['link_id'][unknown])} has no `lanes`, and counts as "
            "one. Fill them in, or give their type `lanes` in network.link_types."
        )
