"""A calibration, appraisal, comparison or stress test as plain text, for the terminal."""

import numpy as np
import pandas as pd

from aeq_transfer.analysis.appraisal.table import LEFT_OUT
from aeq_transfer.outputs.terminal.columns import columns
from aeq_transfer.outputs.view.appraisal import shown_appraisal
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import measure, number
from aeq_transfer.schema.modes import LABELS, OBJECTIVES
from aeq_transfer.schema.run import Run


def _decimals(*values: float) -> int:
    """For figures that stand side by side."""
    known = [value for value in values if np.isfinite(value)]
    return 0 if any(abs(value) >= 1000 for value in known) or all(value == round(value) for value in known) else 2


def _number(value: float, sign: str = "", decimals: int | None = None) -> str:
    return "-" if np.isnan(value) else f"{value:{sign}z,.{_decimals(value) if decimals is None else decimals}f}"


def _with_remarks(rows: list[list[str]], remarks: list[str]) -> str:
    """The remarks follow the figures, aligned to the left."""
    lines = columns(rows).split("\n")
    width = max(map(len, lines))
    return "\n".join(f"{line:{width}}  {remark}".rstrip() for line, remark in zip(lines, remarks, strict=True))


def fit_text(fit: pd.DataFrame) -> str:
    tables = []
    for kind, title, scale in (("mode", "Share (%)", 100), ("site", "Vehicles", 1)):
        if len(part := fit[fit["kind"] == kind]):
            rows = [[title, "Observed", "Before", "After", "Old constant", "New constant"]]
            for row in part.itertuples():
                figures = scale * row.observed, scale * row.before, scale * row.after, row.constant_before, row.constant
                rows.append([LABELS[row.id] if kind == "mode" else row.id, *(_number(one, "", 2) for one in figures)])
            tables.append(_with_remarks(rows, ["", *part["remark"]]))
    return "\n\n".join(tables)


def estimates_text(estimates: pd.DataFrame) -> str:
    rows = [
        [row.setting, *map(number, (row.prior, row.estimate, float(f"{row.standard_error:.2g}")))]
        for row in estimates.itertuples()
    ]
    return columns([["Estimated from the counts", "Prior", "Estimate", "Standard error"], *rows])


def appraisal_text(run: Run) -> str:
    table = run.tables["appraisal"]
    if table.empty:
        return "This run is no-build, so there is nothing to appraise."
    table = shown_appraisal(run)
    shown, left_out = table[table["item"] != LEFT_OUT], table["basis"][table["item"] == LEFT_OUT]
    width = shown["unit"].str.len().max()
    rows = [["Against no-build", ""], *([row.item, _number(row.value)] for row in shown.itertuples())]
    parts = [_with_remarks(rows, ["", *(f"{row.unit:{width}}  {row.basis}" for row in shown.itertuples())])]
    if len(left_out):
        parts.append("\n".join([f"{LEFT_OUT}:", *(f"- {text}" for text in left_out)]))
    if any(note.kind == "synthetic" for note in run.notes):
        parts.append("Some inputs are synthetic, so these figures are not a forecast.")
    return "\n\n".join(parts)


def comparison_text(table: pd.DataFrame) -> str:
    rows = []
    for section, part in table.groupby("section", sort=False):
        rows += [[""] * (1 + len(table.columns)), [section, *table.columns]]
        for (_, item), *values in part.itertuples():
            rows.append([f"  {item}", *(_number(value, "", _decimals(*values)) for value in values)])
    return columns(rows[1:])


def stress_text(table: pd.DataFrame, shown: Shown) -> str:
    gains = table.set_index("scenario")[list(OBJECTIVES)] * [measure(name, shown).scale for name in OBJECTIVES]
    titles = ["New trips", "Hours saved", "Transit share (points)", f"Car-{shown.distance} saved", "Benefit (hours)"]
    decimals = [1, 1, 3, 0, 1]
    if "net_benefit" in table:
        gains["net_benefit"], titles, decimals = (
            table["net_benefit"].to_numpy(),
            [*titles, shown.of_money("Net benefit")],
            [*decimals, 0],
        )
    rows = [["Gain over no-build", *titles]]
    for scenario, *values in gains.itertuples():
        rows.append([scenario.capitalize(), *(_number(one, "+", n) for one, n in zip(values, decimals, strict=True))])
    return columns(rows)
