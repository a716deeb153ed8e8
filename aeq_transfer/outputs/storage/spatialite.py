"""Spatial layers in a project's database, without the SpatiaLite extension.

GDAL writes them to a scratch database. Their rows, registration and triggers are then copied inside our transaction.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import geopandas as gpd

from aeq_transfer.inputs.database import has_table, quoted
from aeq_transfer.outputs.export.contents import described
from aeq_transfer.outputs.export.gdal import staging, write_layer
from aeq_transfer.outputs.transaction import insert
from aeq_transfer.schema.column import Column

_REGISTERS = tuple(f"geometry_columns{part}" for part in ("", "_auth", "_statistics", "_time", "_field_infos"))
_OPTIONS = {
    "dataset_options": {"SPATIALITE": "YES", "INIT_WITH_EPSG": "NO"},
    "layer_options": {"GEOMETRY_NAME": "geometry", "SPATIAL_INDEX": "NO", "LAUNDER": "NO"},
}


@contextmanager
def staged_layers(layers: Mapping[str, gpd.GeoDataFrame], project_database: Path) -> Iterator[Path]:
    with staging(project_database) as folder:
        for table, layer in layers.items():
            write_layer(layer.to_crs(4326), folder / "staged.sqlite", table, "SQLite", **_OPTIONS)
        yield folder / "staged.sqlite"


def attach_staged(database: sqlite3.Connection, staged: Path) -> None:
    """As `staged`. Attached once the transaction has begun, it is only read, and takes no part in the commit."""
    database.execute("ATTACH DATABASE ? AS staged", [str(staged)])


def copy_layer(database: sqlite3.Connection, table: str, columns: Iterable[Column], mark: str = "") -> None:
    """From `staged`. `mark` is a comment that stays in the table's definition, by which we know our own tables."""
    remove_layer(database, table)
    definitions = "SELECT sql FROM staged.sqlite_master WHERE tbl_name = ? AND type = ?"
    database.execute(database.execute(definitions, [table, "table"]).fetchall()[0][0].replace("(", f"({mark}", 1))
    database.execute(f"INSERT INTO main.{quoted(table)} SELECT * FROM staged.{quoted(table)}")
    for register in _registers(database):
        rows = database.execute(f"SELECT * FROM staged.{register} WHERE f_table_name = ?", [table])
        for row in rows.fetchall():
            insert(database, register, **{field[0]: value for field, value in zip(rows.description, row, strict=True)})
    # The triggers call SpatiaLite's functions, so no row can be added after them.
    for (trigger,) in database.execute(definitions, [table, "trigger"]).fetchall():
        database.execute(trigger)
    fields = {name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [table])}
    for column in columns:
        if column.name in fields:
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
