"""A sweep as a picture: a curve for one thing varied, and a map of colours for two."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from aeq_transfer.analysis.sweeps.grid import Sweep, write_table
from aeq_transfer.outputs.plots.pictures import save_figure
from aeq_transfer.outputs.view import palette

TITLES = {
    "new_trips": "New trips",
    "travel_time": "Travel time (person-min)",
    "transit_share": "Transit share",
    "car_distance": "Car distance (vehicle-km)",
    "user_benefit": "User benefit (person-min)",
    "net_benefit": "Net benefit (money)",
    "park_ride_share": "Park-and-Ride share",
}
_SHADES = LinearSegmentedColormap.from_list("shades", ["white", palette.SKY, palette.BLUE]).with_extremes(
    bad=palette.STREET
)
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.10g}")


def new_figure(panels: int = 1) -> tuple[Figure, list[Axes]]:
    """Without pyplot, so that no window opens and no figure stays behind."""
    figure = Figure(figsize=(6.4 * panels, 4.6), layout="constrained")
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def write_sweep(sweep: Sweep, picture: Path) -> None:
    """The plot, with its table beside it as a CSV file."""
    figure, (ax,) = new_figure()
    plot_sweep(sweep, ax)
    write_table(sweep.table, picture.with_suffix(".csv"))
    save_figure(figure, picture)


def plot_sweep(sweep: Sweep, ax: Axes | None = None, *, no_build: bool = True) -> Axes:
    ax = ax or new_figure()[1][0]
    if len(sweep.varied) == 1:
        _curve(sweep, ax, no_build)
    else:
        _colours(sweep, ax)
    ax.set_xlabel(_title(sweep, sweep.varied[0]), parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _title(sweep: Sweep, name: str) -> str:
    return f"Spaces at {name}" if name in sweep.sites else name.replace(",", " = ")


def _are_numbers(values: pd.Series | pd.Index) -> bool:
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def _curve(sweep: Sweep, ax: Axes, no_build: bool) -> None:
    name, table = sweep.varied[0], sweep.table
    if numbers := _are_numbers(table[name]):
        table = table.sort_values(name)
        ax.xaxis.set_major_formatter(_PLAIN)
    across = table[name] if numbers else table[name].map(str)
    ax.plot(
        across, table[sweep.measure], "o-" if numbers else "o", color=palette.BLUE, markersize=4, label="With the sites"
    )
    if no_build and not np.allclose(table[sweep.measure], table["no_build"], equal_nan=True):
        ax.plot(across, table["no_build"], "--" if numbers else "x", color=palette.INK, label="No-build")
        for value in sweep.break_even:
            ax.axvline(value, color=palette.WORSE, linestyle=":", label=f"Equal at {value:,.4g}")
        ax.legend(frameon=False)
    ax.set_ylabel(TITLES[sweep.measure])
    ax.yaxis.set_major_formatter(_PLAIN)
    ax.grid(color=palette.STREET, linewidth=0.5)


def _colours(sweep: Sweep, ax: Axes) -> None:
    across, up = sweep.varied
    table = sweep.table.assign(
        **{name: sweep.table[name].map(str) for name in sweep.varied if not _are_numbers(sweep.table[name])}
    )
    grids = table.drop_duplicates(sweep.varied).pivot(index=up, columns=across, values=[sweep.measure, "cost"])
    values, cost = grids[sweep.measure].astype(float), grids["cost"].astype(float)
    mesh = ax.pcolormesh(values.columns, values.index, values, cmap=_SHADES, shading="nearest")
    ax.figure.colorbar(mesh, ax=ax, label=TITLES[sweep.measure], format=_PLAIN)
    if (
        len(sweep.sites) == 2
        and min(cost.shape) > 1
        and cost.min(axis=None) < (sweep.budget or 0) < cost.max(axis=None)
    ):
        line = ax.contour(cost.columns, cost.index, cost, [sweep.budget], colors=palette.INK, linestyles="--")
        ax.clabel(line, fmt=lambda _: "budget")
    ax.set_ylabel(_title(sweep, up), parse_math=False)
