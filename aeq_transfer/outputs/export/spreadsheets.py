"""CSV and Excel, in which no name can turn into a formula."""

import io
import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.outputs.export.contents import Contents

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
# Where the decimal mark is a comma, Excel starts a new cell at each semicolon, even inside quotes.
_AFTER_SEMICOLON = re.compile(r";(?=[\s\"]*[=+\-@])")
_EXCEL_ROWS = 2**20
_EXCEL_DIGITS = 15


def write_csv(table: pd.DataFrame, path: Path) -> None:
    flat = _flat(table)
    for name in flat:
        if not pd.api.types.is_numeric_dtype(flat[name]):
            flat[name] = flat[name].map(_as_text)
    if isinstance(table, gpd.GeoDataFrame):
        flat["wkt"] = table.geometry.to_wkt(rounding_precision=-1)
    # Without the byte-order mark, Excel garbles accents.
    flat.rename(columns=_as_text).to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")


def write_excel(contents: Contents, path: Path) -> None:
    for name, table in contents.items():
        if len(table) >= _EXCEL_ROWS:
            raise InputError(f"The {len(table):,} rows of {name} do not fit on an Excel sheet. Export .csv instead.")
    from openpyxl import Workbook

    book, image = Workbook(write_only=True), io.BytesIO()
    for name, table in contents.items():
        _fill(book.create_sheet(name), _flat(table))
    book.save(image)
    path.write_bytes(image.getbuffer())


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    sheet.freeze_panes = "A2"
    try:
        for row in [table.columns, *table.itertuples(index=False)]:
            sheet.append([_cell(sheet, value) for value in row])
        sheet.close()
    except OSError:
        # A sheet streams to a temporary file. Left open on a full disk, it prints a traceback as Python exits.
        with suppress(OSError, StopIteration):
            sheet.close()
        raise


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """Without geometry, but with `x` and `y` for a layer of points."""
    if not isinstance(table, gpd.GeoDataFrame):
        return table.copy()
    flat = pd.DataFrame(table.drop(columns=table.geometry.name))
    if len(table) and (table.geom_type == "Point").all():
        return flat.assign(x=table.geometry.x, y=table.geometry.y)
    return flat


def _as_text(value: Any) -> Any:
    """CSV has no types. An apostrophe is how spreadsheets are told that a cell is text."""
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    return ("'" if _FORMULA.match(value) else "") + _AFTER_SEMICOLON.sub(";'", value)


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        if pd.isna(value):
            return None
        rounded = pd.api.types.is_integer(value) and abs(value) >= 10**_EXCEL_DIGITS
        if not rounded and not (isinstance(value, float) and math.isinf(value)):
            return value
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
    cell.data_type = "s"
    return cell
