"""Runs in a plain folder: each is one GeoPackage, as exported, plus two tables that a GIS does not show."""

import zlib
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from aeq_transfer.arrays import Floats, in_order
from aeq_transfer.files import check_replaceable, writing
from aeq_transfer.inputs.database import connect, has_table, read_table
from aeq_transfer.outputs.export.contents import contents_of
from aeq_transfer.outputs.export.geopackage import RUN_TABLE, check_ours, remove_geopackage, writing_geopackage
from aeq_transfer.outputs.storage.manifest import Manifest, manifest_of, restore
from aeq_transfer.outputs.storage.names import PREFIX
from aeq_transfer.schema.run import Run

_CELL = "<f8"
_HEADER_BYTES = (8, 40, 56, 56, 72)
"""What comes before the WKB of a GeoPackage geometry, for each kind of envelope that bits 1-3 of its flags can name."""


def names(folder: Path) -> list[str]:
    return [file.stem.removeprefix(PREFIX) for file in folder.glob(f"{PREFIX}*.gpkg")]


def manifest(folder: Path, name: str) -> str | None:
    if not _file(folder, name).is_file():
        return None
    with connect(_file(folder, name)) as database:
        if not has_table(database, RUN_TABLE):
            return None
        return "".join(text for (text,) in database.execute(f"SELECT manifest FROM {RUN_TABLE}"))


def load(folder: Path, name: str, manifest: Manifest) -> Run:
    path = _file(folder, name)
    with connect(path) as database:
        rows = database.execute("SELECT name, zones, cells FROM transfer_matrices")
        matrices = {core: _unpacked(cells, zones) for core, zones, cells in rows}
    return restore(
        manifest, lambda layer: _read_layer(path, layer), {core: matrices[core] for core in manifest["matrices"]}
    )


def save(run: Run, folder: Path, name: str, save_id: str) -> Path:
    path = _file(folder, name)
    with writing_geopackage(contents_of(run), path) as database:
        database.execute("BEGIN")
        database.execute(f"CREATE TABLE {RUN_TABLE} (manifest TEXT NOT NULL)")
        database.execute(f"INSERT INTO {RUN_TABLE} VALUES (?)", [manifest_of(run, save_id)])
        database.execute("CREATE TABLE transfer_matrices (name TEXT PRIMARY KEY, zones INTEGER, cells BLOB)")
        packed = in_order(_packed, list(run.matrices.values()))
        for (core, matrix), cells in zip(run.matrices.items(), packed, strict=True):
            database.execute("INSERT INTO transfer_matrices VALUES (?, ?, ?)", [core, len(matrix), cells])
        database.commit()
    return path


def delete(folder: Path, name: str) -> bool:
    path = _file(folder, name)
    if manifest(folder, name) is None:
        return False
    with writing(path):
        check_replaceable(path)
        check_ours(path)
        remove_geopackage(path)
    return True


def _file(folder: Path, name: str) -> Path:
    return folder / f"{PREFIX}{name}.gpkg"


def _read_layer(path: Path, name: str) -> gpd.GeoDataFrame:
    """Read without GDAL, which cannot be given every path, and cannot open the file after an interrupted save."""
    table = read_table(path, name)
    shapes = [blob[_HEADER_BYTES[blob[3] >> 1 & 7] :] if isinstance(blob, bytes) else None for blob in table["geom"]]
    return gpd.GeoDataFrame(table, geometry=shapely.from_wkb(shapes, on_invalid="fix"))


def _packed(matrix: Floats) -> bytes:
    """Only runs of zeros repeat, and looking for anything else takes several times as long."""
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return packer.compress(np.ascontiguousarray(matrix, _CELL).data) + packer.flush()


def _unpacked(cells: bytes, zones: int) -> Floats:
    try:
        return np.frombuffer(zlib.decompress(cells), dtype=_CELL).reshape(zones, zones).astype(np.float64)
    except zlib.error as error:
        raise ValueError("a matrix cannot be read") from error
