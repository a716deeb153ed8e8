"""A frontier as a picture: the trade-off, and beside it how often each site is chosen."""

from pathlib import Path
from typing import Any, cast

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from aeq_transfer.errors import InputError
from aeq_transfer.outputs.plots.pictures import check_picture, save_figure
from aeq_transfer.outputs.view import palette
from aeq_transfer.outputs.view.gains import headed_gains
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import number
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run

_MOST_SITES = 24
_SHAPE: dict[str, Any] = {"figsize": (11, 4.8), "layout": "constrained"}


def plot_frontier(run: Run, ax: Axes | None = None, path: Path | None = None) -> Axes:
    """Draws the trade-off on `ax`, or both panels on a new figure. One that goes to `path` opens no window."""
    if "frontier" not in run.tables:
        raise InputError("This run has no frontier to draw. Make one with Study.frontier.")
    ax = _panels(run, Figure(**_SHAPE) if path else plt.figure(**_SHAPE)) if ax is None else _trade_off(run, ax)
    if path is not None:
        check_picture(path)
        save_figure(cast(Figure, ax.figure), path)
    return ax


def _panels(run: Run, figure: Figure) -> Axes:
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    _choices(run, right)
    return _trade_off(run, left)


def _trade_off(run: Run, ax: Axes) -> Axes:
    """A staircase, since between two designs there may be nothing better than the worse."""
    measures = headed_gains(run)
    by_budget = len(measures) == 1
    if by_budget:
        measures = {Shown.of(run).of_money("Cost"): run.tables["frontier"]["cost"].tolist()} | measures
    (across, x), (up, y) = measures.items()
    ax.step(x, y, "o-", where="post" if by_budget else "pre", color=palette.BLUE, markersize=5, clip_on=False)
    if by_budget:
        ax.set(xlim=(0, None), ylim=(min(0, *y), None))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set(major_locator=MaxNLocator(5), major_formatter=FuncFormatter(lambda value, _: number(value)))
    ax.set(xlabel=across, ylabel=up)
    ax.grid(color=palette.STREET)
    return _styled(ax, "The best design at each budget" if by_budget else "Designs that none beats on both counts")


def _choices(run: Run, ax: Axes) -> Axes:
    sites, points = run.tables["site_choices"].head(_MOST_SITES), len(run.tables["frontier"])
    for kind, colour in palette.KIND_COLOURS.items():
        if len(some := sites[sites["kind"] == kind]):
            ax.barh(some.index, some["times_chosen"], height=0.7, color=colour, label=LABELS[kind])
    ax.set_yticks(sites.index, sites["site_id"], parse_math=False)
    ax.set(xlabel=f"Designs, of {points}", xlim=(0, points), ylim=(max(len(sites), 6) - 0.5, -0.5))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if len(sites):
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=3, frameon=False, fontsize=9)
    return _styled(ax, "How often each site is chosen")


def _styled(ax: Axes, title: str) -> Axes:
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold", color=palette.INK)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_color(palette.STREET)
    ax.tick_params(length=0, labelcolor=palette.MUTED, labelsize=9)
    return ax
