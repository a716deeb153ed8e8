"""Lists the tables, matrices and feeds in a folder, with a look at each table."""

import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path, PurePath

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.column_names import Layout
from aeq_transfer.inputs.locations import gdal_path
from aeq_transfer.inputs.matrices import MATRIX_SUFFIXES
from aeq_transfer.inputs.sheets import CSV_SUFFIXES, EXCEL_SUFFIXES, HEADER_SEARCH_ROWS, Sheet, all_sheets
from aeq_transfer.inputs.sources import from_file, from_frame
from aeq_transfer.inputs.spelling import plain_name
from aeq_transfer.inputs.trips.square import square_cells, zone_ids
from aeq_transfer.outputs.storage.names import PREFIX
from aeq_transfer.starter.labels import words_of

_LAYERED = (".gpkg", ".shp", ".gdb", ".fgb", ".sqlite", ".zip")
_SINGLE = (".geojson", ".parquet", ".geoparquet")
_FOREIGN = (".xls", ".mtx", ".mat", ".h5", ".net", ".ver", ".dbd", ".emx", ".pbf", ".osm", ".tntp")
_DEEPEST = 3
_SAMPLE = 1000
_SHAPES = ("point", "line", "polygon")


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    """As a setting would have it."""
    path: Path
    layer: str | None
    sample: pd.DataFrame
    """Its first rows, with plain column names."""
    rows: int
    is_square: bool = False
    """Whether it is a matrix, with zones along the top."""

    @cached_property
    def frame(self) -> pd.DataFrame:
        """All its rows."""
        if len(self.sample) == self.rows:
            return self.sample
        return from_file(
            self.path, "", (), self.layer, Layout(renamed={name: name for name in self.sample if name != "geometry"})
        ).frame

    @cached_property
    def words(self) -> set[str]:
        return set(words_of(self.layer or self.path.stem))

    @cached_property
    def shape(self) -> str | None:
        """`point`, `line` or `polygon`, if it has geometry or well-known text."""
        if isinstance(self.sample, gpd.GeoDataFrame):
            kinds = self.sample.geom_type
        else:
            kinds = next(
                (self.sample[name] for name in ("geometry", "wkt", "wkt_geom", "geom") if name in self.sample), []
            )
        first = next((kind.lower() for kind in kinds if isinstance(kind, str) and kind), "")
        return next((shape for shape in _SHAPES if shape in first), None)

    def says(self, listing: str) -> bool:
        return not self.words.isdisjoint(listing.split())


@dataclass
class Contents:
    tables: list[Table] = field(default_factory=list)
    matrices: dict[str, Path] = field(default_factory=dict)
    feeds: dict[str, Path] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)


def scan(folder: Path) -> Contents:
    contents = Contents()
    for path in _paths(folder, _DEEPEST):
        name, suffix = path.relative_to(folder).as_posix(), path.suffix.lower()
        try:
            if _is_feed(path):
                contents.feeds[name] = path
            elif suffix in MATRIX_SUFFIXES:
                contents.matrices[name] = path
            elif suffix in _FOREIGN:
                contents.unread.append(name)
            else:
                contents.tables += _tables(path, name)
        except (InputError, OSError, zipfile.BadZipFile, DataSourceError, DataLayerError):
            contents.unread.append(name)
    return contents


def _paths(folder: Path, depth: int) -> Iterator[Path]:
    """Without hidden files, Excel's locks, our own outputs and other studies."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$", "__MACOSX", PREFIX)):
            continue
        try:
            if not path.is_dir() or path.suffix.lower() == ".gdb" or _is_feed(path):
                yield path
            elif depth > 1 and not any(path.glob("transfer.toml")):
                yield from _paths(path, depth - 1)
        except OSError:
            yield path


def _is_feed(path: Path) -> bool:
    if path.is_dir():
        names = [file.name for file in path.iterdir()]
    elif path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    else:
        return False
    return any(PurePath(name.replace("\\", "/")).name.lower() == "stop_times.txt" for name in names)


def _tables(path: Path, name: str) -> list[Table]:
    suffix = path.suffix.lower()
    if suffix in CSV_SUFFIXES + EXCEL_SUFFIXES:
        sheets = {title: sheet for title, sheet in all_sheets(path).items() if len(sheet.rows) > 1}
        return [_sheet(path, name, title if len(sheets) > 1 else None, sheet) for title, sheet in sheets.items()]
    if suffix in _SINGLE:
        frame = from_file(path, "", ()).frame
        return [Table(name, path, None, frame, len(frame))]
    # A .dbf file on its own is a table, such as land use.
    if suffix not in _LAYERED and (suffix != ".dbf" or any(path.with_suffix(end).exists() for end in (".shp", ".SHP"))):
        return []
    with gdal_path(path) as plain, warnings.catch_warnings(action="ignore"):
        layers = [str(title) for title, _ in pyogrio.list_layers(plain) if title != "layer_styles"]
        return [_layer(path, plain, name, title, len(layers) > 1) for title in layers]


def _layer(path: Path, plain: Path, name: str, title: str, several: bool) -> Table:
    info = pyogrio.read_info(plain, layer=title, force_feature_count=True)
    frame = pyogrio.read_dataframe(plain, layer=title, max_features=_SAMPLE, fid_as_index=True, on_invalid="fix")
    own_id = info["fid_column"] if info["fid_column"].lower().endswith("_id") else None
    sample = from_frame(frame.reset_index(names=own_id, drop=not own_id or own_id in frame), name, ()).frame
    return Table(f"{name}|{title}" if several else name, path, title if several else None, sample, info["features"])


def _sheet(path: Path, name: str, title: str | None, sheet: Sheet) -> Table:
    name = name if title is None else f"{name}|{title}"
    if _is_square(sheet):
        return Table(name, path, title, pd.DataFrame(), len(sheet.rows), is_square=True)
    # Below any titles, the header is the first row with the most words.
    header = max(islice(sheet.rows.values(), HEADER_SEARCH_ROWS), key=lambda row: sum(map(_is_word, row)))
    cells = sheet.table({plain_name(cell) for cell in header} - {""})
    sample = from_frame(cells.iloc[:_SAMPLE], name, ()).frame
    return Table(name, path, title, sample, len(cells))


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and any(letter.isalpha() for letter in cell)


def _is_square(sheet: Sheet) -> bool:
    try:
        cells = square_cells(Sheet(sheet.name, dict(islice(sheet.rows.items(), HEADER_SEARCH_ROWS)), sheet.delimiter))
    except InputError:
        return False
    if (
        cells is None
        or cells.empty
        or (origins := zone_ids(cells.index)) is None
        or (ends := zone_ids(cells.columns)) is None
    ):
        return False
    return len(ends) > 1 and ends.is_unique and origins.isin(ends).mean() > 0.8 and len(sheet.rows) < 2 * len(ends) + 9
