"""A result as the panel shows it, in values that JSON can carry."""

import json
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from aeq_transfer.result import Result
from aeq_transfer.schema.modes import TRANSIT_MODES

_SITE_FIELDS = (
    *("site_id", "name", "kind", "capacity", "existing_capacity", "cost", "fee"),
    *("use", "expected_use", "use_low", "use_high", "occupancy"),
)
_SHOWN_CATCHMENTS = 0.25
"""Of a site's busiest, as in the layer's style."""


def view(result: Result, table: gpd.GeoDataFrame, added: Sequence[str] = ()) -> dict[str, Any]:
    """`table` holds the study's sites, in the order of the result's. `added` are those that the edits add."""
    sites = pd.DataFrame(result.sites).reindex(columns=_SITE_FIELDS)
    sites["min_capacity"], sites["added"] = table["min_capacity"], table["site_id"].isin(added)
    sites[["lon", "lat"]] = shapely.get_coordinates(table.geometry.to_numpy())
    return {"sites": json.loads(sites.to_json(orient="records", double_precision=15)), "totals": _totals(result)}


def catchments(result: Result) -> list[list[Any]]:
    """Rows of `site_id`, `kind`, `travellers`, and the longitude and latitude of the zone and of the site."""
    lines = result.catchments
    lines = lines[lines["travellers"] >= _SHOWN_CATCHMENTS * lines.groupby("site_id")["travellers"].transform("max")]
    ends = shapely.get_coordinates(lines.geometry.to_numpy()).reshape(-1, 4).tolist()
    return [
        [*row, *xy] for row, xy in zip(lines[["site_id", "kind", "travellers"]].to_numpy().tolist(), ends, strict=True)
    ]


def _totals(result: Result) -> dict[str, float | None]:
    summary, before = result.summary, result.summary["baseline"]
    sites = result.sites[result.sites["kind"] != "kiss_ride"]
    return {
        "spaces": float(sites["capacity"].sum()),
        "use": float(sites.get("expected_use", sites["use"]).sum()),
        "riders": sum(summary["trips"].get(mode, 0) - before["trips"].get(mode, 0) for mode in TRANSIT_MODES),
        "hours": (summary["user_benefit"] - before["user_benefit"]) / 60,
        "cost": summary["cost"],
        "net_benefit": summary.get("net_benefit"),
    }
