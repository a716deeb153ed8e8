"""A GeoPackage that QGIS opens already styled."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import geopandas as gpd
import pandas as pd

from aeq_transfer.errors import SaveError, listed
from aeq_transfer.files import move_into_place
from aeq_transfer.inputs.database import has_table
from aeq_transfer.outputs.export.contents import Contents
from aeq_transfer.outputs.export.gdal import staging, write_layer
from aeq_transfer.outputs.transaction import LOCKED, connect, explained

_MARK = "Written by aeq_transfer"
_STYLES = "layer_styles"
RUN_TABLE = "transfer_run"
"""The table that a saved run has and an export lacks."""
# QGIS 3.22's GDAL warns about the later versions, and we use nothing that they add.
_VERSION = {"VERSION": "1.2"}


def write_geopackage(contents: Contents, path: Path) -> None:
    with writing_geopackage(contents, path):
        pass


@contextmanager
def writing_geopackage(contents: Contents, path: Path) -> Iterator[sqlite3.Connection]:
    """Gives the new file for more tables to be added. It replaces `path` if the block succeeds."""
    with staging(path) as folder, explained(path):
        check_ours(path)
        staged = folder / "staged.gpkg"
        for name, table in (contents | _styles(contents)).items():
            write_layer(table, staged, name, "GPKG", dataset_options=_VERSION, layer_options={"DESCRIPTION": _MARK})
        with connect(staged) as database:
            yield database
            if not has_table(database, RUN_TABLE):
                _check_no_run(path)
        _install(staged, path)


def check_ours(path: Path) -> None:
    """One GeoPackage can hold a whole study, so a file with anyone else's layers is never replaced or deleted."""
    if not _is_database(path):
        return
    with explained(path), connect(path) as database:
        query = "SELECT table_name FROM gpkg_contents WHERE description IS NOT ?"
        if has_table(database, "gpkg_contents"):
            others = [name for (name,) in database.execute(query, [_MARK]) if name != _STYLES]
        else:
            others = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    if others:
        raise SaveError(
            f"{path} holds layers that aeq_transfer did not write ({listed(others)}), so it is left as it is. "
            "Choose another name, or move that file."
        )


def remove_geopackage(path: Path) -> None:
    path.unlink(missing_ok=True)
    _remove_journals(path)


def _remove_journals(path: Path) -> None:
    for suffix in ("-wal", "-shm", "-journal"):
        Path(f"{path}{suffix}").unlink(missing_ok=True)


def _check_no_run(path: Path) -> None:
    if _is_database(path):
        with connect(path) as database:
            if has_table(database, RUN_TABLE):
                raise SaveError(f"{path} is a saved run, which an export would destroy. Choose another name.")


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(15) == b"SQLite format 3"


def _install(staged: Path, path: Path) -> None:
    if not _is_database(path):
        # SQLite would apply a journal left by a deleted file of this name to the new one.
        _remove_journals(path)
        move_into_place(staged, path)
        return

    def stop_if_locked(status: int, _remaining: int, _total: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise SaveError(f"Cannot write {path}: {LOCKED}")

    # QGIS may have the file open. Renaming over it fails on Windows, and elsewhere pairs the new file with the old
    # one's write-ahead log. SQLite's backup is one transaction that respects other programs' locks.
    with connect(staged) as source, connect(path) as target:
        source.backup(target, progress=stop_if_locked)


def _styles(contents: Contents) -> Contents:
    """The table in which QGIS looks for each layer's default style."""
    rows = []
    for name, layer in contents.items():
        if not isinstance(layer, gpd.GeoDataFrame):
            continue
        as_points = name == "zones" and len(layer) and (layer.geom_type == "Point").all()
        look = "zones_points" if as_points else "lines" if name == "routes" else name
        style = files("aeq_transfer") / "qgis_plugin" / "styles" / f"{look}.qml"
        if style.is_file():
            rows.append(
                {
                    "f_table_catalog": "",
                    "f_table_schema": "",
                    "f_table_name": name,
                    "f_geometry_column": "geom",
                    "styleName": name,
                    "styleQML": style.read_text(encoding="utf-8"),
                    "styleSLD": "",
                    "useAsDefault": True,
                    "description": _MARK,
                    "owner": "",
                    "ui": "",
                    "update_time": pd.Timestamp.now("UTC").floor("s"),
                }
            )
    return {_STYLES: pd.DataFrame(rows)} if rows else {}
