"""Reads a project's SQLite databases without changing them, and without SpatiaLite."""

import hashlib
import os
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import quote

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.locations import PROJECT_DATABASE as PROJECT_DATABASE
from aeq_transfer.inputs.locations import gdal_path
from aeq_transfer.native import gc_paused

TRANSIT_DATABASE = "public_transport.sqlite"
CANDIDATES_LAYER = "transfer_candidates"
LOCK_WAIT_SECONDS = 5.0


def is_project(folder: Path) -> bool:
    return (folder / PROJECT_DATABASE).is_file()


@contextmanager
def connect(path: Path) -> Iterator[sqlite3.Connection]:
    """A read-only connection that sees one state of the database. SQLite's errors become InputError."""
    if not path.is_file():
        raise InputError(f"{path} does not exist. Check the path, or restore the file.")
    try:
        with ExitStack() as stack:
            try:
                connection = _begin(path, "ro", stack)
            except sqlite3.OperationalError as error:
                if error_code(error) not in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN):
                    raise
                connection = _begin(_scratch_copy(path, stack), "rw", stack)
            yield connection
    except sqlite3.Error as error:
        raise InputError(_explain(path, error)) from error


def table_names(path: Path) -> set[str]:
    """The database's tables and views, in lower case."""
    with connect(path) as connection:
        rows = connection.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        return {name.lower() for (name,) in rows}


@gc_paused()
def read_table(path: Path, table: str) -> pd.DataFrame:
    """A table with lower-case column names and 64-bit ids: a GeoDataFrame, in the table's own CRS, if it is spatial."""
    with connect(path) as connection:
        if not has_table(connection, table):
            raise InputError(f"{path} has no table `{table}`. Check the name, and that the file is complete.")
        frame = _cells(connection, f"SELECT * FROM {quoted(table)}")
        column, crs = _geometry_column(connection, table)
        if column not in frame:
            return _typed(frame)
        shapes = _shapes(frame.pop(column), path, table)
    return gpd.GeoDataFrame(_typed(frame), geometry=shapes, crs=crs)


def digest_of(path: Path, tables: Iterable[str]) -> str | None:
    """Stands for the content of some tables, whatever else is in the file. None before SQLite 3.36."""
    if not hasattr(sqlite3.Connection, "serialize"):
        return None
    with connect(path) as connection:
        connection.execute("PRAGMA query_only = OFF")  # The file itself is open for reading only.
        connection.execute("ATTACH DATABASE ':memory:' AS copied")
        # A copy, since rows that pass through Python would take half as long as reading them does.
        present = [table for table in tables if has_table(connection, table)]
        for table in present:
            connection.execute(f"CREATE TABLE copied.{quoted(table)} AS SELECT * FROM main.{quoted(table)}")
        digest = hashlib.sha256(connection.serialize(name="copied"))
        digest.update(repr([_geometry_column(connection, table) for table in present]).encode())
    return digest.hexdigest()


def has_rows(path: Path, table: str) -> bool:
    """False too if there is no such file or table."""
    if not path.is_file():
        return False
    with connect(path) as connection:
        return has_table(connection, table) and bool(connection.execute(f"SELECT 1 FROM {quoted(table)}").fetchone())


def mode_names(path: Path) -> dict[str, str]:
    """The project's name for each letter of the links' `modes`."""
    with connect(path) as connection:
        rows = connection.execute("SELECT mode_id, mode_name FROM modes") if has_table(connection, "modes") else []
        return {str(letter): str(name) for letter, name in rows}


def has_table(connection: sqlite3.Connection, table: str) -> bool:
    return bool(connection.execute("SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE", [table]).fetchone())


def quoted(name: str) -> str:
    """A table's or column's name as SQL."""
    return '"' + name.replace('"', '""') + '"'


