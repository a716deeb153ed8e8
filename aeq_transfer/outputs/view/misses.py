"""Forecasts beside counts."""

import pandas as pd


def worst_misses(table: pd.DataFrame, most: int = 8) -> pd.DataFrame:
    """Of a table with `site_id`, `name`, `count` and `forecast`. They gain `label` and `counted`."""
    worst = table.loc[(table["forecast"] - table["count"]).abs().nlargest(most).index]
    names = worst["name"].fillna("").astype(str).str.strip()
    return worst.assign(counted=worst["count"], label=names.where(names != "", worst["site_id"].astype(str)))
