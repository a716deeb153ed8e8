"""Charts of the search's progress and of the trade-off that a frontier traces."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, NumeralTickFormatter
from bokeh.plotting import figure

from aeq_transfer.arrays import Floats
from aeq_transfer.outputs.view import palette
from aeq_transfer.outputs.view.decision import objective
from aeq_transfer.outputs.view.gains import frontier_gains
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import measure, number
from aeq_transfer.schema.run import Run

FONT = "Helvetica, Arial, sans-serif"


class _Series(NamedTuple):
    label: str
    values: Floats


def charts(run: Run) -> dict[str, figure]:
    found = {}
    if len(search := run.tables.get("search", pd.DataFrame())):
        tried = _Series("Plans tried", search["evaluation"].to_numpy(float))
        found["search"] = _staircase(tried, _gains(objective(run), search["best"], run), "after")
    if len(run.tables.get("frontier", ())):
        table = frontier_gains(run)
        gains = [_gains(name, table[name], run) for name in run.record.get("objectives", [objective(run)])]
        if len(gains) == 1:
            found["frontier"] = _staircase(
                _Series(Shown.of(run).of_money("Cost"), table["cost"].to_numpy(float)), gains[0], "after"
            )
        else:
            found["frontier"] = _staircase(gains[0], gains[1], "before")
    return found


def _gains(name: str, values: pd.Series, run: Run) -> _Series:
    what = measure(name, Shown.of(run))
    return _Series(what.titled(what.gain), values.to_numpy(float) * what.scale)


def _staircase(x: _Series, y: _Series, steps: Literal["before", "after"]) -> figure:
    """Between two points there may be nothing better than the worse of them."""
    order = np.argsort(x.values, kind="stable")
    data: dict[str, Any] = {"x": x.values[order], "y": y.values[order]}
    source = ColumnDataSource(data | {f"{axis}_text": [number(value) for value in data[axis]] for axis in "xy"})
    chart = figure(height=260, sizing_mode="stretch_width", tools="", toolbar_location=None, outline_line_color=None)
    chart.step("x", "y", source=source, mode=steps, color=palette.BLUE, line_width=2)
    dots = chart.scatter("x", "y", source=source, size=7 if len(order) <= 40 else 3, color=palette.BLUE)
    if steps == "after":
        # An unseen point at the origin keeps a small gain from looking steep. It would squeeze a front into a corner.
        chart.scatter([0], [0], alpha=0)
    chart.add_tools(HoverTool(renderers=[dots], tooltips=[(x.label, "@x_text"), (y.label, "@y_text")], limit=1))
    chart.xaxis.axis_label, chart.yaxis.axis_label = x.label, y.label
    for axis in chart.axis:
        axis.update(
            formatter=NumeralTickFormatter(format="0,0.[0000]"),
            axis_line_color=None,
            major_tick_line_color=None,
            minor_tick_line_color=None,
            major_label_text_color=palette.MUTED,
            major_label_text_font=FONT,
            major_label_text_font_size="12px",
            axis_label_text_color=palette.MUTED,
            axis_label_text_font=FONT,
            axis_label_text_font_style="normal",
        )
    chart.xgrid.visible = False
    return chart