def error_code(error: sqlite3.Error) -> int:
    """SQLite's primary code, or 0 for an error that Python's own module raised."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _begin(path: Path, mode: str, stack: ExitStack) -> sqlite3.Connection:
    # The empty authority keeps Windows network paths valid; quoting protects #, ? and %.
    location = quote(os.fsencode(path.absolute().as_posix()), safe="/:")
    uri = f"file://{'' if location.startswith('/') else '/'}{location}?mode={mode}"
    connection = stack.enter_context(closing(sqlite3.connect(uri, uri=True, timeout=LOCK_WAIT_SECONDS)))
    connection.text_factory = _lenient
    connection.execute("PRAGMA query_only = ON")
    connection.execute("BEGIN")
    connection.execute("SELECT count(*) FROM sqlite_master").fetchall()
    return connection


def _lenient(raw: bytes) -> str:
    return raw.decode("utf-8", "replace")


def _cells(connection: sqlite3.Connection, query: str) -> pd.DataFrame:
    """SQLite's own decoding of text is much the quicker, but stops at a bad byte."""
    try:
        connection.text_factory = str
        rows = (cursor := connection.execute(query)).fetchall()
    except sqlite3.OperationalError:
        connection.text_factory = _lenient
        rows = (cursor := connection.execute(query)).fetchall()
    connection.text_factory = _lenient
    names = [column[0].lower() for column in cursor.description]
    cells = np.fromiter(chain.from_iterable(rows), object, len(rows) * len(names)).reshape(-1, len(names))
    return pd.DataFrame(cells, columns=names, dtype=object, copy=False)


def _scratch_copy(path: Path, stack: ExitStack) -> Path:
    """An interrupted write must be rolled back before reading, and a reader may not do that to the user's file."""
    try:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        for name in (path.name, f"{path.name}-journal", f"{path.name}-wal"):
            if path.with_name(name).exists():
                shutil.copyfile(path.with_name(name), folder / name)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its permissions.") from error
    return folder / path.name


def _explain(path: Path, error: sqlite3.Error) -> str:
    code = error_code(error)
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return f"{path} is locked by another program. Save or stop the edits in QGIS or AequilibraE, then try again."
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return f"{path} is truncated or damaged ({error}). Copy it again, or restore it from a backup."
    return f"{path} cannot be read ({error}). Check that it is a complete AequilibraE database."


def _geometry_column(connection: sqlite3.Connection, table: str) -> tuple[str | None, CRS | None]:
    if not has_table(connection, "geometry_columns"):
        return None, None
    query = "SELECT lower(f_geometry_column), srid FROM geometry_columns WHERE lower(f_table_name) = ?"
    column, srid = connection.execute(query, (table.lower(),)).fetchone() or (None, None)
    try:
        return column, CRS.from_epsg(srid) if srid else None
    except CRSError:
        return column, None


def _shapes(blobs: pd.Series, path: Path, table: str) -> Any:
    """After its 39-byte header, a plain SpatiaLite blob has WKB's layout. GDAL decodes any other kind."""
    try:
        return shapely.from_wkb([blob and blob[1:2] + blob[39:-1] for blob in blobs.tolist()])
    except (shapely.errors.GEOSException, TypeError):
        import pyogrio
        from pyogrio.errors import DataLayerError, DataSourceError
    try:
        with warnings.catch_warnings(action="ignore"), gdal_path(path) as plain:
            return pyogrio.read_dataframe(plain, layer=table, columns=[], on_invalid="fix").geometry.to_numpy()
    except (DataSourceError, DataLayerError, OSError) as error:
        raise InputError(f"{path}: the geometry of `{table}` cannot be read ({error}). Repair it in QGIS.") from error


def _typed(frame: pd.DataFrame) -> pd.DataFrame:
    """SQLite types cells, not columns: numbers with nulls, and columns of nulls alone, become floats."""
    frame = frame.infer_objects()
    for name in frame.columns[frame.dtypes == np.dtype(object)]:
        if pd.api.types.infer_dtype(frame[name].dropna()) in ("empty", "integer", "floating", "mixed-integer-float"):
            frame[name] = frame[name].astype(float)
    return frame
