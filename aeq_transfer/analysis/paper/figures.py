"""The paper's figures, redrawn from our results, each with its table."""

from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from aeq_transfer.analysis.paper.experiments import Experiments
from aeq_transfer.analysis.sweeps.grid import write_table
from aeq_transfer.analysis.sweeps.plot import new_figure, plot_sweep
from aeq_transfer.outputs.plots.pictures import save_figure
from aeq_transfer.outputs.view import palette
from aeq_transfer.schema.modes import LABELS


def write_figures(found: Experiments, folder: Path) -> list[Path]:
    sweeps = {name: getattr(found, name).table for name in ("figure_3a", "figure_3b", "figure_4", "figure_6")}
    paths = []
    for name, draw in {"figure_3": _figure_3, "figure_4": _figure_4, "figure_6": _figure_6}.items():
        paths.append(folder / f"{name}.png")
        save_figure(draw(found), paths[-1])
    for name, table in ({"table_1": found.table_1} | sweeps | {"splits": found.splits}).items():
        paths.append(folder / f"{name}.csv")
        write_table(table, paths[-1])
    return paths


def _figure_3(found: Experiments) -> Figure:
    figure, (left, right) = new_figure(2)
    plot_sweep(found.figure_3a, left).set(xlabel="θ", title="(a) With 2,000 spaces")
    plot_sweep(found.figure_3b, right).set(title="(b) At θ = 0.9")
    return figure


def _figure_4(found: Experiments) -> Figure:
    figure, (left, right) = new_figure(2)
    table = found.figure_4.table
    trips = table.filter(like="trips_")
    for name, colour, marker in zip(trips, palette.SERIES, "os^", strict=False):
        label = LABELS[name.removeprefix("trips_")]
        left.plot(table["A"], trips[name] / trips.sum(axis=1), color=colour, marker=marker, markersize=4, label=label)
    left.set(xlabel="Spaces at A", ylabel="Share of trips", ylim=(0, 1), title="Mode shares")
    left.spines[["top", "right"]].set_visible(False)
    left.legend(frameon=False)
    plot_sweep(replace(found.figure_4, measure="new_trips"), right, no_build=False).set(title="Planned growth")
    return figure


def _figure_6(found: Experiments) -> Figure:
    figure, axes = new_figure(2)
    for measure, ax in zip(("transit_share", "new_trips"), axes, strict=True):
        plot_sweep(replace(found.figure_6, measure=measure), ax).set(xlabel="Bike spaces", ylabel="Car spaces")
    return figure
