"""Spatial layers in a project's database, in SpatiaLite's format but without its extension.

GDAL cannot write inside our transaction, and a scratch database to copy from would double the time of a save.
"""

import sqlite3
import struct
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.inputs.database import has_table, quoted
from aeq_transfer.outputs.export.contents import described, geometry_type
from aeq_transfer.outputs.transaction import insert
from aeq_transfer.schema.column import Column

_REGISTERS = tuple(f"geometry_columns{part}" for part in ("", "_auth", "_statistics", "_time", "_field_infos"))
_TYPES = "Geometry Point LineString Polygon MultiPoint MultiLineString MultiPolygon GeometryCollection".split()  # noqa: SIM905
"""In the order of their numbers in WKB."""
_FIELD_TYPES = {"b": "INTEGER_BOOLEAN", "i": "BIGINT", "u": "BIGINT", "f": "FLOAT"}
_SRID = 4326
_MOST_VALUES = 999
"""In one statement, on any SQLite. A statement for each row would take twice as long."""
_NOW = "strftime('%Y-%m-%dT%H:%M:%fZ', 'now')"


def write_layer(
    database: sqlite3.Connection, table: str, layer: gpd.GeoDataFrame, columns: Iterable[Column], mark: str = ""
) -> None:
    """`mark` is a comment that stays in the table's definition, by which we know our own tables."""
    remove_layer(database, table)
    shapes, kind = layer.geometry.to_crs(_SRID).to_numpy(), geometry_type(layer, table) or "Geometry"
    fields = layer.drop(columns=layer.geometry.name)
    types = {str(name): _FIELD_TYPES.get(dtype.kind, "VARCHAR") for name, dtype in fields.dtypes.items()}
    types["geometry"] = kind.upper()
    declared = ", ".join(f"{quoted(name)} {own}" for name, own in types.items())
    name = f"main.{quoted(table)}"
    database.execute(f'CREATE TABLE {name} ({mark} "OGC_FID" INTEGER PRIMARY KEY AUTOINCREMENT, {declared})')
    rows = zip(*(_cells(values) for _, values in fields.items()), _blobs(shapes, _TYPES.index(kind)), strict=True)
    marks = f"(NULL{', ?' * len(types)})"
    while some := list(islice(rows, max(_MOST_VALUES // len(types), 1))):
        database.execute(f"INSERT INTO {name} VALUES {', '.join([marks] * len(some))}", list(chain.from_iterable(some)))
    _register(database, table, shapes, _TYPES.index(kind))
    # The triggers call SpatiaLite's functions, so no row can be added after them.
    _add_triggers(database, table)
    for column in columns:
        if column.name in types:
            row = {"name_table": table, "attribute": column.name, "description": described(column)}
            insert(database, "attributes_documentation", **row)


def remove_layer(database: sqlite3.Connection, table: str) -> None:
    """Removes the table, its registration, and the spatial index that a GIS may have added."""
    indexed = "SELECT 1 FROM geometry_columns WHERE f_table_name = ? AND spatial_index_enabled = 1"
    if database.execute(indexed, [table]).fetchone():
        database.execute(f"DROP TABLE IF EXISTS main.{quoted(f'idx_{table}_geometry')}")
    database.execute(f"DROP TABLE IF EXISTS main.{quoted(table)}")
    for register in reversed(_registers(database)):
        database.execute(f"DELETE FROM {register} WHERE f_table_name = ?", [table])
    database.execute("DELETE FROM attributes_documentation WHERE name_table = ?", [table])


def _registers(database: sqlite3.Connection) -> list[str]:
    return [register for register in _REGISTERS if has_table(database, register)]


def _cells(values: pd.Series) -> list[Any]:
    """SQLite stores NaN as a null."""
    if values.dtype.kind not in _FIELD_TYPES:
        values = values.astype("str")
    plain = isinstance(values.dtype, np.dtype)
    return list((values.to_numpy() if plain else values.to_numpy(object, na_value=None)).tolist())


def _blobs(shapes: np.ndarray, kind: int) -> list[bytes | None]:
    """A header with the bounds, then WKB in which a marker stands for the byte order of each part."""

    def wkb(some: np.ndarray) -> list[bytes]:
        return list(shapely.to_wkb(some, output_dimension=2, byte_order=1))

    shapes, in_parts = shapes.copy(), kind >= _TYPES.index("MultiPoint")
    shapes[shapely.is_empty(shapes)] = None
    bodies, own = wkb(shapes), shapely.get_type_id(shapes)
    for row in np.flatnonzero(own >= (0 if in_parts else shapely.GeometryType.MULTIPOINT)):
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        count = struct.pack("<BII", 1, kind or bodies[row][1], len(parts))
        bodies[row] = b"\x69".join([count, *(part[1:] for part in wkb(parts))])
    start, boxes = struct.pack("<BBi", 0, 1, _SRID), shapely.bounds(shapes).astype("<f8").view("V32").ravel().tolist()
    return [body and b"%b%b\x7c%b\xfe" % (start, box, body[1:]) for box, body in zip(boxes, bodies, strict=True)]


def _register(database: sqlite3.Connection, table: str, shapes: np.ndarray, kind: int) -> None:
    (now,) = database.execute(f"SELECT {_NOW}").fetchone()
    bounds = shapely.total_bounds(shapes).tolist() if shapely.get_num_coordinates(shapes).any() else [None] * 4
    extent = zip(("extent_min_x", "extent_min_y", "extent_max_x", "extent_max_y"), bounds, strict=True)
    rows: tuple[dict[str, object], ...] = (
        {"geometry_type": kind, "coord_dimension": 2, "srid": _SRID, "spatial_index_enabled": 0},
        {"read_only": 0, "hidden": 0},
        {"last_verified": now, "row_count": len(shapes), **dict(extent)},
        {"last_insert": now},
    )
    for register, row in zip(_REGISTERS, rows, strict=False):
        if has_table(database, register):
            insert(database, register, f_table_name=table, f_geometry_column="geometry", **row)


def _add_triggers(database: sqlite3.Connection, table: str) -> None:
    """Under SpatiaLite's names. In a GIS they refuse the wrong kind of geometry, and date each edit."""
    own = f"f_table_name = '{table}' AND f_geometry_column = 'geometry'"
    fits = f"SELECT 1 FROM geometry_columns WHERE {own} AND GeometryConstraints(NEW.geometry, geometry_type, srid) = 1"
    refuse = f"SELECT RAISE(ROLLBACK, '{table} cannot hold this type of geometry or CRS') WHERE NOT EXISTS ({fits})"
    triggers = {"ggi": ("BEFORE INSERT", refuse), "ggu": ("BEFORE UPDATE OF geometry", refuse)}
    for edit in ("insert", "update", "delete"):
        dated = f"UPDATE geometry_columns_time SET last_{edit} = {_NOW} WHERE {own}"
        triggers[f"tm{edit[0]}"] = f"AFTER {edit.upper()}", dated
    for prefix, (event, action) in triggers.items():
        name = quoted(f"{prefix}_{table}_geometry")
        database.execute(f"CREATE TRIGGER main.{name} {event} ON {quoted(table)} FOR EACH ROW BEGIN {action}; END")
