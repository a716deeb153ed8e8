"""An outcome as the panel shows it, in values that JSON can carry. A whole run takes as long again as the solve."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from aeq_transfer.design.evaluator import Outcome
from aeq_transfer.problem.build import Problem
from aeq_transfer.results.ranges import PERIOD_BENEFIT, gain_ranges
from aeq_transfer.results.sites import catchments_layer, sites_layer
from aeq_transfer.schema.modes import TRANSIT_MODES

_SITE_FIELDS = (
    *("site_id", "name", "kind", "capacity", "existing_capacity", "cost", "fee"),
    *("use", "expected_use", "use_low", "use_high", "occupancy"),
)
_SHOWN_CATCHMENTS = 0.25
"""Of a site's busiest, as in the layer's style."""


def view(problem: Problem, outcome: Outcome, no_build: Outcome, added: Sequence[str] = ()) -> dict[str, Any]:
    """`added` are the sites that the planner's edits add."""
    table = problem.inputs.sites
    layer = sites_layer(problem, outcome.equilibrium, np.zeros(len(table)))
    sites = pd.DataFrame(layer).reindex(columns=_SITE_FIELDS)
    sites["min_capacity"], sites["added"] = table["min_capacity"], table["site_id"].isin(added)
    sites[["lon", "lat"]] = shapely.get_coordinates(table.geometry.to_numpy())
    rows = json.loads(sites.to_json(orient="records", double_precision=15))
    return {"sites": rows, "totals": _totals(sites, outcome, no_build)}


def catchments(problem: Problem, outcome: Outcome) -> list[list[Any]]:
    """Rows of `site_id`, `kind`, `travellers`, and the longitude and latitude of the zone and of the site."""
    lines = catchments_layer(problem, outcome.equilibrium)
    lines = lines[lines["travellers"] >= _SHOWN_CATCHMENTS * lines.groupby("site_id")["travellers"].transform("max")]
    ends = shapely.get_coordinates(lines.geometry.to_numpy()).reshape(-1, 4).tolist()
    rows = lines[["site_id", "kind", "travellers"]].to_numpy().tolist()
    return [[*row, *xy] for row, xy in zip(rows, ends, strict=True)]


def _totals(sites: pd.DataFrame, outcome: Outcome, no_build: Outcome) -> dict[str, float | None]:
    lots, cost = sites[sites["kind"] != "kiss_ride"], float(sites["cost"].sum())
    after, before, values = outcome.equilibrium.trips, no_build.equilibrium.trips, outcome.values(cost)
    expected = values.get("net_benefit")
    if outcome.valuation and expected is not None and (ranges := gain_ranges(outcome, no_build.equilibrium)):
        a_period = ranges[PERIOD_BENEFIT]
        expected += outcome.valuation.periods * (a_period["expected"] - a_period["modelled"])
    return {
        "spaces": float(lots["capacity"].sum()),
        "use": float(lots["expected_use"].fillna(lots["use"]).sum()),
        "riders": sum(after.get(mode, 0) - before.get(mode, 0) for mode in TRANSIT_MODES),
        "hours": values["user_benefit"] / 60,
        "cost": cost,
        "net_benefit": values.get("net_benefit"),
        "expected_net_benefit": expected,
    }
