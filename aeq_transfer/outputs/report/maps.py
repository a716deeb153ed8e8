"""The report's maps: the sites with their catchments, what changes on the streets and in the zones, and every stop."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from bokeh.core.properties import value
from bokeh.models import ColumnDataSource, DataRange1d, HoverTool, WheelZoomTool
from bokeh.models.annotations.dimensional import ImperialLength, MetricLength
from bokeh.models.annotations.legends import ScaleBar
from bokeh.plotting import figure

from aeq_transfer.outputs.report.charts import FONT
from aeq_transfer.outputs.view import palette
from aeq_transfer.outputs.view.map_layers import MapLayers, strokes
from aeq_transfer.outputs.view.wording import heading, number, percent, signed
from aeq_transfer.schema.modes import LABELS

_PAGE_WIDTH = 880
_TICKS: list[float] = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000]


def maps(layers: MapLayers) -> dict[str, figure]:
    # Both maps draw on the same sources, so that the page holds the streets once.
    streets = [(_joined(layers.side_streets), palette.STREET, 0.6), (_joined(layers.main_streets), palette.STREET, 1.8)]
    transit = [(_joined(layers.minor_transit), palette.TRANSIT, 0.7), (_joined(layers.main_transit), palette.INK, 1.8)]
    sites = _blank_map(layers)
    _network(sites, streets + transit)
    _catchments(sites, layers.catchments)
    _unused_sites(sites, layers.sites[~layers.sites["is_open"]])
    _background_sites(sites, layers.background)
    _open_sites(sites, layers.sites[layers.sites["is_open"]], "sites")
    plots = {"sites": sites}
    for kind, stops in () if layers.opportunities is None else layers.opportunities.groupby("kind"):
        plots[f"opportunities_{kind}"] = plot = _blank_map(layers)
        _network(plot, [streets[1], transit[1]])
        _stops(plot, stops)
        _background_sites(plot, layers.background[layers.background["kind"] == kind])
        _open_sites(
            plot, layers.sites[layers.sites["is_open"] & (layers.sites["kind"] == kind)].assign(weight=0), "rivals"
        )
    if layers.traffic.empty and layers.zones.empty:
        return plots
    changes = _blank_map(layers)
    _zones(changes, layers.zones)
    _network(changes, streets)
    _traffic(changes, layers.traffic)
    _open_sites(changes, layers.sites[layers.sites["is_open"]].assign(weight=0), "small_sites")
    return plots | {"changes": changes}


def _blank_map(layers: MapLayers) -> figure:
    west, south, east, north = layers.bounds
    # A bare wheel is left to scroll the page.
    wheel = WheelZoomTool(modifiers="ctrl", visible=False)
    plot = figure(
        height=int(np.clip(_PAGE_WIDTH * (north - south) / (east - west), 320, 720)),
        sizing_mode="stretch_width",
        match_aspect=True,
        tools=["pan", wheel, "zoom_in", "zoom_out", "reset"],
        active_scroll=wheel,
        toolbar_location="right",
        toolbar_inner=True,
        x_axis_location=None,
        y_axis_location=None,
        min_border=0,
        outline_line_color=None,
        lod_threshold=None,
    )
    plot.toolbar.logo = None
    plot.toolbar.styles = {"display": "var(--toolbar, flex)", "background": "white", "height": "fit-content"}
    plot.grid.visible = False
    # Transit may run far beyond the streets, so the view fits an unseen frame and not all that is drawn.
    frame = plot.scatter([west, east], [south, north], alpha=0)
    plot.x_range, plot.y_range = (DataRange1d(renderers=[frame], range_padding=0) for _ in "xy")
    bar = ScaleBar(
        range=plot.x_range,
        unit=layers.shown.map_unit,
        dimensional=ImperialLength(include=["ft", "mi"], ticks=_TICKS) if layers.shown.miles else MetricLength(),
        location="bottom_left",
        bar_length=0.12,
        bar_line_color=palette.INK,
        bar_line_width=1,
        border_line_color=None,
        label_text_font=FONT,
        label_text_font_size="11px",
    )
    plot.add_layout(bar)
    return plot


def _joined(lines: gpd.GeoSeries) -> ColumnDataSource:
    x, y = strokes(lines).round().T
    return ColumnDataSource({"x": x.copy(), "y": y.copy()})


def _lines(shapes: gpd.GeoSeries, **columns: Any) -> ColumnDataSource:
    """Whole metres or feet in plain lists, which for short lines are far smaller than encoded arrays."""
    points = [shapely.get_coordinates(line).round().astype(int) for line in shapes]
    xs, ys = ([line[:, axis].tolist() for line in points] for axis in (0, 1))
    return ColumnDataSource({"xs": xs, "ys": ys} | {name: list(values) for name, values in columns.items()})


def _hover(plot: figure, glyph: Any, *columns: str) -> None:
    """Tooltips given as pairs show their values as text, where a template would read them as HTML."""
    tooltips = [(heading(column), f"@{column}") for column in columns]
    plot.add_tools(HoverTool(renderers=[glyph], tooltips=tooltips, line_policy="interp", limit=2, visible=False))


def _network(plot: figure, lines: list[tuple[ColumnDataSource, str, float]]) -> None:
    for source, colour, width in lines:
        plot.line("x", "y", source=source, color=colour, line_width=width)


def _catchments(plot: figure, rays: gpd.GeoDataFrame) -> None:
    source = _lines(rays.geometry, colour=rays["colour"], width=(0.5 + 5 * rays["weight"]).round(1))
    plot.multi_line("xs", "ys", source=source, color="colour", line_width="width", alpha=0.45, line_cap="round")


def _traffic(plot: figure, links: gpd.GeoDataFrame) -> None:
    links = links.explode()
    source = _lines(links.geometry, colour=links["colour"], width=(1 + 4 * links["weight"]).round(1))
    plot.multi_line("xs", "ys", source=source, color="colour", line_width="width", line_cap="round")


def _zones(plot: figure, zones: gpd.GeoDataFrame) -> None:
    zones = zones.explode()
    for is_area, part in zones.groupby(zones.geom_type == "Polygon"):
        columns = {
            "colour": list(part["band"].map(palette.ZONE_TINTS)),
            "zone": list(part["zone_id"].astype(str)),
            "benefit": [f"{signed(minutes, 0)} min" for minutes in part["benefit"]],
        }
        if is_area:
            source = _lines(part.exterior, **columns)
            glyph: Any = plot.patches("xs", "ys", source=source, fill_color="colour", line_color="white")
        else:
            source = _points(part, **columns)
            glyph = plot.scatter("x", "y", source=source, marker="hex", size=34, color="colour")
        _hover(plot, glyph, "zone", "benefit")


def _points(layer: gpd.GeoDataFrame, **columns: Any) -> ColumnDataSource:
    x, y = shapely.get_coordinates(layer.geometry.representative_point().to_numpy()).T
    return ColumnDataSource({"x": x.copy(), "y": y.copy()} | {name: list(values) for name, values in columns.items()})


def _stops(plot: figure, stops: gpd.GeoDataFrame) -> None:
    figures = {"stop": stops["name"], "demand": [number(spaces, 0) for spaces in stops["demand"]]}
    source = _points(stops, colour=stops["band"].map(palette.OPPORTUNITY_TINTS), **figures)
    _hover(plot, plot.scatter("x", "y", source=source, size=7, color="colour"), *figures)


def _unused_sites(plot: figure, sites: gpd.GeoDataFrame) -> None:
    source = _points(sites, site=sites["label"], kind=sites["kind"].map(LABELS), works=sites["status"].map(heading))
    dots = plot.scatter("x", "y", source=source, size=6, fill_color="white", line_color=palette.MUTED)
    _hover(plot, dots, "site", "kind", "works")


def _background_sites(plot: figure, sites: gpd.GeoDataFrame) -> None:
    if sites.empty:
        return
    figures = {"site": sites["label"], "spaces": sites["spaces"], "full": sites["occupancy"].map(percent)}
    source = _points(sites, shape=sites["kind"].map(palette.KIND_SHAPES), **figures)
    marks = plot.scatter("x", "y", source=source, size=6, marker="shape", color=palette.MUTED, line_color="white")
    _hover(plot, marks, *figures)


def _open_sites(plot: figure, sites: gpd.GeoDataFrame, name: str) -> None:
    sites = sites.sort_values("weight", ascending=False)
    sizes = 11 + 14 * sites["weight"].to_numpy(float)
    sides = sites[["side_x", "side_y"]].to_numpy(float)
    figures = {
        "site": sites["label"],
        "kind": sites["kind"].map(LABELS),
        "works": sites["status"].map(heading),
        "spaces": sites["spaces"],
        "full": sites["occupancy"].map(percent),
        "people": [number(people, 0) for people in sites["travellers"]],
        "cost": sites["cost"].map(number),
    }
    source = _points(
        sites,
        size=sizes,
        shape=sites["kind"].map(palette.KIND_SHAPES),
        colour=sites["kind"].map(palette.KIND_COLOURS),
        number=sites["number"].astype(str),
        dx=sides[:, 0] * (sizes / 2 + 11),
        dy=-sides[:, 1] * (sizes / 2 + 11),
        **figures,
    )
    marks = plot.scatter(
        "x",
        "y",
        source=source,
        size="size",
        marker="shape",
        color="colour",
        line_color="white",
        line_width=1.5,
        name=name,
    )
    numbers = plot.text(
        "x",
        "y",
        text="number",
        source=source,
        x_offset="dx",
        y_offset="dy",
        anchor="center",
        text_color=palette.INK,
        text_font=value(FONT),
        text_font_size="12px",
        text_font_style="bold",
    )
    numbers.glyph.update(padding=(2, 1), border_radius=3, background_fill_color="white", background_fill_alpha=0.85)
    _hover(plot, marks, *figures)
