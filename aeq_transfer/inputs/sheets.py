"""Reads the rows of CSV and Excel files, and finds the table among their titles and blank lines."""

import csv
import io
import re
import sys
import warnings
from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.spelling import plain_name, suggestion
from aeq_transfer.inputs.text import read_bytes, read_text

CSV_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
EXCEL_SUFFIXES = (".xlsx", ".xlsm")

HEADER_SEARCH_ROWS = 50
_TOTALS = ("total", "totals", "grand_total", "sum", "all", "summe", "gesamt", "gesamtergebnis", "totale", "totaal")
_END = "\0"


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: dict[int, list[Any]]
    """The rows that are not blank, by the number that an editor shows. A blank cell is empty text."""
    delimiter: str = ""
    remarks: tuple[str, ...] = ()

    def header(self, known: Container[str]) -> tuple[int, int]:
        """The first row with the most known column names, and how many it has."""
        counts = {
            number: sum(name in known for name in {plain_name(cell) for cell in row})
            for number, row in islice(self.rows.items(), HEADER_SEARCH_ROWS)
        }
        return max(counts.items(), key=lambda item: item[1], default=(0, 0))

    def table(self, known: Container[str]) -> pd.DataFrame:
        """The cells under the header, indexed by row number."""
        if not self.rows:
            raise InputError(f"{self.name} is empty. It needs a header row, then one row for each record.")
        first, count = self.header(known)
        if count < 2:
            # A title is seldom as wide as its table.
            widths = {n: sum(cell != "" for cell in row) for n, row in islice(self.rows.items(), HEADER_SEARCH_ROWS)}
            if 2 * widths[first] < max(widths.values()):
                first = next(n for n, width in widths.items() if 2 * width > max(widths.values()))
        header = self.rows[first]
        body = {number: row for number, row in self.rows.items() if number > first and row != header}
        if body and _is_row_of_totals(body[last := max(body)]):
            del body[last]
        if long := [n for n, row in body.items() if len(row) > len(header) and set(row[len(header) :]) != {""}]:
            raise InputError(
                f"{self.name}: row {listed(long)} has more cells than the header in row {first}. "
                "Name every column, and put quotes around cells that hold the separator, such as decimal commas."
            )
        cells = [row if len(row) == len(header) else (row + [""] * len(header))[: len(header)] for row in body.values()]
        frame = pd.DataFrame(cells, index=pd.Index(list(body), name="row"), columns=header, dtype=object)
        return frame.loc[:, [name != "" for name in header]]


def read_sheet(path: Path, known: Container[str], sheet: str | None = None, usual: str = "") -> Sheet:
    """A CSV file, or one sheet of a workbook. `known` column names help to find the delimiter and the sheet."""
    if path.suffix.lower() in EXCEL_SUFFIXES:
        return _read_workbook(path, known, sheet, usual)
    remarks: list[str] = []
    text = read_text(path, remarks)
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 8))
    if declared := re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        text = text[declared.end() :]
    delimiters = declared[1] if declared and declared[1] not in '"\r ' else "\t;,|"
    delimiter = max(delimiters, key=lambda one: _fit(text[:200_000], one, known))
    rows = list(_split(f"{text}\n{_END}", delimiter))
    if rows[-1][1] != [_END]:
        raise InputError(f'{path.name}: a quote (") opened in row {rows[-1][0]} is never closed. Close or remove it.')
    return Sheet(path.name, dict(rows[:-1]), delimiter, tuple(remarks))


def all_sheets(path: Path) -> dict[str, Sheet]:
    """Every sheet of a workbook by its title, for a first look. A CSV file is one sheet."""
    if path.suffix.lower() not in EXCEL_SUFFIXES:
        return {"": read_sheet(path, ())}
    return {title: _filled(sheet) for title, sheet in _worksheets(path, formulas=False).items()}


def is_total(cell: Any) -> bool:
    return plain_name(cell).rstrip(":") in _TOTALS


def _is_row_of_totals(row: list[Any]) -> bool:
    """A label and figures. A site that happens to be called Total also has its kind, which is a word."""
    label, *figures = (cell for cell in row if cell != "")
    return (
        "total" in plain_name(label)
        and is_total(label)
        and not any(re.search(r"[^\W\d]{2}", str(cell)) for cell in figures)
    )


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    number = 1
    for row in reader:
        # A long demand table repeats each id a thousand times: interning stores it once.
        if any(cells := [sys.intern(cell.strip()) for cell in row]):
            yield number, cells
        number = reader.line_num + 1


def _fit(text: str, delimiter: str, known: Container[str]) -> tuple[int, int, bool]:
    sheet = Sheet("", dict(islice(_split(text, delimiter), HEADER_SEARCH_ROWS)))
    split = sum(len(row) > 1 for row in list(sheet.rows.values())[len(sheet.rows) // 3 :])
    return sheet.header(known)[1], split, not split and delimiter == ","


def _read_workbook(path: Path, known: Container[str], name: str | None, usual: str) -> Sheet:
    sheets = _worksheets(path, formulas=False)
    titles = {title.strip().lower(): title for title in sheets}
    if name is not None and name.lower() not in titles:
        raise InputError(f"{path.name} has no sheet `{name}`, only {listed(sheets)}.{suggestion(name, sheets)}")
    title = titles.get((name or usual).lower()) or _likeliest(path, sheets, known)
    for number, row in _worksheets(path, formulas=True)[title].rows.items():
        values = sheets[title].rows.get(number, [""] * len(row))
        if any(value is None and str(cell).startswith("=") for cell, value in zip(row, values, strict=False)):
            raise InputError(
                f"{path.name}: row {number} has a formula that was never calculated. Open it in Excel and save it."
            )
    return _filled(sheets[title])


def _filled(sheet: Sheet) -> Sheet:
    rows = {n: ["" if cell is None else cell for cell in row] for n, row in sheet.rows.items()}
    return Sheet(sheet.name, {n: row for n, row in rows.items() if any(cell != "" for cell in row)})


def _likeliest(path: Path, sheets: dict[str, Sheet], known: Container[str]) -> str:
    """The sheet with the most known columns or, for a matrix, the only one that is a grid."""
    grids = {title: sum(len(row) > 2 for row in sheet.rows.values()) > 2 for title, sheet in sheets.items()}
    scores = {title: (sheet.header(known)[1], grids[title], bool(sheet.rows)) for title, sheet in sheets.items()}
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) != 1:
        raise InputError(f"{path.name} has several sheets that may hold the table: {listed(best)}. Keep or name one.")
    return best[0]


def _worksheets(path: Path, *, formulas: bool) -> dict[str, Sheet]:
    import openpyxl  # Slow to import, and most studies have no workbook.

    content = io.BytesIO(read_bytes(path))
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = {}
            for sheet in openpyxl.load_workbook(content, read_only=True, data_only=not formulas).worksheets:
                # Some programs store a wrong size, which would cut the table short.
                sheet.reset_dimensions()
                rows = {n: [_cell(cell) for cell in row] for n, row in enumerate(sheet.iter_rows(), 1)}
                sheets[sheet.title] = Sheet(path.name, {n: row for n, row in rows.items() if row})
            return sheets
    except Exception as error:  # A damaged workbook raises whatever its zip or XML parser meets first.
        raise InputError(f"{path.name} is not a readable workbook ({error}). Save it again as .xlsx.") from error


def _cell(cell: Any) -> Any:
    """None is a cell with no value; a formula that gave empty text is empty text."""
    if cell.value is None:
        return "" if cell.data_type == "str" else None
    return cell.value.strip() if isinstance(cell.value, str) else cell.value
