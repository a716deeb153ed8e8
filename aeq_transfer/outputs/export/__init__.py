"""A run as files for other programs. The file's extension chooses the format."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.errors import InputError
from aeq_transfer.files import check_replaceable, move_into_place, replacing, writing
from aeq_transfer.outputs.export.contents import Contents, contents_of
from aeq_transfer.outputs.export.gdal import staging, write_layer
from aeq_transfer.outputs.export.geopackage import write_geopackage
from aeq_transfer.outputs.export.omx import write_omx
from aeq_transfer.outputs.export.shapefile import for_shapefiles
from aeq_transfer.outputs.export.spreadsheets import write_csv, write_excel
from aeq_transfer.schema.run import Run

FORMATS = (".gpkg", ".geojson", ".shp", ".parquet", ".csv", ".xlsx", ".omx")
_SHAPEFILE_INDEXES = (".qix", ".sbn", ".sbx")


def check_format(path: Path | str) -> str:
    """The extension of `path`, if it can be exported. Worth asking before a long search."""
    if (extension := Path(path).suffix.lower()) not in FORMATS:
        raise InputError(f"Cannot export to {path}: end the file's name with one of {', '.join(FORMATS)}.")
    with writing(Path(path)):
        file = next(filter(Path.is_file, Path(path).expanduser().parents), None)
    if file:
        raise InputError(f"Cannot export to {path}: {file} is a file, not a folder. Choose another place.")
    return extension


@progress.step("Exporting")
def export_run(
    run: Run, path: Path | str, *, crs: Any = None, extra_layers: Mapping[str, gpd.GeoDataFrame] | None = None
) -> list[Path]:
    """Returns the files written. Formats that hold one table give `<stem>_sites`, `<stem>_links` and so on."""
    path, extension = Path(path).expanduser(), check_format(path)
    contents = contents_of(run, crs, extra_layers)
    if extension == ".gpkg":
        write_geopackage(contents, path)
    elif extension == ".xlsx":
        with replacing(path) as scratch:
            write_excel(contents, scratch)
    elif extension == ".omx":
        if not run.matrices:
            raise InputError(f"Cannot export to {path}: the run has no matrices.")
        with replacing(path) as scratch:
            write_omx(run.matrices, run.layers["zones"]["zone_id"], scratch)
    else:
        return _write_files(for_shapefiles(contents) if extension == ".shp" else contents, path, extension)
    return [path]


def _write_files(contents: Contents, path: Path, extension: str) -> list[Path]:
    """No file is replaced until all are written."""
    with staging(path) as folder:
        written = [_write_table(table, folder / f"{name}{extension}") for name, table in contents.items()]
        targets = {file: path.with_name(f"{path.stem}_{file.name}") for file in folder.iterdir()}
        for target in targets.values():
            check_replaceable(target)
        for file, target in targets.items():
            move_into_place(file, target)
            # An index that a GIS built for the earlier Shapefile would hide features of this one.
            for index in _SHAPEFILE_INDEXES if file.suffix == ".shp" else ():
                target.with_suffix(index).unlink(missing_ok=True)
    return [targets[file] for file in written]


def _write_table(table: pd.DataFrame, path: Path) -> Path:
    if path.suffix == ".parquet":
        table.to_parquet(path, index=False)
    elif path.suffix == ".csv" or not isinstance(table, gpd.GeoDataFrame):
        path = path.with_suffix(".csv")
        write_csv(table, path)
    else:
        write_layer(table, path, path.stem, "GeoJSON" if path.suffix == ".geojson" else "ESRI Shapefile")
    return path
