"""What a map of a run shows, ready for any plotting library. Coordinates are metres or feet from its middle."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from aeq_transfer.outputs.view import palette
from aeq_transfer.outputs.view.opportunities import banded
from aeq_transfer.outputs.view.site_list import in_background, site_list
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.schema.run import Run

_MAIN_ROADS = "motorway|trunk|primary|secondary"
_RAIL_TYPES = [0, 1, 2, 12, *range(100, 200), *range(400, 500), *range(900, 1000)]
_DETAIL = 1 / 8000
"""Bends smaller than this share of the map's width are left out, which keeps a city's page small."""
_SMALL_NETWORK = 2000
"""Up to this many links, the whole network is in view, and drawn as boldly as a city's main roads."""
_FEW_PATTERNS = 12
_RAYS_PER_SITE = 15
_PIXELS = 700
"""About how wide a map first appears, for judging what would cover what."""


@dataclass(frozen=True)
class MapLayers:
    side_streets: gpd.GeoSeries
    main_streets: gpd.GeoSeries
    minor_transit: gpd.GeoSeries
    """Bus lines, where there are many or there is rail too."""
    main_transit: gpd.GeoSeries
    main_transit_label: str
    catchments: gpd.GeoDataFrame
    """The busiest of each site, with `colour` and `weight` (0 to 1)."""
    sites: gpd.GeoDataFrame
    """As `site_list`, with `weight`, and a unit vector `side_x`, `side_y` towards free room for its number."""
    background: gpd.GeoDataFrame
    """The open sites that are left out of `sites` and `catchments`, so that the changed ones stand out."""
    traffic: gpd.GeoDataFrame
    """Links whose car flow changes noticeably, with `colour` and `weight`."""
    zones: gpd.GeoDataFrame
    """Zones whose benefit is noticeable, with `band`, a key of `ZONE_TINTS`."""
    opportunities: gpd.GeoDataFrame | None
    """With `band`, a key of `OPPORTUNITY_TINTS`."""
    bounds: tuple[float, float, float, float]
    credit: str
    shown: Shown


def map_layers(run: Run) -> MapLayers | None:
    """None if the run has no geometry to draw."""
    every = site_list(run)
    same = in_background(run, every)
    layers = run.layers | {"sites": every[~same], "background": every[same]}
    layers["catchments"] = layers["catchments"][~layers["catchments"]["site_id"].isin(every["site_id"][same])]
    layers = {name: _drawable(layer) for name, layer in layers.items()}
    if layers["links"].empty:
        return None
    west, south, east, north = layers["links"].total_bounds
    crs = f"+proj=laea +lon_0={(west + east) / 2} +lat_0={(south + north) / 2} +datum=WGS84"
    crs += f" +units={Shown.of(run).map_unit}"
    layers = {name: layer.to_crs(crs) for name, layer in layers.items()}
    links, sites, rays = layers["links"], layers["sites"], _catchments(layers["catchments"])
    types = links["link_type"].fillna("").astype(str)
    is_street = (types != "centroid_connector") | (types == "centroid_connector").all()
    is_small = len(links) <= _SMALL_NETWORK
    is_main = types.str.match(_MAIN_ROADS) | is_small
    # A city's network often reaches far into the country, which would leave its sites in a heap.
    subject = links.geometry[is_street] if is_small or rays.empty else rays.geometry
    bounds = _frame(pd.concat([subject, sites.geometry, layers["background"].geometry]))
    span = max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    for name in ("links", "lines", "zones"):
        layers[name].geometry = layers[name].geometry.simplify(_DETAIL * span, preserve_topology=name == "zones")
    minor_transit, main_transit, main_transit_label = _transit(run, layers["lines"], links)
    return MapLayers(
        side_streets=links.geometry[is_street & ~is_main],
        main_streets=links.geometry[is_street & is_main],
        minor_transit=minor_transit,
        main_transit=main_transit,
        main_transit_label=main_transit_label,
        catchments=rays,
        sites=_with_sides(sites.assign(weight=np.sqrt(_weight(sites["capacity"]))), span),
        background=layers["background"],
        traffic=_traffic(links[is_street]),
        zones=_zones(layers["zones"]),
        opportunities=banded(layers["opportunities"]) if "opportunities" in layers else None,
        bounds=bounds,
        credit="Streets © OpenStreetMap contributors" if run.record.get("osm") else "",
        shown=Shown.of(run),
    )


