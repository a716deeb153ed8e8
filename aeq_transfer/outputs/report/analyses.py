"""The tables of the analyses that a run may carry. A column or table that is not known here is shown as it is."""

import math

import pandas as pd

from aeq_transfer.outputs.report.tables import Column, Table
from aeq_transfer.outputs.view.appraisal import shown_appraisal
from aeq_transfer.outputs.view.gains import frontier_gains
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import BLANK, MEASURES, counted, heading, measure, number, signed
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run

_HEADINGS = {
    "site_id": "Site",
    "measure": "What gets worse",
    "start": "From (spaces)",
    "stop": "To (spaces)",
    "harm": "By up to",
    "best_capacity": "Best size",
    "worse_than_closed": "Worse than closed from",
    "capacity": "Spaces",
    "largest": "Largest size",
    "links": "On links",
    "shadow_price": "New trips from one more",
}
_MOST_ORIGINS = 5


def analysis_tables(run: Run) -> dict[str, Table | None]:
    """By name; None for an analysis that was made and found nothing. Two are shown elsewhere."""
    frames = {name: frame for name, frame in run.tables.items() if name not in ("search", "validation")}
    if "appraisal" in frames and frames["appraisal"].empty:
        del frames["appraisal"]
    if "appraisal" in frames:
        frames["appraisal"] = shown_appraisal(run)
    if "frontier" in frames:
        frames["frontier"] = frontier_gains(run)
    if "limits" in frames:
        frames["limits"] = _with_origins_as_one(frames["limits"])
    return {
        name: None
        if frame.empty
        else Table([column for column in _columns(name, frame, Shown.of(run)) if set(column.cells) != {BLANK}])
        for name, frame in frames.items()
    }


def paradox_warnings(run: Run, sites: pd.DataFrame) -> list[str]:
    """One for each range of sizes in which more spaces do harm, and in which this run's site lies."""
    if "paradox" not in run.tables:
        return []
    by_id = sites[sites["is_open"]].set_index("site_id")
    return [
        f"At {by_id.at[row.site_id, 'label']}, each space added between {number(row.start, 0)} and "
        f"{number(row.stop, 0)} makes {measure(row.measure).label.lower()} worse, and this run has "
        f"{by_id.at[row.site_id, 'spaces']}."
        for row in run.tables["paradox"].itertuples()
        if row.site_id in by_id.index and row.start < by_id.at[row.site_id, "capacity"] <= row.stop
    ]


def _with_origins_as_one(limits: pd.DataFrame) -> pd.DataFrame:
    """Most zones of a city use all their headroom, and a row for each would bury the limits that matter."""
    origins = limits[limits["kind"] == "origin"]
    if len(origins) <= _MOST_ORIGINS:
        return limits
    together = origins.head(1).assign(
        id=counted(len(origins), "zone"),
        value=origins["value"].sum(),
        limit=origins["limit"].sum(),
        shadow_price=math.nan,
    )
    return pd.concat([limits.drop(origins.index), together])


def _columns(table: str, frame: pd.DataFrame, shown: Shown) -> list[Column]:
    return [_column(table, frame, str(name), shown) for name in frame]


def _aligned(gains: pd.Series) -> list[str]:
    """To the decimals that show three digits of the largest."""
    decimals = sum(0 < gains.abs().max() < limit for limit in (100, 10, 1, 0.1))
    return [signed(gain, decimals) for gain in gains]


def _column(table: str, frame: pd.DataFrame, name: str, shown: Shown) -> Column:
    values, title = frame[name], _HEADINGS.get(name, heading(name))
    if name in MEASURES and table in ("frontier", "stress"):
        what = measure(name, shown)
        return Column(what.titled(what.gain), _aligned(values * what.scale))
    if name.startswith("best_for_"):
        title = f"Size for {measure(name.removeprefix('best_for_')).goal}"
    if name == "measure":
        return Column(title, [measure(value).label for value in values], is_number=False)
    if name == "harm" and "measure" in frame:
        harms = zip(values, (measure(one, shown) for one in frame["measure"]), strict=True)
        return Column(title, [f"{number(harm * what.scale)} {what.unit}" for harm, what in harms])
    if name == "year":
        return Column(title, [str(year) for year in values])
    if pd.api.types.is_bool_dtype(values):
        return Column(title, ["Yes" if value else "No" for value in values], is_number=False)
    if pd.api.types.is_numeric_dtype(values) and name != "id" and not name.endswith("_id"):
        return Column(title, [number(value) for value in values])
    cells = ["" if pd.isna(value) else str(value) for value in values]
    if name in ("kind", "scenario"):
        cells = [LABELS.get(cell, heading(cell)) for cell in cells]
    return Column(title, cells if name == "unit" else [cell or BLANK for cell in cells], is_number=False)
