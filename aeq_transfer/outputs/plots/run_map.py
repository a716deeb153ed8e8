"""The map of a run: streets, transit, catchments and numbered sites, with a key beside it."""

import math
import textwrap
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from aeq_transfer.errors import InputError
from aeq_transfer.outputs.view import palette
from aeq_transfer.outputs.view.decision import headline, study_name
from aeq_transfer.outputs.view.map_layers import MapLayers, map_layers, strokes
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import counted, number, percent
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run

_MARKERS = {"square": "s", "circle": "o", "triangle": "^"}
_MOST_LISTED = 16
_HALO = [withStroke(linewidth=2.5, foreground="white")]


def plot_run(run: Run, ax: Axes | None = None) -> Axes:
    """Draws on `ax`, or on a new figure."""
    if (layers := map_layers(run)) is None:
        raise InputError("This run has no geometry to draw. Give the study's nodes coordinates.")
    west, south, east, north = layers.bounds
    if ax is None:
        shape = (east - west) / (north - south)
        width = min(7.5, 6.5 * shape)
        _, ax = plt.subplots(figsize=(width + 3.8, max(width / shape, 4) + 0.9), layout="compressed")
    key = [*_network(ax, layers), *_catchments(ax, layers), *_background(ax, layers), *_sites(ax, layers.sites)]
    ax.set(xlim=(west, east), ylim=(south, north), aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set_color(palette.STREET)
    title = textwrap.fill(f"{study_name(run)}: {headline(run)}", 75)
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold", color=palette.INK, parse_math=False)
    legend = ax.legend(
        handles=key, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8, labelspacing=0.7
    )
    for text in legend.get_texts():
        text.set(color=palette.INK, parse_math=False)
    synthetic = "Some inputs are synthetic" if any(note.kind == "synthetic" for note in run.notes) else ""
    footnote = ". ".join(filter(None, [layers.credit, synthetic]))
    ax.annotate(footnote, (0, 0), (0, -4), "axes fraction", "offset points", va="top", fontsize=7, color=palette.MUTED)
    _scale_bar(ax, east - west, layers.shown)
    return ax


def _network(ax: Axes, layers: MapLayers) -> list[Line2D]:
    groups = [
        ("", layers.side_streets, palette.STREET, 0.35),
        ("Streets", layers.main_streets, palette.STREET, 1.1),
        ("Bus lines", layers.minor_transit, palette.TRANSIT, 0.5),
        (layers.main_transit_label, layers.main_transit, palette.INK, 1.3),
    ]
    drawn = [
        ax.plot(*strokes(lines).T, color=colour, linewidth=width, label=label, zorder=1)[0]
        for label, lines, colour, width in groups
        if len(lines)
    ]
    return [line for line in drawn if not str(line.get_label()).startswith("_")]


def _catchments(ax: Axes, layers: MapLayers) -> list[Line2D]:
    rays = layers.catchments
    if rays.empty:
        return []
    segments = [ray.coords for ray in rays.geometry]
    widths = 0.3 + 3 * rays["weight"]
    ax.add_collection(LineCollection(segments, colors=list(rays["colour"]), linewidths=widths, alpha=0.45, zorder=2))
    return [
        Line2D([], [], color=colour, alpha=0.6, label=f"Trips to {LABELS[kind]}")
        for kind, colour in palette.KIND_COLOURS.items()
        if (rays["kind"] == kind).any()
    ]


def _background(ax: Axes, layers: MapLayers) -> list[Line2D]:
    key: list[Line2D] = []
    for kind, sites in layers.background.groupby("kind"):
        marker, label = (
            _MARKERS[palette.KIND_SHAPES[str(kind)]],
            counted(len(sites), f"unchanged {LABELS[str(kind)]} site"),
        )
        key += ax.plot(sites.geometry.x, sites.geometry.y, marker, ms=3, color=palette.MUTED, mew=0, label=label)
    return key


def _sites(ax: Axes, sites: pd.DataFrame) -> list[Line2D]:
    key: list[Line2D] = []
    if len(unused := sites.geometry[~sites["is_open"]]):
        key += ax.plot(
            unused.x, unused.y, "o", ms=3, mfc="white", mec=palette.MUTED, mew=0.7, label="Candidate, not open"
        )
    in_use = sites[sites["is_open"]]
    for site in in_use.itertuples():
        size = 6 + 8 * site.weight
        look: dict[str, Any] = {
            "marker": _MARKERS[palette.KIND_SHAPES[site.kind]],
            "color": palette.KIND_COLOURS[site.kind],
            "linestyle": "",
            "markeredgecolor": "white",
        }
        ax.plot(*site.geometry.xy, markersize=size, zorder=4 - site.weight, **look)
        reach = size / 2 + 3 + 2.5 * len(str(site.number))
        ax.annotate(
            str(site.number),
            site.geometry.coords[0],
            (site.side_x * reach, site.side_y * reach),
            textcoords="offset points",
            ha="center",
            va="center_baseline",
            fontsize=8,
            fontweight="bold",
            color=palette.INK,
            path_effects=_HALO,
            zorder=5,
        )
        if site.number <= _MOST_LISTED:
            size_text = "" if site.kind == "kiss_ride" else f", {site.spaces} spaces, {percent(site.occupancy)} full"
            name = site.label if len(site.label) <= 40 else site.label[:39] + "…"
            key.append(
                Line2D([], [], markersize=8, label=f"{site.number}. {name}\n{LABELS[site.kind]}{size_text}", **look)
            )
    if len(in_use) > _MOST_LISTED:
        key.append(Line2D([], [], linestyle="", label=f"and {counted(len(in_use) - _MOST_LISTED, 'more site')}"))
    return key


def _scale_bar(ax: Axes, width: float, shown: Shown) -> None:
    unit = 5280 if shown.miles else 1000
    power = 10 ** math.floor(math.log10(width / 4 / unit))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 4 / unit)
    label = (
        f"{number(length)} {'mi' if shown.miles else 'km'}"
        if shown.miles or length >= 1
        else f"{number(length * unit)} m"
    )
    bar = AnchoredSizeBar(
        ax.transData,
        length * unit,
        label,
        "lower left",
        pad=0.8,
        sep=3,
        frameon=False,
        color=palette.INK,
        fontproperties={"size": 7},
    )
    ax.add_artist(bar)
