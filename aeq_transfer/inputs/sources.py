"""Gets a table, not yet checked, from a file, a project or a frame."""

import json
import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs import database
from aeq_transfer.inputs.locations import gdal_path
from aeq_transfer.inputs.numbers import with_numbers
from aeq_transfer.inputs.sheets import CSV_SUFFIXES, EXCEL_SUFFIXES, Sheet, read_sheet
from aeq_transfer.inputs.spelling import plain_name, suggestion
from aeq_transfer.inputs.text import read_text
from aeq_transfer.schema.column import Column

_SHAPEFILE_NAME_LENGTH = 10


@dataclass(frozen=True)
class Source:
    name: str
    """What messages call the table."""
    frame: pd.DataFrame
    """Plain column names, numbers as numbers, and row numbers as index. A GeoDataFrame if it came with geometry."""


def from_file(path: Path, role: str, columns: Sequence[Column], layer: str | None = None) -> Source:
    """`role` is what the table holds, such as `zones`: a layer or sheet of that name is taken before any other."""
    suffix, known = path.suffix.lower(), [column.name for column in columns]
    if path.is_dir() and suffix != ".gdb":
        raise InputError(f"{path} is a folder. Name the file in it that holds the {role}.")
    if suffix in CSV_SUFFIXES + EXCEL_SUFFIXES:
        return from_sheet(read_sheet(path, known, layer, role), columns)
    if suffix == ".xls":
        raise InputError(f"{path.name} is in Excel's old format. Save it as .xlsx or CSV.")
    try:
        with warnings.catch_warnings(action="ignore"):
            if suffix in (".parquet", ".geoparquet"):
                frame = _read_parquet(path)
            elif suffix in (".geojson", ".json"):
                frame = _read_geojson(path)
            else:
                frame = _read_gis(path, role, known, layer)
    except InputError:
        raise
    except Exception as error:  # GDAL, GEOS, PROJ and Arrow each have errors of their own for a damaged file.
        cause = "damaged, or of an unknown format" if "not recognized" in str(error) else str(error)[:200]
        raise InputError(f"{path.name} cannot be read ({cause}). Save it again as GeoPackage or CSV.") from error
    return from_frame(frame, path.name, columns)


def from_sheet(sheet: Sheet, columns: Sequence[Column]) -> Source:
    return _source(sheet.table([column.name for column in columns]), sheet.name, columns, sheet.delimiter)


def from_project(folder: Path, table: str, columns: Sequence[Column]) -> Source:
    frame = database.read_table(folder / database.PROJECT_DATABASE, table)
    return from_frame(frame.drop(columns="ogc_fid", errors="ignore"), f"The project's `{table}`", columns)


def from_frame(frame: pd.DataFrame, name: str, columns: Sequence[Column]) -> Source:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} must be a DataFrame or GeoDataFrame, not {type(frame).__name__}.")
    missing = {column.name for column in columns} - {plain_name(label) for label in frame.columns}
    frame = frame.reset_index(drop=not missing & {plain_name(level) for level in frame.index.names})
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return _source(frame, name, columns)


def _source(frame: pd.DataFrame, name: str, columns: Sequence[Column], delimiter: str = "") -> Source:
    shapes = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
        shapes = frame.geometry.array
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    names = pd.Index([_full_name(plain_name(label), columns) for label in frame.columns])
    if names.has_duplicates:
        raise InputError(f"{name} has several columns named {listed(names[names.duplicated()].unique())}. Keep one.")
    text = [column.name for column in columns if column.type == "text"]
    frame = with_numbers(frame.set_axis(names, axis="columns"), text=[*text, "name"], delimiter=delimiter)
    return Source(name, frame if shapes is None else gpd.GeoDataFrame(frame, geometry=shapes))


def _full_name(name: str, columns: Sequence[Column]) -> str:
    """A Shapefile cuts `max_capacity` to `max_capaci`."""
    return next((column.name for column in columns if column.name[:_SHAPEFILE_NAME_LENGTH] == name), name)


def _read_parquet(path: Path) -> pd.DataFrame:
    with path.open("rb") as file:
        try:
            return gpd.read_parquet(file)
        except ValueError:
            return pd.read_parquet(file)


def _read_geojson(path: Path) -> pd.DataFrame:
    """GDAL knows only UTF-8, and leaves out a malformed feature in silence."""
    text = read_text(path)
    expected = len(json.loads(text).get("features", [None]))
    frame = pyogrio.read_dataframe(text.encode(), on_invalid="fix")
    if len(frame) < expected:
        raise ValueError(f"{expected - len(frame)} of its {expected} features are malformed")
    return frame


def _read_gis(path: Path, role: str, known: Collection[str], layer: str | None) -> pd.DataFrame:
    with gdal_path(path) as plain:
        layer = _choose_layer(path.name, plain, role, known, layer)
        if path.suffix.lower() == ".sqlite":
            return database.read_table(path, layer)
        frame = pyogrio.read_dataframe(plain, layer=layer, fid_as_index=True, on_invalid="fix")
        # A GeoPackage may keep the table's own id as its feature id.
        return frame.rename_axis(pyogrio.read_info(plain, layer=layer)["fid_column"] or None)


def _choose_layer(name: str, path: Path, role: str, known: Collection[str], layer: str | None) -> str:
    layers = {str(title).lower(): str(title) for title, _ in pyogrio.list_layers(path)}
    if layer is not None and layer.lower() not in layers:
        raise InputError(f"{name} has no layer `{layer}`, only {listed(layers)}.{suggestion(layer, layers)}")
    if match := layers.get((layer or role).lower()):
        return match
    fields = {title: pyogrio.read_info(path, layer=title)["fields"] for title in layers.values()}
    scores = {title: len({plain_name(field) for field in fields[title]} & set(known)) for title in fields}
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) != 1:
        remedy = "Set sites.layer" if role == "sites" else f"Name the right one `{role}`"
        raise InputError(f"{name} has {len(best)} layers that may hold the {role}: {listed(best)}. {remedy}.")
    return best[0]
