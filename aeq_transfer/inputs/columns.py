"""Holds a table to its column declarations: presence, type, bounds and defaults."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aeq_transfer.arrays import Bools
from aeq_transfer.errors import listed
from aeq_transfer.inputs.ids import IdError, check_ids, rounded
from aeq_transfer.inputs.numbers import is_ambiguous
from aeq_transfer.inputs.sources import Source
from aeq_transfer.inputs.unused_columns import check_required_columns, name_unused_columns
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column

Problem = tuple[Bools, str, str]
"""The rows at fault, what is wrong with them, and the remedy."""

_DTYPES = {"id": "Int64", "text": "str", "number": "float64", "flag": "bool"}
_FLAGS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "x", "verdadeiro", "verdadero", "vrai", "wahr"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n", "falso", "faux", "falsch"), False),
}
_LARGEST_EXACT_FLOAT = 2**53
_LARGEST_NUMBER = 1e30


def conform(source: Source, columns: Sequence[Column], notes: Notes) -> pd.DataFrame:
    """The table with every declared column, typed and filled with its default.

    Faulty cells are reported and left blank, and rows with no usable id are dropped, so that other checks can go on.
    """
    for remark in source.remarks:
        notes.warn(remark)
    source = _with_defaults(source, notes)
    check_required_columns(source, columns)
    _check_ids(source, columns)
    name_unused_columns(source, columns, notes)
    checked = {
        column.name: _checked(source, column, columns[0], notes)
        if column.name in source.frame
        else pd.Series(column.default, index=source.frame.index, dtype=_DTYPES[column.type])
        for column in columns
    }
    frame = source.frame.assign(**checked)
    ids = [column.name for column in columns if column.required and (column.type == "id" or column is columns[0])]
    frame = frame.dropna(subset=ids)
    whole = [c.name for c in columns if c.type == "id" and (c.required or c.default is not None)]
    return frame.astype(dict.fromkeys(whole, "int64"))


def as_text(cell: object) -> str:
    """A cell as the user sees it: an id that a spreadsheet stored as 7.0 is `7`."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e18 else str(cell).strip()


def number_remedy(cells: pd.Series, otherwise: str = "Write a plain number.") -> str:
    if any(is_ambiguous(cell) for cell in cells):
        return "Its separator may mark decimals or thousands: save the numbers without thousands separators."
    return otherwise


def _with_defaults(source: Source, notes: Notes) -> Source:
    frame = source.frame
    for name, value in source.layout.defaults.items():
        cells = frame[name].astype(object) if name in frame else pd.Series(None, frame.index, dtype=object)
        if (blank := cells.isna() | (cells == "")).any():
            frame = frame.assign(**{name: cells.mask(blank, value).infer_objects()})
            notes.assume(f"{source.name}: `{name}` is {as_text(value)} in {blank.sum():,} rows, by [defaults].")
    return replace(source, frame=frame)


def _check_ids(source: Source, columns: Sequence[Column]) -> None:
    for column in columns:
        if column.name in source.frame and column.type == "id" and column.minimum is None:
            check_ids(source.frame[column.name], f"`{column.name}` of {source.name}")
    key = source.frame[columns[0].name]
    if columns[0].type == "text" and (lost := rounded(key[key.duplicated()])):
        raise IdError("rounded", f"`{key.name}` of {source.name} ({listed(lost, 2)})")


def _checked(source: Source, column: Column, key: Column, notes: Notes) -> pd.Series:
    given = source.frame[column.name]
    values, blank, problems = (_words if column.type in ("text", "flag") else _figures)(given, column)
    if column.required:
        problems.append((blank, "is blank", "Fill it in, or delete the row."))
    for where, problem, remedy in problems:
        if count := np.count_nonzero(where):
            rows = [_cell_name(source, key, column, row) for row in given.index[where][:8]]
            more = f" and {count - 8} more" if count > 8 else ""
            notes.fault(f"{source.name}: `{column.name}` {problem} in {', '.join(rows)}{more}. {remedy}")
    values = values if column.default is None else values.fillna(column.default)
    return values.astype(_DTYPES[column.type])


