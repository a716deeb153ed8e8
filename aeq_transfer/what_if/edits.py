"""The panel's edits, as the settings and sizes that `evaluate` takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.starter.candidates import KINDS

_COPIED = ("time", "search_time", "fee", "min_capacity", "max_capacity", "step", "fixed_cost", "unit_cost", "assumed")
_MOVED = " (moved)"


@dataclass(frozen=True)
class Edit:
    """What the planner did to one site. None leaves a value as it is at the starting point."""

    kind: str | None = None
    """Only for a site that the planner added."""
    place: tuple[float, float] | None = None
    """Longitude and latitude."""
    capacity: float | None = None
    fee: float | None = None
    held: bool = True
    """False for a size that a search chose, which the next search may choose again."""


def site_changes(sites: gpd.GeoDataFrame, edits: Mapping[str, Edit]) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """The `sites.changes` that add and move sites, and a sentence on where each added one has its costs from."""
    changes, remarks, known = {}, [], sites.set_index("site_id")
    for site, edit in edits.items():
        if edit.place is None:
            continue
        place = {"lon": edit.place[0], "lat": edit.place[1]}
        if edit.kind and site in known.index:
            raise InputError(
                f"The study now has a site {site} of its own. Remove the one added here, and add it again."
            )
        if edit.kind:
            values, source = _like_its_neighbour(sites, edit.kind, edit.place)
            changes[site] = {"kind": edit.kind} | values | place
            remarks.append(f"{site} has {source}.")
        elif site not in known.index:
            raise InputError(f"The study no longer has the site {site}. Undo the edits to it.")
        elif known.at[site, "existing_capacity"] > 0:
            raise InputError(f"Site {site} exists today, so it cannot move. Close it, and add a new one.")
        else:
            name = known.at[site, "name"].removesuffix(_MOVED)
            changes[site] = place | {"name": name and name + _MOVED}
    return changes, remarks


def _like_its_neighbour(sites: gpd.GeoDataFrame, kind: str, place: tuple[float, float]) -> tuple[dict[str, Any], str]:
    """Costs vary with the price of land, so the nearest site that states its own is the best guide."""
    alike = sites[(sites["kind"] == kind) & (sites["fixed_cost"] + sites["unit_cost"] > 0)]
    if len(alike):
        there = shapely.get_coordinates(alike.geometry.to_numpy())
        nearest = alike.iloc[[crow_flies(np.tile(place, (len(there), 1)), there).argmin()]]
        (values,) = nearest[list(_COPIED)].dropna(axis="columns").to_dict("records")
        return values, f"the costs of {nearest['site_id'].item()}, the nearest of its kind"
    if kind not in KINDS:
        return {"assumed": True}, "no cost, as the study states none for a site of its kind"
    typical = {name: value for name, value in KINDS[kind]._asdict().items() if name in _COPIED}
    costs = f"{typical['fixed_cost']:,} and {typical['unit_cost']:,} a space"
    return typical | {"assumed": True}, f"assumed costs of {costs}, as the study states none for a site of its kind"
