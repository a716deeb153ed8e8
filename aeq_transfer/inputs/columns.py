"""Holds a table to its column declarations: presence, type, bounds and defaults."""

from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.numbers import is_ambiguous
from aeq_transfer.inputs.sources import Source
from aeq_transfer.inputs.spelling import closest
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column

_FLAGS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "x", "verdadeiro", "verdadero", "vrai", "wahr"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n", "falso", "faux", "falsch"), False),
}
_LARGEST_EXACT_FLOAT = 2**53


def conform(source: Source, columns: Sequence[Column], notes: Notes) -> pd.DataFrame:
    """The table with every declared column, typed and filled with its default.

    Faulty cells are reported and left blank, and rows with no usable id are dropped, so that other checks can go on.
    """
    _check_required_columns(source, columns)
    _warn_of_misspelt_columns(source, columns, notes)
    frame = source.frame.copy()
    for column in columns:
        given = frame[column.name] if column.name in frame else pd.Series(np.nan, index=frame.index)
        frame[column.name] = _checked(given, column, source, columns[0], notes)
    ids = [column.name for column in columns if column.required and (column.type == "id" or column is columns[0])]
    frame = frame.dropna(subset=ids)
    whole = [c.name for c in columns if c.type == "id" and (c.required or c.default is not None)]
    return frame.astype(dict.fromkeys(whole, "int64"))


def as_text(cell: object) -> str:
    """A cell as the user sees it: an id that a spreadsheet stored as 7.0 is `7`."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e18 else str(cell).strip()


def number_remedy(cells: pd.Series) -> str:
    if any(is_ambiguous(cell) for cell in cells):
        return "Its separator may mark decimals or thousands: save the numbers without thousands separators."
    return "Write a plain number, with no unit."


def _check_required_columns(source: Source, columns: Sequence[Column]) -> None:
    others = [name for name in source.frame if name not in {column.name for column in columns}]
    faults = []
    for column in columns:
        if column.required and column.name not in source.frame:
            match = closest(column.name, others)
            remedy = (
                f"Rename `{match}` if that is it" if match else f"Add it; the columns are {listed(source.frame, 12)}"
            )
            faults.append(f"{source.name} has no column `{column.name}`. {remedy}.")
    if faults:
        raise InputError(*faults)


def _warn_of_misspelt_columns(source: Source, columns: Sequence[Column], notes: Notes) -> None:
    declared = {column.name for column in columns}
    absent = sorted(declared - set(source.frame))
    for name in source.frame:
        if name not in declared and not name.endswith(("_ab", "_ba")):
            with_unit = next((other for other in absent if name.startswith((f"{other}_(", f"{other}("))), None)
            if match := with_unit or closest(name, absent, cutoff=0.8):
                notes.warn(f"{source.name}: column `{name}` is not used. Rename it `{match}` if that is what it holds.")


def _checked(given: pd.Series, column: Column, source: Source, key: Column, notes: Notes) -> pd.Series:
    def report(where: pd.Series, problem: str, remedy: str) -> None:
        if where.any():
            rows = [_cell_name(source, key, column, row) for row in where.index[where][:8]]
            more = f" and {where.sum() - 8} more" if where.sum() > 8 else ""
            notes.fault(f"{source.name}: `{column.name}` {problem} in {', '.join(rows)}{more}. {remedy}")

    if column.type in ("text", "flag"):
        text = given.astype(object).map(as_text, na_action="ignore").astype("str")
        blank = text.isna() | (text == "")
        values = text.mask(blank) if column.type == "text" else text.str.lower().map(_FLAGS).astype(float)
        report(values.isna() & ~blank, "is neither yes nor no", "Write 1 or 0.")
    else:
        given, values = _numbers(given)
        blank = given.isna()
        wrong = ~blank & ~np.isfinite(values)
        report(wrong, "is not a number", number_remedy(given[wrong]))
        for where, problem, remedy in _out_of_bounds(values.mask(wrong) if wrong.any() else values, column):
            report(where, problem, remedy)
            wrong |= where
        values = (
            values.where(~wrong, 0).fillna(0).astype("Int64") if column.type == "id" else values.astype(float)
        ).mask(wrong | blank)
    if column.required:
        report(blank, "is blank", "Fill it in, or delete the row.")
    values = values if column.default is None else values.fillna(column.default)
    return values.astype(bool) if column.type == "flag" else values


def _numbers(given: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The cells, blank where they are empty, and the numbers among them."""
    if given.dtype.kind in "iu" and not given.hasnans and not (given >= 2**63).any():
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


def _out_of_bounds(values: pd.Series, column: Column) -> list[tuple[pd.Series, str, str]]:
    found = []
    unit = f" The unit is {column.unit}." if column.unit else ""
    if column.minimum is not None:
        problem = "is negative" if column.minimum == 0 else f"is below {column.minimum:g}"
        found.append((values < column.minimum, problem, f"Give {column.minimum:g} or more."))
    if column.maximum is not None:
        found.append(
            (values > column.maximum, f"is above {column.maximum:g}", f"Give {column.maximum:g} or less.{unit}")
        )
    if column.type == "id" and values.dtype.kind == "f":
        found.append((values % 1 > 0, "is not a whole number", "Correct it."))
        found.append((values.abs() >= _LARGEST_EXACT_FLOAT, "is too large to be exact", "Use a smaller id."))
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
