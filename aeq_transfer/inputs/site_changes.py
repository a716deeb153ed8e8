"""Lays `sites.changes` over the checked table of sites."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from aeq_transfer.errors import listed
from aeq_transfer.inputs.spelling import suggestion
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column
from aeq_transfer.schema.inputs import SITES
from aeq_transfer.schema.modes import SITE_KINDS

_PLACE = (
    Column("lon", "number", "degrees", "Longitude", minimum=-180, maximum=180),
    Column("lat", "number", "degrees", "Latitude", minimum=-90, maximum=90),
)
_FIELDS = {column.name: column for column in (*SITES, *_PLACE) if column.type != "id" and column.name != "site_id"}


def changed_sites(sites: gpd.GeoDataFrame, changes: Mapping[str, Mapping[str, Any]], notes: Notes) -> gpd.GeoDataFrame:
    """A new table. Laying the same changes over it again changes nothing."""
    if not changes:
        return sites
    rows = {row["site_id"]: row for row in sites.to_dict("records")}
    for site, change in changes.items():
        faults = list(_faults(change))
        if site not in rows and not {"kind", "lon", "lat"} <= change.keys():
            advice = suggestion(site, rows) or " To add it, give its `kind`, `lon` and `lat`."
            faults.append(f"the study has no such site.{advice}")
        for fault in faults:
            notes.fault(f"sites.changes.{site}: {fault}")
        if not faults:
            blank = {column.name: column.default for column in SITES} | {"site_id": site}
            rows[site] = rows.get(site, blank) | {name: value for name, value in change.items() if name in blank}
            if "lon" in change:
                rows[site] |= {"geometry": shapely.Point(change["lon"], change["lat"]), "node_id": None}
    table = pd.DataFrame(rows.values(), columns=sites.columns)
    table["node_id"] = pd.array([row["node_id"] for row in rows.values()], dtype="Int64")  # large ids are no floats
    table = table.astype({column.name: sites[column.name].dtype for column in SITES})
    return gpd.GeoDataFrame(table, geometry="geometry", crs=sites.crs).sort_values("site_id", ignore_index=True)


def _faults(change: Mapping[str, Any]) -> Iterator[str]:
    if ("lon" in change) != ("lat" in change):
        yield "give both `lon` and `lat`."
    for name, value in change.items():
        if (column := _FIELDS.get(name)) is None:
            yield f"`{name}` cannot be changed.{suggestion(name, _FIELDS) or f' Use {listed(_FIELDS, 30)}.'}"
        elif wanted := _wanted(column, value):
            yield f"`{name}` is {value!r}. Give {wanted}."


def _wanted(column: Column, value: Any) -> str:
    """What the column takes, or nothing if `value` will do."""
    if column.name == "kind":
        return "" if value in SITE_KINDS else f"one of {listed(SITE_KINDS)}"
    if column.type == "text":
        return "" if isinstance(value, str) else "text in quotes"
    if column.type == "flag":
        return "" if value in (0, 1) else "true or false"
    low = -math.inf if column.minimum is None else column.minimum
    high = math.inf if column.maximum is None else column.maximum
    if not isinstance(value, str | bool) and math.isfinite(value) and low <= value <= high:
        return ""
    return "a number" + f" from {low:g}" * math.isfinite(low) + f" to {high:g}" * math.isfinite(high)
