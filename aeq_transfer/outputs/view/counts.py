"""Forecasts beside counts."""

import pandas as pd

from aeq_transfer.outputs.view.site_list import changes
from aeq_transfer.outputs.view.wording import counted, number, percent
from aeq_transfer.schema.run import Run

_AS_IN_VALIDATION = {
    "capacity": "spaces",
    "observed_use": "count",
    "expected_use": "forecast",
    "use_low": "low",
    "use_high": "high",
}


def against_counts(run: Run) -> pd.DataFrame | None:
    """The run's cross-validation, or else its own forecasts at the counted sites that it leaves as they are."""
    if "validation" in run.tables:
        return run.tables["validation"]
    sites = run.layers["sites"]
    if "observed_use" not in sites:
        return None
    sites = sites[sites["observed_use"].notna() & (sites["capacity"] > 0) & ~changes(sites)]
    table = pd.DataFrame(sites[["site_id", "name", *_AS_IN_VALIDATION]]).rename(columns=_AS_IN_VALIDATION)
    return table if table["count"].sum() else None


def counts_sentence(run: Run, table: pd.DataFrame) -> str:
    total, settings = table["count"].sum(), run.record["settings"]["sites"]
    text = (
        f"At {counted(len(table), 'counted site')} the forecast is {counted(table['forecast'].sum(), 'vehicle')}, "
        f"against {number(total, 0)} counted. Its misses add up to "
        f"{percent((table['forecast'] - table['count']).abs().sum() / total)} of the counts"
    )
    if "validation" in run.tables:
        return (
            f"{text}, and those of the rule that all lots are equally full to {percent(run.summary['rule_error'])}. "
            f"Each site was forecast without its own count, and {percent(run.summary['coverage'])} of the counts lie "
            "in their 80% range."
        )
    if table["site_id"].isin([*settings["constants"], *settings.get("spreads", {})]).any():
        return f"{text}. The model was fitted to these counts, so this is no test of it."
    return f"{text}."


def worst_misses(table: pd.DataFrame, most: int = 8) -> pd.DataFrame:
    """They gain `label`, and `counted` for their `count`."""
    worst = table.loc[(table["forecast"] - table["count"]).abs().nlargest(most).index]
    names = worst["name"].fillna("").astype(str).str.strip()
    return worst.assign(counted=worst["count"], label=names.where(names != "", worst["site_id"].astype(str)))
