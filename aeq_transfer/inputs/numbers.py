"""Turns text into numbers, whichever decimal mark and thousands separator a spreadsheet gave them."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

_BLANKS = frozenset({"", "na", "n/a", "nan", "null", "none", "<na>", "\\n"})
_LONG_COLUMN = 1000
_ASCII = str.maketrans("−－．，０１２３４５６７８９", "--.,0123456789")
_DECORATION = re.compile(r"^(?:R\$|[$€£¥'])\s*|\s*[$€£¥]$")
_SPACED_THOUSANDS = re.compile(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}%?")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][-+]?[0-9]+)?%?"
    )
    for mark, other in (".,", ",.")
}


def with_numbers(frame: pd.DataFrame, *, text: Collection[str] = (), delimiter: str = "") -> pd.DataFrame:
    """A copy in which columns of numbers saved as text are numeric. Columns named in `text` are left alone.

    `1,250` takes its meaning from the other numbers of its column, then of the table, then from the delimiter. If
    none decides, the cell stays text, like any other that is not a number.
    """
    frame = frame.copy()
    cells, marks = {}, {}
    for name in [name for name in frame if name not in text and _may_be_text(frame[name])]:
        if plain := _plain(frame[name]):
            frame[name], marks[name] = plain
        elif _mostly_numbers((bare := _bare_cells(frame[name])).values()):
            cells[name], marks[name] = bare, _decimal_marks(bare.values())
    table_marks = set().union(*marks.values())
    for name, bare in cells.items():
        values = {cell: _number(short, marks[name], table_marks, delimiter) for cell, short in bare.items()}
        column = [values[cell] if isinstance(cell, str) else cell for cell in frame[name].tolist()]
        frame[name] = _narrowest(pd.Series(column, index=frame.index, dtype=object))
    return frame


def is_ambiguous(cell: object) -> bool:
    return isinstance(cell, str) and bool(_EITHER.fullmatch(cell))


def _may_be_text(column: pd.Series) -> bool:
    return column.dtype == object or isinstance(column.dtype, pd.StringDtype | pd.CategoricalDtype)


def _plain(column: pd.Series) -> tuple[pd.Series, set[str]] | None:
    """The numbers and decimal mark of a long column with nothing unusual in it: many times faster than cell by cell."""
    if len(column) < _LONG_COLUMN or column.hasnans or pd.api.types.infer_dtype(column) != "string":
        return None
    text = column.astype("string[pyarrow]")
    if not text.str.fullmatch(r"(?:-?[0-9]{1,18}(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]{1,2})?)?").all():
        return None
    if text.str.fullmatch(r"-?[0-9]+").all():
        return text.astype("int64[pyarrow]").astype("int64"), set()
    marks = {mark for mark in ".," if text.str.contains(mark, regex=False).any()}
    if len(marks) > 1 or (marks and text[text.str.contains("[.,]")].str.fullmatch(_EITHER.pattern).all()):
        return None
    return text.mask(text == "").str.replace(",", ".").astype("float64[pyarrow]").astype(float), marks


def _bare_cells(column: pd.Series) -> dict[str, str]:
    return {cell: _bare(cell) for cell in {cell for cell in column.tolist() if isinstance(cell, str)}}


def _bare(cell: str) -> str:
    if cell.replace(".", "", 1).isdecimal() and cell.isascii():
        return cell
    cell = _DECORATION.sub("", cell.strip().translate(_ASCII))
    return "" if cell.lower() in _BLANKS else _SPACED_THOUSANDS.sub("", cell).replace(" %", "%")


def _readings(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number."""
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)] if len(cell) < 100 else []


def _mostly_numbers(cells: Collection[str]) -> bool:
    filled = sorted(cell for cell in cells if cell)
    sample = filled[:: len(filled) // 200 + 1]
    return 2 * sum(bool(_readings(cell)) for cell in sample) >= len(sample)


def _decimal_marks(cells: Collection[str]) -> set[str]:
    return {marks[0] for cell in cells if not cell.isdecimal() and len(marks := _readings(cell)) == 1}


def _meant_mark(cell: str, column_marks: set[str], table_marks: set[str], delimiter: str) -> list[str]:
    """The decimal mark of a cell such as `1,250`, or nothing if the evidence is absent or conflicts."""
    usual = "," if delimiter == ";" else "."
    if column_marks:
        marks = column_marks
    elif usual in cell and delimiter != "\t":
        marks = table_marks | {usual}
    else:
        marks = table_marks or ({usual} if usual in cell else set())
    return list(marks) if len(marks) == 1 else []


def _number(cell: str, column_marks: set[str], table_marks: set[str], delimiter: str) -> int | float | str:
    if not cell:
        return np.nan
    readings = _meant_mark(cell, column_marks, table_marks, delimiter) if is_ambiguous(cell) else _readings(cell)
    if not readings:
        return cell
    digits = cell.replace("," if readings[0] == "." else ".", "").replace(",", ".")
    if digits.endswith("%"):
        return float(digits[:-1]) / 100
    return int(digits) if digits.lstrip("+-").isdecimal() and len(digits) < 19 else float(digits)


def _narrowest(column: pd.Series) -> pd.Series:
    kind = pd.api.types.infer_dtype(column.dropna())
    if kind not in ("empty", "integer", "floating", "mixed-integer-float", "decimal"):
        return column
    whole = kind == "integer" and column.notna().all() and column.abs().max() < 2**63
    return column.astype("int64") if whole else column.where(column.notna(), np.nan).astype(float)
