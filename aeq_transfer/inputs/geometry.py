"""Finds a table's geometry, in whatever form and CRS, and brings it to longitude and latitude."""

import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Geod
from pyproj.exceptions import ProjError

from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.columns import conform
from aeq_transfer.inputs.degrees import as_degrees
from aeq_transfer.inputs.sources import Source
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column

WGS84 = "EPSG:4326"
Shapes = NDArray[np.object_]
"""Shapely geometries, or None where there is none."""

_DEGREE_COLUMNS = tuple((lon, lat) for lon in ("lon", "longitude", "lng", "long") for lat in ("lat", "latitude"))
_PLANE_COLUMNS = (("x", "y"), ("easting", "northing"), ("x_coord", "y_coord"), ("xcoord", "ycoord"))
COORDINATE_COLUMNS = _DEGREE_COLUMNS + _PLANE_COLUMNS
_WKT_COLUMNS = ("geometry", "wkt", "wkt_geom", "geom", "boundary")
_EARTH = Geod(ellps="WGS84")


def located(frame: pd.DataFrame, name: str, crs: str | None, notes: Notes) -> gpd.GeoDataFrame:
    """The table with flat geometry in EPSG:4326, which is None in rows that have none."""
    shapes, stated = _shapes(frame, name, notes)
    shapes = shapely.force_2d(_without(shapes, shapely.is_empty(shapes)))
    series = gpd.GeoSeries(shapes, index=frame.index)
    if series.notna().any():
        series = _to_degrees(series, _system(shapes, stated, name, crs, notes), name)
    table = pd.DataFrame(frame).drop(columns="geometry", errors="ignore")
    return gpd.GeoDataFrame(table, geometry=series.to_numpy(), crs=WGS84)


def as_points(shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    """Each shape's centroid, or a point inside it where the centroid falls outside."""
    values = shapes.to_numpy().copy()
    other = shapely.get_type_id(values) > 0
    valid = shapely.make_valid(values[other])
    centres = shapely.centroid(valid)
    values[other] = np.where(shapely.intersects(valid, centres), centres, shapely.point_on_surface(valid))
    return gpd.GeoSeries(values, index=shapes.index, crs=WGS84)


def joined_lines(shapes: Shapes) -> Shapes:
    """A copy in which a line stored in parts is one line, where its parts join up."""
    shapes = shapes.copy()
    in_parts = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[in_parts] = shapely.line_merge(shapes[in_parts], directed=True)
    return shapes


def lengths(lines: Shapes | gpd.GeoSeries) -> Floats:
    """Metres along each line."""
    # A copy, since shapely 2.1 cannot take the parts of pandas' read-only arrays.
    parts, line = shapely.get_parts(np.array(lines), return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    steps = np.array(_EARTH.line_lengths(*points.T.tolist()) if len(points) else []) * (part[:-1] == part[1:])
    return np.bincount(line[part[:-1]], steps, minlength=len(lines)).astype(float)


def crow_flies(start: Floats, end: Floats) -> Floats:
    """Metres between [points, 2] of longitude and latitude."""
    return np.asarray(_EARTH.inv(start[:, 0], start[:, 1], end[:, 0], end[:, 1])[2])


def straight_lines(starts: ArrayLike, ends: ArrayLike) -> Shapes:
    return shapely.shortest_line(np.asarray(starts), np.asarray(ends))


def _shapes(frame: pd.DataFrame, name: str, notes: Notes) -> tuple[Shapes, CRS | str | None]:
    """The shapes, and the CRS that the table itself states or implies."""
    if isinstance(frame, gpd.GeoDataFrame) and frame.geometry.notna().any():
        return frame.geometry.to_numpy(), frame.crs
    for column in _WKT_COLUMNS:
        if column in frame and _has_shapes(frame[column]):
            return _from_wkt(frame[column], name), None
    for pair in COORDINATE_COLUMNS:
        if set(pair) <= set(frame):
            return _from_coordinates(frame, pair, name, notes), WGS84 if pair in _DEGREE_COLUMNS else None
    return np.full(len(frame), None), None


def _has_shapes(cells: pd.Series) -> bool:
    """GMNS calls a zone's shape its `boundary`, which in other tables may be anything."""
    filled = cells[cells.notna() & (cells != "")]
    return len(filled) > 0 and (cells.name != "boundary" or "POLYGON" in str(filled.iloc[0]).upper())


def _from_wkt(cells: pd.Series, name: str) -> Shapes:
    with warnings.catch_warnings(action="ignore"):
        shapes = np.array([_shape(cell) for cell in cells], dtype=object)
    if (wrong := cells.notna() & (cells != "") & shapely.is_missing(shapes)).any():
        raise InputError(
            f"{name}: `{cells.name}` is not well-known text in row {listed(cells.index[wrong])}. "
            "Write it as POINT (x y), or use a GIS file: spreadsheets cut long cells short."
        )
    return shapes


def _shape(cell: object) -> shapely.Geometry | None:
    if isinstance(cell, shapely.Geometry):
        return cell
    try:
        return shapely.from_wkt(cell, on_invalid="ignore") if isinstance(cell, str) else None
    except NotImplementedError:
        return None


def _from_coordinates(frame: pd.DataFrame, pair: tuple[str, str], name: str, notes: Notes) -> Shapes:
    columns = [Column(axis, "number", "", "") for axis in pair]
    cells = pd.DataFrame(frame[list(pair)])
    if pair in _DEGREE_COLUMNS:
        cells = cells.assign(**{axis: as_degrees(cells[axis], longitude=axis == pair[0]) for axis in pair})
    table = conform(Source(name, cells), columns, notes)
    return _without(shapely.points(table.fillna(0).to_numpy()), table.isna().any(axis="columns").to_numpy())


def _without(shapes: Shapes, dropped: Bools) -> Shapes:
    kept = shapes.copy()
    kept[dropped] = None
    return kept


def _system(shapes: Shapes, stated: CRS | str | None, name: str, setting: str | None, notes: Notes) -> CRS:
    like_degrees = _in_degrees(shapes).all()
    # GeoJSON claims degrees whatever it holds, and so do columns named lon and lat.
    if stated is not None and (like_degrees or not CRS(stated).is_geographic):
        return CRS(stated)
    if setting is not None:
        try:
            return CRS(setting)
        except ProjError:
            raise InputError(f'network.crs = "{setting}" is not a known CRS. Write it as "EPSG:31982".') from None
    if not like_degrees:
        raise InputError(
            f"{name} has coordinates that are not longitude and latitude, such as "
            f"{shapely.get_coordinates(shapes)[~_in_degrees(shapes)][0].tolist()}. "
            'Correct them, or name their coordinate system in network.crs, such as "EPSG:31982".'
        )
    notes.warn(
        f"{name} states no coordinate system and was read as longitude and latitude. "
        f'Set network.crs = "{WGS84}" if that is right, or else the true system.'
    )
    return CRS(WGS84)


def _in_degrees(shapes: Shapes) -> Bools:
    return (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all(axis=1)


def _to_degrees(shapes: gpd.GeoSeries, crs: CRS, name: str) -> gpd.GeoSeries:
    fault = f"{name} has coordinates that cannot be placed on Earth in {crs.name}. Check them, and network.crs."
    try:
        with warnings.catch_warnings(action="ignore"):
            shapes = shapes.set_crs(crs).to_crs(WGS84)
    except (ProjError, shapely.errors.GEOSException) as error:
        raise InputError(fault) from error
    if not _in_degrees(shapes.to_numpy()).all():
        raise InputError(fault)
    return shapes