def strokes(lines: gpd.GeoSeries) -> NDArray[np.float32]:
    """All the lines as one [point, xy] array, with a row of NaN where the pen lifts."""
    points, part = shapely.get_coordinates(shapely.get_parts(np.array(lines)), return_index=True)
    return np.insert(points, np.flatnonzero(np.diff(part)) + 1, np.nan, axis=0).astype(np.float32)


def _drawable(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return layer[np.isfinite(shapely.bounds(layer.geometry.to_numpy())).all(axis=1)]


def _frame(shapes: gpd.GeoSeries) -> tuple[float, float, float, float]:
    west, south, east, north = shapes.total_bounds
    span = max(east - west, north - south, 100)
    # A network along one straight line still needs some room across it.
    x, y = (max(0.08 * span, (0.6 * span - side) / 2) for side in (east - west, north - south))
    return west - x, south - y, east + x, north + y


def _weight(values: pd.Series) -> pd.Series:
    sizes = values.astype(float).abs().fillna(0)
    return sizes / sizes.max() if sizes.any() else sizes


def _transit(run: Run, lines: gpd.GeoDataFrame, links: gpd.GeoDataFrame) -> tuple[gpd.GeoSeries, gpd.GeoSeries, str]:
    """The lines to draw thin, those to draw bold, and what to call the bold ones."""
    if run.record["settings"]["transit"]["source"] == "links":
        return lines.geometry, links.geometry[links[["transit_ab", "transit_ba"]].sum(axis=1) > 0], "Transit links"
    is_rail = lines["route_type"].isin(_RAIL_TYPES)
    if not is_rail.any() and len(lines) <= _FEW_PATTERNS:
        return lines.geometry[is_rail], lines.geometry, "Transit lines"
    return lines.geometry[~is_rail], lines.geometry[is_rail], "Rail, metro and tram"


def _catchments(rays: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rays = rays.sort_values("travellers").groupby("site_id").tail(_RAYS_PER_SITE)
    return rays.assign(colour=rays["kind"].map(palette.KIND_COLOURS), weight=_weight(rays["travellers"]))


def _with_sides(sites: gpd.GeoDataFrame, span: float) -> gpd.GeoDataFrame:
    """Puts each number on the first side that is clear of other symbols and numbers, or else on the clearest."""
    choices = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (0.8, 0.8), (-0.8, 0.8), (0.8, -0.8), (-0.8, -0.8)])
    reach, clear = 22, 30  # pixels
    places = shapely.get_coordinates(sites.geometry[sites["is_open"]].centroid.to_numpy()) * _PIXELS / span
    taken, sides = places, np.zeros((len(sites), 2))
    for site, place in enumerate(places):
        others = np.delete(taken, site, axis=0)
        room = np.linalg.norm((place + reach * choices)[:, None] - others, axis=2).min(axis=1, initial=clear)
        sides[site] = choices[room.argmax()]
        taken = np.vstack([taken, place + reach * sides[site]])
    return sites.assign(side_x=sides[:, 0], side_y=sides[:, 1])


def _noticeable(layer: gpd.GeoDataFrame, column: str) -> gpd.GeoDataFrame:
    """Half a vehicle or half a minute is no change, even where nothing else changes more."""
    layer = layer.assign(weight=_weight(layer[column]))
    return layer[(layer["weight"] >= palette.NOTICEABLE) & (layer[column].abs() >= 0.5)]


def _traffic(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    changed = _noticeable(links, "car_change").sort_values("weight")
    return changed.assign(colour=np.where(changed["car_change"] < 0, palette.BETTER, palette.WORSE))


def _zones(zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    zones = _noticeable(zones, "benefit")
    bands = [
        f"{'Large' if weight >= palette.LARGE_BENEFIT else 'Small'} {'gain' if benefit > 0 else 'loss'}"
        for weight, benefit in zip(zones["weight"], zones["benefit"], strict=True)
    ]
    return zones.assign(band=pd.Series(bands, index=zones.index, dtype=str))
