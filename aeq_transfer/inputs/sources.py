"""Gets a table, not yet checked, from a file, a project or a frame."""

import json
import warnings
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs import database
from aeq_transfer.inputs.amounts import amounts_of
from aeq_transfer.inputs.column_names import Layout, with_our_names
from aeq_transfer.inputs.ids import rounded
from aeq_transfer.inputs.link_formats import LAYER_NAMES, known_names, usual_names
from aeq_transfer.inputs.locations import gdal_path
from aeq_transfer.inputs.numbers import with_numbers
from aeq_transfer.inputs.sheets import CSV_SUFFIXES, EXCEL_SUFFIXES, Sheet, read_sheet
from aeq_transfer.inputs.spelling import plain_name, suggestion
from aeq_transfer.inputs.text import decode, read_text
from aeq_transfer.native import gc_paused
from aeq_transfer.schema.column import Column

_LABELS = ("name", "geometry", "wkt", "allowed_uses", "highway")
"""Columns that are text even where they look like numbers."""


@dataclass(frozen=True)
class Source:
    name: str
    """What messages call the table."""
    frame: pd.DataFrame
    """Plain column names, numbers as numbers, and row numbers as index. A GeoDataFrame if it came with geometry."""
    layout: Layout = field(default_factory=Layout)
    remarks: tuple[str, ...] = ()
    """Warnings from reading it."""
    path: Path | None = None
    foreign: bool = False
    """Whether it has the columns of another program's format, such as GMNS, in place of ours."""


def known_columns(columns: Sequence[Column], layout: Layout) -> set[str]:
    """The names by which to tell the table's header, sheet or layer."""
    return {*(column.name for column in columns), *layout.renamed.values(), *known_names(layout.role)}


@gc_paused()
def from_file(
    path: Path, role: str, columns: Sequence[Column], layer: str | None = None, layout: Layout | None = None
) -> Source:
    """`role` is what the table holds, such as `zones`: a layer or sheet of that name is taken before any other."""
    layout = layout or Layout(role)
    suffix, known = path.suffix.lower(), known_columns(columns, layout)
    remarks: list[str] = []
    if path.is_dir() and suffix != ".gdb":
        raise InputError(f"{path} is a folder. Name the file in it that holds the {role}.")
    if suffix in CSV_SUFFIXES + EXCEL_SUFFIXES:
        return replace(from_sheet(read_sheet(path, known, layer, role), columns, layout), path=path)
    if suffix == ".xls":
        raise InputError(f"{path.name} is in Excel's old format. Save it as .xlsx or CSV.")
    try:
        with warnings.catch_warnings(action="ignore"):
            if suffix in (".parquet", ".geoparquet"):
                frame = _read_parquet(path)
            elif suffix in (".geojson", ".json"):
                frame = _read_geojson(path, remarks)
            else:
                frame = _read_gis(path, role, known, layer, remarks)
    except InputError:
        raise
    except Exception as error:  # GDAL, GEOS, PROJ and Arrow each have errors of their own for a damaged file.
        cause = "damaged, or of an unknown format" if "not recognized" in str(error) else str(error)[:200]
        raise InputError(f"{path.name} cannot be read ({cause}). Save it again as GeoPackage or CSV.") from error
    return replace(from_frame(frame, path.name, columns, layout), remarks=tuple(remarks), path=path)


def from_sheet(sheet: Sheet, columns: Sequence[Column], layout: Layout) -> Source:
    source = _source(sheet.table(known_columns(columns, layout)), sheet.name, columns, layout, sheet.delimiter)
    return replace(source, remarks=sheet.remarks)


def from_project(folder: Path, table: str, columns: Sequence[Column], layout: Layout | None = None) -> Source:
    frame = database.read_table(folder / database.PROJECT_DATABASE, table)
    return from_frame(frame.drop(columns="ogc_fid", errors="ignore"), f"The project's `{table}`", columns, layout)


def from_frame(frame: pd.DataFrame, name: str, columns: Sequence[Column], layout: Layout | None = None) -> Source:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} must be a DataFrame or GeoDataFrame, not {type(frame).__name__}.")
    layout = layout or Layout()
    missing = known_columns(columns, layout) - {plain_name(label) for label in frame.columns}
    frame = frame.reset_index(drop=not missing & {plain_name(level) for level in frame.index.names})
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return _source(frame, name, columns, layout)


