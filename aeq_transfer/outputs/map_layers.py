"""What a map of a run shows, ready for any plotting library. Coordinates are metres from the middle of the study."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from aeq_transfer.outputs import palette
from aeq_transfer.outputs.site_list import site_list
from aeq_transfer.schema.run import Run

_MAIN_ROADS = "motorway|trunk|primary|secondary"
_OSM_TYPES = {"residential", "tertiary", "unclassified", "living_street"}
_RAIL_TYPES = [0, 1, 2, 12, *range(100, 200), *range(400, 500), *range(900, 1000)]
_DETAIL = 1 / 8000
"""Bends smaller than this share of the map's width are left out, which keeps a city's page small."""
_SMALL_NETWORK = 2000
"""Up to this many links, all streets are drawn as boldly as a city's main roads."""


@dataclass(frozen=True)
class MapLayers:
    side_streets: gpd.GeoSeries
    main_streets: gpd.GeoSeries
    transit: gpd.GeoDataFrame
    """`line`, `boardings` and `is_rail`, which is also true of links that serve as the study's transit."""
    rail_label: str
    catchments: gpd.GeoDataFrame
    """With `label`, `colour` and `weight` (0 to 1); the thinnest of each site are left out."""
    sites: gpd.GeoDataFrame
    """As `site_list`, with `weight`."""
    traffic: gpd.GeoDataFrame
    """Links whose car flow changes noticeably, with `colour` and `weight`."""
    zones: gpd.GeoDataFrame
    """Zones whose benefit is noticeable, with `band`, a key of `ZONE_TINTS`."""
    bounds: tuple[float, float, float, float]
    credit: str


def map_layers(run: Run) -> MapLayers | None:
    """None if the run has no geometry to draw."""
    layers = {name: _drawable(layer) for name, layer in (run.layers | {"sites": site_list(run)}).items()}
    if layers["links"].empty:
        return None
    west, south, east, north = layers["links"].total_bounds
    crs = f"+proj=laea +lon_0={(west + east) / 2} +lat_0={(south + north) / 2} +datum=WGS84"
    layers = {name: layer.to_crs(crs) for name, layer in layers.items()}
    links, lines, sites = layers["links"], layers["lines"], layers["sites"]
    types = links["link_type"].fillna("").astype(str)
    is_street = (types != "centroid_connector") | (types == "centroid_connector").all()
    is_main = types.str.match(_MAIN_ROADS) | (len(links) <= _SMALL_NETWORK)
    bounds = _frame(pd.concat([links.geometry[is_street], sites.geometry[sites["is_open"]]]))
    detail = _DETAIL * max(bounds[2] - bounds[0], bounds[3] - bounds[1])
    for name in ("links", "lines", "zones"):
        layers[name].geometry = layers[name].geometry.simplify(detail, preserve_topology=name == "zones")
    on_links = run.record["settings"]["transit"]["source"] == "links"
    from_osm = run.record.get("osm", bool(_OSM_TYPES & set(types)))
    return MapLayers(
        side_streets=links.geometry[is_street & ~is_main],
        main_streets=links.geometry[is_street & is_main],
        transit=_transit_links(links) if on_links else lines.assign(is_rail=lines["route_type"].isin(_RAIL_TYPES)),
        rail_label="Transit links" if on_links else "Rail, metro and tram",
        catchments=_catchments(layers["catchments"], sites),
        sites=sites.assign(weight=np.sqrt(_weight(sites["capacity"]))),
        traffic=_traffic(links[is_street]),
        zones=_zones(layers["zones"]),
        bounds=bounds,
        credit="Streets © OpenStreetMap contributors" if from_osm else "",
    )


def strokes(lines: gpd.GeoSeries) -> NDArray[np.float32]:
    """All the lines as one [point, xy] array, with a row of NaN where the pen lifts."""
    points, part = shapely.get_coordinates(shapely.get_parts(lines.to_numpy()), return_index=True)
    return np.insert(points, np.flatnonzero(np.diff(part)) + 1, np.nan, axis=0).astype(np.float32)


def _drawable(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return layer[np.isfinite(shapely.bounds(layer.geometry.to_numpy())).all(axis=1)]


def _frame(shapes: gpd.GeoSeries) -> tuple[float, float, float, float]:
    west, south, east, north = shapes.total_bounds
    span = max(east - west, north - south, 100)
    # A network along one straight line still needs some room across it.
    x, y = (max(0.04 * span, (0.4 * span - side) / 2) for side in (east - west, north - south))
    return west - x, south - y, east + x, north + y


def _weight(values: pd.Series) -> pd.Series:
    sizes = values.astype(float).abs().fillna(0)
    return sizes / sizes.max() if sizes.any() else sizes


def _transit_links(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    riders = links[["transit_ab", "transit_ba"]].sum(axis=1)
    return links.assign(line="Link " + links["link_id"].astype(str), boardings=riders, is_rail=True)[riders > 0]


def _catchments(rays: gpd.GeoDataFrame, sites: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    largest = rays.groupby("site_id")["travellers"].transform("max")
    rays = rays[(rays["travellers"] >= palette.NOTICEABLE * largest) & (largest > 0)]
    return rays.assign(
        label=rays["site_id"].map(sites.set_index("site_id")["label"]),
        colour=rays["kind"].map(palette.KIND_COLOURS),
        weight=_weight(rays["travellers"]),
    )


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
