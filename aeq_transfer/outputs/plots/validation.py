"""Forecast against count, for sites whose counts the forecast did not see."""

from pathlib import Path
from typing import Any, cast

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from aeq_transfer.errors import InputError
from aeq_transfer.outputs.plots.pictures import check_picture, save_figure
from aeq_transfer.outputs.view import palette
from aeq_transfer.outputs.view.counts import worst_misses
from aeq_transfer.schema.run import Run

SHAPE: dict[str, Any] = {"figsize": (6.4, 6), "layout": "constrained"}
_HALO = [withStroke(linewidth=3, foreground="white")]


def plot_validation(run: Run, ax: Axes | None = None, path: Path | None = None) -> Axes:
    if "validation" not in run.tables:
        raise InputError("This run has no validation to draw. Make one with Study.validate.")
    ax = ax or (Figure(**SHAPE) if path else plt.figure(**SHAPE)).subplots()
    draw_counts(run.tables["validation"], ax)
    scores = run.summary
    title = f"Error {scores['error']:.0%}, against {scores['rule_error']:.0%} for the rule of thumb"
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold", color=palette.INK)
    if path is not None:
        check_picture(path)
        save_figure(cast(Figure, ax.figure), path)
    return ax


def draw_counts(table: pd.DataFrame, ax: Axes) -> None:
    """The axes are on a square-root scale, so that small lots can be seen beside large ones."""
    top = 1.08 * max(table["count"].max(), table["high"].max())
    ax.plot([0, top], [0, top], color=palette.INK, linewidth=0.8, label="Forecast equals count")
    ax.vlines(table["count"], table["low"], table["high"], color=palette.BLUE, alpha=0.2, label="80% range")
    ax.plot(table["count"], table["forecast"], "o", color=palette.BLUE, markersize=3.5, label="Expected use")
    for row in worst_misses(table, 4).itertuples():
        side = "right" if row.forecast > row.counted or row.counted > top / 2 else "left"
        place: dict[str, Any] = {
            "xytext": (-5 if side == "right" else 5, 0),
            "textcoords": "offset points",
            "ha": side,
            "va": "center",
        }
        name = row.label if len(row.label) <= 32 else row.label[:31] + "…"
        ax.annotate(name, (row.counted, row.forecast), fontsize=8, path_effects=_HALO, parse_math=False, **place)
    root = (lambda values: np.sign(values) * np.sqrt(np.abs(values)), lambda roots: roots * np.abs(roots))
    rounds = [step * 10**power for power in range(7) for step in (1, 2, 5)]
    ticks = [0, *(tick for tick in rounds if top / 60 <= tick <= top)]
    ax.set_xscale("function", functions=root)
    ax.set_yscale("function", functions=root)
    ax.set(xlim=(0, top), ylim=(0, top), xticks=ticks, yticks=ticks, ylabel="Vehicles forecast")
    ax.set_xlabel("Vehicles counted (both axes on a square-root scale)")
    ax.grid(color=palette.STREET)
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="lower right", frameon=False, fontsize=9)
