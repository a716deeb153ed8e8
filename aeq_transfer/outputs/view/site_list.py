"""The sites of a run in the order, and with the numbers, that its tables and maps share."""

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.outputs.view.wording import BLANK, number
from aeq_transfer.schema.modes import SITE_KINDS
from aeq_transfer.schema.run import Run

CHANGED = ("new", "expanded", "reduced", "closed")
_MOST_UNCHANGED = 15


def changes(sites: pd.DataFrame) -> pd.Series:
    """Whether a run changes each site's size or fee."""
    resized = sites["status"].isin(CHANGED)
    return resized | ((sites["fee"] - sites["existing_fee"]).abs() > 0) if "existing_fee" in sites else resized


def has_ranges(sites: pd.DataFrame) -> bool:
    return "use_low" in sites and bool((sites["use_high"] > sites["use_low"]).any())


def in_background(run: Run, sites: pd.DataFrame) -> pd.Series:
    """The open sites that a plan leaves as they are, if they are so many that they would bury those that it changes."""
    same = (sites["capacity"] > 0) & ~changes(sites)
    is_plan = "search" in run.tables or changes(sites).any()
    return same & (is_plan and same.sum() > _MOST_UNCHANGED)


def site_list(run: Run) -> gpd.GeoDataFrame:
    """All candidates, with `label`, `is_open`, `spaces` (text) and `number`, which is 0 for a site that is not open.

    Open sites come first, by kind and then with the busiest first. Those `in_background` follow, with no number.
    """
    sites = run.layers["sites"].copy()
    names = sites["name"].fillna("").astype(str).str.strip()
    sites["label"] = names.where(names != "", sites["site_id"].astype(str))
    sites["is_open"] = sites["capacity"] > 0
    sites["spaces"] = [
        BLANK if kind == "kiss_ride" else number(capacity, 0)
        for kind, capacity in zip(sites["kind"], sites["capacity"], strict=True)
    ]
    kinds = [SITE_KINDS.index(kind) for kind in sites["kind"]]
    behind, is_open = in_background(run, sites).to_numpy(bool), sites["is_open"].to_numpy(bool)
    order = np.lexsort((-sites["travellers"].fillna(0).to_numpy(float), kinds, behind, ~is_open))
    sites = sites.iloc[order].reset_index(drop=True)
    sites["number"] = np.where((is_open & ~behind)[order], sites.index + 1, 0)
    return sites