def _words(given: pd.Series, column: Column) -> tuple[pd.Series, Bools, list[Problem]]:
    """The values, which of them are blank, and what is wrong with the others."""
    is_text = pd.api.types.infer_dtype(given) == "string"
    text = (given if is_text else given.astype(object).map(as_text, na_action="ignore")).astype("str").str.strip()
    blank = (text.fillna("") == "").to_numpy()
    if column.type == "text":
        return text.mask(blank), blank, []
    flags = text.str.lower().map(_FLAGS).astype(float)
    return flags, blank, [(flags.isna().to_numpy() & ~blank, "is neither yes nor no", "Write 1 or 0.")]


def _figures(given: pd.Series, column: Column) -> tuple[pd.Series, Bools, list[Problem]]:
    given, numbers = _numbers(given)
    values, blank = numbers.to_numpy(), given.isna().to_numpy()
    finite = np.isfinite(values)
    values = np.where(finite, values, 0)
    problems = [(where & finite, problem, remedy) for where, problem, remedy in _out_of_bounds(values, column)]
    if (words := ~blank & ~finite).any():
        remedy = "Correct it, or delete the row if it is not a record." if column.required else "Write a plain number."
        problems.insert(0, (words, "is not a number", number_remedy(given[words], remedy)))
    unusable = np.any([blank, *(where for where, _, _ in problems)], axis=0)
    if column.type == "id":
        ids = pd.arrays.IntegerArray(np.where(unusable, 0, values).astype("int64"), unusable)
        return pd.Series(ids, index=given.index), blank, problems
    return pd.Series(np.where(unusable, np.nan, values), index=given.index), blank, problems


def _numbers(given: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The cells, blank where they are empty, and the numbers among them."""
    if given.dtype.kind in "iu" and not given.hasnans and not (given > 2**63 - 1).any():
        return given, given.astype("int64")
    if given.dtype.kind in "iufb":
        return given, given.astype(float)
    # A column that is mostly words has not been through `with_numbers`, yet its plain numbers are not at fault.
    cells = given.astype(object).map(lambda cell: _plain_number(cell) if isinstance(cell, str) else cell)
    return cells, cells.map(lambda cell: float(cell) if isinstance(cell, Real) else np.nan).astype(float)


def _plain_number(cell: str) -> object:
    try:
        return cell if is_ambiguous(cell) else float(cell.replace(",", ".").strip() or "nan")
    except ValueError:
        return cell


def _out_of_bounds(values: NDArray[Any], column: Column) -> list[Problem]:
    found = [(np.abs(values) > _LARGEST_NUMBER, "is too large", "Correct it, or leave it blank if it means no data.")]
    unit = " Write 60% as 0.6." if column.unit == "share" else ""
    if column.minimum is not None:
        problem = "is negative" if column.minimum == 0 else f"is below {column.minimum:g}"
        found.append((values < column.minimum, problem, f"Give {column.minimum:g} or more."))
    if column.maximum is not None:
        found.append(
            (values > column.maximum, f"is above {column.maximum:g}", f"Give {column.maximum:g} or less.{unit}")
        )
    if column.type == "id" and values.dtype.kind == "f":
        found.append((values % 1 > 0, "is not a whole number", "Correct it."))
        found.append((np.abs(values) >= _LARGEST_EXACT_FLOAT, "is too large to be exact", "Use a smaller id."))
    return found


def _cell_name(source: Source, key: Column, column: Column, row: int) -> str:
    """Such as `row 3 (site_id north: -5)`."""
    names = [key.name] if key.name.endswith("_id") and key is not column else []
    cells = [(name, source.frame.loc[row, name]) for name in [*names, column.name]]
    shown = [
        f"{name} {as_text(cell)[:40]}" if name != column.name else as_text(cell)[:40]
        for name, cell in cells
        if pd.isna(cell) is not True and as_text(cell)
    ]
    return f"row {row} ({': '.join(shown)})" if shown else f"row {row}"