def _source(frame: pd.DataFrame, name: str, columns: Sequence[Column], layout: Layout, delimiter: str = "") -> Source:
    shapes = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
        shapes = frame.geometry.array
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    frame = with_our_names(frame, name, columns, layout)
    usual = usual_names(frame.columns, layout.role)
    frame = frame.assign(**{ours: frame[theirs] for ours, theirs in usual.items()})
    text = [
        column.name
        for column in columns
        if column.type == "text" or (column.type == "id" and column.name in frame and rounded(frame[column.name]))
    ]
    amounts = amounts_of(columns, frame.columns)
    frame = with_numbers(frame, text=[*text, *_LABELS], delimiter=delimiter, amounts=amounts)
    frame = frame if shapes is None else gpd.GeoDataFrame(frame, geometry=shapes)
    return Source(name, frame, layout, foreign=bool(usual))


def _read_parquet(path: Path) -> pd.DataFrame:
    with path.open("rb") as file:
        try:
            return gpd.read_parquet(file)
        except ValueError:
            return pd.read_parquet(file)


def _read_geojson(path: Path, remarks: list[str]) -> pd.DataFrame:
    """GDAL knows only UTF-8, and leaves out a malformed feature in silence."""
    import pyogrio

    text = read_text(path, remarks)
    expected = len(json.loads(text).get("features", [None]))
    frame = pyogrio.read_dataframe(text.encode(), on_invalid="fix")
    if len(frame) < expected:
        raise ValueError(f"{expected - len(frame)} of its {expected} features are malformed")
    return frame


def _read_gis(path: Path, role: str, known: Container[str], layer: str | None, remarks: list[str]) -> pd.DataFrame:
    import pyogrio

    with gdal_path(path) as plain:
        layer = _choose_layer(path.name, plain, role, known, layer)
        if path.suffix.lower() == ".sqlite":
            return database.read_table(path, layer)
        frame = pyogrio.read_dataframe(plain, layer=layer, fid_as_index=True, on_invalid="fix")
        info = pyogrio.read_info(plain, layer=layer)
    if path.suffix.lower() == ".shp" and info["encoding"] == "ISO-8859-1":
        frame = _decoded(frame, path.name, remarks)
    # A GeoPackage may keep the table's own id as its feature id.
    return frame.rename_axis(info["fid_column"] or None)


def _decoded(frame: pd.DataFrame, name: str, remarks: list[str]) -> pd.DataFrame:
    """A Shapefile with no `.cpg` file is read byte for byte, and may be in any encoding."""
    columns = frame.select_dtypes(["str"]).columns
    cells = {cell for one in columns for cell in frame[one].dropna().unique() if not cell.isascii()}
    odd = sorted(cell for cell in cells if max(cell) <= "\xff" and "\n" not in cell)
    if not odd:
        return frame
    meant = dict(zip(odd, decode("\n".join(odd).encode("latin-1"), name, remarks).split("\n"), strict=True))
    return frame.assign(**{one: frame[one].map(meant).fillna(frame[one]) for one in columns})


def _choose_layer(name: str, path: Path, role: str, known: Container[str], layer: str | None) -> str:
    import pyogrio

    layers = {str(title).lower(): str(title) for title, _ in pyogrio.list_layers(path)}
    if layer is not None and layer.lower() not in layers:
        raise InputError(f"{name} has no layer `{layer}`, only {listed(layers)}.{suggestion(layer, layers)}")
    for usual in [layer.lower()] if layer else [role, *LAYER_NAMES.get(role, ())]:
        if usual in layers:
            return layers[usual]
    fields = {title: pyogrio.read_info(path, layer=title)["fields"] for title in layers.values()}
    scores = {title: sum(plain_name(one) in known for one in fields[title]) for title in fields}
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) != 1:
        remedy = (
            "Set sites.layer" if role == "sites" else f"Name the right one, as in `{name}|{(best or ['layer'])[0]}`"
        )
        raise InputError(f"{name} has {len(best)} layers that may hold the {role}: {listed(best)}. {remedy}.")
    return best[0]
