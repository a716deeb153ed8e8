"""Charts of the search's progress and of the trade-off with the budget."""

from typing import Any

import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, NumeralTickFormatter
from bokeh.plotting import figure

from aeq_transfer.outputs import palette
from aeq_transfer.outputs.decision import objective
from aeq_transfer.outputs.wording import measure, number
from aeq_transfer.schema.run import Run

FONT = "Helvetica, Arial, sans-serif"


def charts(run: Run) -> dict[str, figure]:
    axes = {"search": ("evaluation", "Plans tried", "best"), "frontier": ("cost", "Cost", "gain")}
    return {
        name: _gain_chart(run, run.tables[name], *columns)
        for name, columns in axes.items()
        if name in run.tables and len(run.tables[name])
    }


def _gain_chart(run: Run, table: pd.DataFrame, x: str, x_label: str, gain: str) -> figure:
    """A staircase, since the best found holds until the next point betters it."""
    goal = measure(objective(run))
    table = table.sort_values(x)
    gains = table[gain].to_numpy(float) * goal.scale
    data: dict[str, Any] = {
        "x": table[x].to_numpy(float),
        "y": gains,
        "x_text": [number(value) for value in table[x]],
        "y_text": [f"{number(value)} {goal.unit}" for value in gains],
    }
    source = ColumnDataSource(data)
    chart = figure(height=260, sizing_mode="stretch_width", tools="", toolbar_location=None, outline_line_color=None)
    chart.step("x", "y", source=source, mode="after", color=palette.BLUE, line_width=2)
    dots = chart.scatter("x", "y", source=source, size=7 if len(table) <= 40 else 3, color=palette.BLUE)
    # An unseen point at the origin keeps zero on both axes, so that a small gain is not drawn as a steep one.
    chart.scatter([0], [0], alpha=0)
    chart.add_tools(HoverTool(renderers=[dots], tooltips=[(x_label, "@x_text"), (goal.gain, "@y_text")], limit=1))
    chart.xaxis.axis_label, chart.yaxis.axis_label = x_label, goal.titled(goal.gain)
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
