"""The panel's edits, as the settings and sizes that `evaluate` takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.design.land import land_costs
from aeq_transfer.design.opportunity.stops import ASSUMED
from aeq_transfer.errors import InputError
from aeq_transfer.inputs.geometry import crow_flies
from aeq_transfer.problem.build import Outline
from aeq_transfer.starter.money import level_for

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


def site_changes(study: Outline, edits: Mapping[str, Edit]) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """The `sites.changes` that add and move sites, and a sentence on where each added one has its costs from."""
    changes, remarks, known = {}, [], study.inputs.sites.set_index("site_id")
    for site, edit in edits.items():
        if edit.place is None:
            continue
        place = {"lon": edit.place[0], "lat": edit.place[1]}
        if edit.kind and site in known.index:
            raise InputError(
                f"The study now has a site {site} of its own. Remove the one added here, and add it again."
            )
        if edit.kind:
            values, source = _like_its_neighbour(study, edit.kind, edit.place)
            changes[site] = {"kind": edit.kind} | values | place
            remarks.append(f"{site} has {source}.")
        elif site not in known.index:
            raise InputError(f"The study no longer has the site {site}. Undo the edits to it.")
        elif known.at[site, "existing_capacity"] > 0:
            raise InputError(f"Site {site} exists today, so it cannot move. Close it, and add a new one.")
        else:
            row = known.loc[site]
            name, unit_cost = row["name"].removesuffix(_MOVED), _on_other_land(study, row, edit.place)
            changes[site] = place | {"name": name and name + _MOVED, "unit_cost": unit_cost}
    return changes, remarks


def _like_its_neighbour(study: Outline, kind: str, place: tuple[float, float]) -> tuple[dict[str, Any], str]:
    """Costs vary from place to place, so the nearest site that states its own is the best guide."""
    sites = study.inputs.sites
    if len(alike := sites[(sites["kind"] == kind) & (sites["fixed_cost"] + sites["unit_cost"] > 0)]):
        there = shapely.get_coordinates(alike.geometry.to_numpy())
        nearest = alike.iloc[[crow_flies(np.tile(place, (len(there), 1)), there).argmin()]]
        (values,) = nearest[list(_COPIED)].dropna(axis="columns").to_dict("records")
        values["unit_cost"] = _on_other_land(study, nearest.iloc[0], place)
        return values, f"the costs of {nearest['site_id'].item()}, the nearest of its kind"
    typical = ASSUMED[kind].priced(level_for(study.settings.costs.value_of_time))._asdict()
    typical["unit_cost"] += _land(study, kind, shapely.Point(place))
    costs = f"{typical['fixed_cost']:,.0f} and {typical['unit_cost']:,.0f} a space"
    return typical | {"assumed": True}, f"assumed costs of {costs}, as the study states none for a site of its kind"


def _on_other_land(study: Outline, site: pd.Series, place: tuple[float, float]) -> float:
    """The site's `unit_cost` with the land at `place` for its own, where the zones price land."""
    building = max(float(site["unit_cost"]) - _land(study, site["kind"], site["geometry"]), 0)
    return building + _land(study, site["kind"], shapely.Point(place))


def _land(study: Outline, kind: str, point: shapely.Point) -> float:
    return float(np.sum(land_costs(study.inputs, gpd.GeoSeries([point], crs=4326), kind)))
