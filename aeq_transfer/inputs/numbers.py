"""Turns text into numbers, whichever decimal mark and thousands separator a spreadsheet gave them."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from aeq_transfer.inputs.amounts import Amount, bare_amount, has_three_decimals, marks_thousands

_BLANKS = frozenset({"", "na", "n/a", "nan", "null", "none", "<na>", "\\n"})
_LONG_COLUMN = 1000
_ASCII = str.maketrans("−－．，０１２３４５６７８９", "--.,0123456789")
_DECORATION = re.compile(r"^(?:R\$|[$€£¥'])\s*|\s*[$€£¥]$")
_SPACED_THOUSANDS = re.compile(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}%?")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][-+]?[0-9]+)?%?"
    )
    for mark, other in (".,", ",.")
}


def with_numbers(
    frame: pd.DataFrame, *, text: Collection[str] = (), delimiter: str = "", amounts: Mapping[str, Amount] | None = None
) -> pd.DataFrame:
    """A copy in which columns of numbers saved as text are numeric. Columns named in `text` are left alone.

    `1,250` takes its meaning from the other numbers of its column, then of the table, then from the delimiter. If
    none decides, the cell stays text, like any other that is not a number. In the columns of money
    and counts that `amounts` names, it has thousands unless their own numbers show decimals.
    """
    frame, amounts = frame.copy(), amounts or {}
    cells, marks = {}, {}
    for name in [name for name in frame if name not in text and _may_be_text(frame[name])]:
        if plain := _plain(frame[name]):
            frame[name], marks[name] = plain
        elif _mostly_numbers((bare := _bare_cells(frame[name], amounts.get(name))).values()):
            cells[name], marks[name] = bare, _decimal_marks(bare.values())
    table_marks = set().union(*marks.values())
    fixed = any(has_three_decimals(cell) for name in cells.keys() & amounts.keys() for cell in cells[name].values())
    for name, bare in cells.items():
        unclear = {cell for cell in bare.values() if name in amounts and is_ambiguous(cell) and cell[-1] != "%"}
        if unclear and not marks[name] and not fixed and marks_thousands(amounts[name], bare, unclear):
            marks[name] = {"." if cell[-4] == "," else "," for cell in unclear}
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


def _bare_cells(column: pd.Series, kind: Amount | None) -> dict[str, str]:
    return {cell: _bare(cell, kind) for cell in {cell for cell in column.tolist() if isinstance(cell, str)}}


def _bare(cell: str, kind: Amount | None) -> str:
    if cell.replace(".", "", 1).isdecimal() and cell.isascii():
        return cell
    cell = cell.strip().translate(_ASCII)
    cell = _DECORATION.sub("", cell if kind is None else bare_amount(cell, kind))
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
