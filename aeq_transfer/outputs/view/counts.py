"""Forecasts beside counts."""

import pandas as pd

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
    """The run's cross-validation, or else its forecasts of today, when the counts were made."""
    if "validation" in run.tables:
        return run.tables["validation"]
    today = run.summary.get("baseline", {}).get("sites", {})
    rows = [{"site_id": site} | figures for site, figures in today.items() if "observed_use" in figures]
    if not sum(row["observed_use"] for row in rows):
        return None
    table = run.layers["sites"][["site_id", "name"]].merge(pd.DataFrame(rows)[["site_id", *_AS_IN_VALIDATION]])
    return table.rename(columns=_AS_IN_VALIDATION)


def counts_sentence(run: Run, table: pd.DataFrame) -> str:
    total, settings = table["count"].sum(), run.record["settings"]["sites"]
    text = (
        f"At {counted(len(table), 'counted site')} the forecast for today is "
        f"{counted(table['forecast'].sum(), 'vehicle')}, against {number(total, 0)} counted. Its misses add up to "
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
