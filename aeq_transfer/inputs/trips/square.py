"""Reads a matrix laid out as a spreadsheet shows it: origins down the side, destinations along the top."""

import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.amounts import DASHES
from aeq_transfer.inputs.columns import as_text, number_remedy
from aeq_transfer.inputs.ids import check_ids, is_rounded
from aeq_transfer.inputs.numbers import is_ambiguous, with_numbers
from aeq_transfer.inputs.sheets import HEADER_SEARCH_ROWS, Sheet, is_total


def zone_ids(labels: Iterable[Any]) -> pd.Index | None:
    """Whole numbers from labels of any type, or None if one is something else."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "iu" and labels.max(initial=0) < 2**63:
        return pd.Index(labels.astype(np.int64))
    ids = [_zone_id(label) for label in labels]
    return None if None in ids else pd.Index(ids, dtype="int64")


def square_cells(sheet: Sheet) -> pd.DataFrame | None:
    """The cells under the sheet's row of zone ids, without totals. None if it has no such row."""
    margin = min((next(i for i, cell in enumerate(row) if cell != "") for row in sheet.rows.values()), default=0)
    rows = {number: row[margin:] for number, row in sheet.rows.items()}
    first = next((number for number, row in islice(rows.items(), HEADER_SEARCH_ROWS) if _is_header(row)), None)
    if first is None:
        top, *side = [row[0] if number else row[1:] for number, row in enumerate(rows.values())] or [[]]
        if len(top) > 1 and set(top) == set(side):
            check_ids(pd.Series(top, dtype=object), f"the top and side of {sheet.name}")
        return None
    header = _trimmed(rows[first])
    body = {number: row for number, row in rows.items() if number > first and not is_total(row[0])}
    # R writes no cell above the origins.
    if zone_ids(header) is not None and all(len(_trimmed(row)) > len(header) for row in body.values()):
        header = ["", *header]
    width = len(header) - is_total(header[-1])
    origins = [row[0] for row in body.values()]
    # With a number in the corner, the first row may as well be data.
    headless = _zone_id(header[0]) is not None and set(map(_zone_id, origins)) != set(map(_zone_id, header[1:width]))
    ragged = [
        n for n, row in body.items() if len(_trimmed(row)) > len(header) or (sheet.delimiter and len(row) < width)
    ]
    if headless or ragged:
        raise InputError(
            f"{sheet.name} is neither a table with columns origin, destination and trips, nor a matrix with zone ids "
            f"along its top and side (see row {listed(ragged or [first])}). Add the header or the missing cells."
        )
    cells = [(row + [""] * width)[1:width] for row in body.values()]
    return pd.DataFrame(cells, index=origins, columns=header[1:width], dtype=object)


def square_numbers(cells: pd.DataFrame, name: str, delimiter: str = "") -> pd.DataFrame:
    """Trips labelled by whole-number ids. A blank cell or a dash is no trips, as in a pivot table."""
    origins, destinations = zone_ids(cells.index), zone_ids(cells.columns)
    if origins is None or destinations is None:
        check_ids(pd.Series([*cells.index, *cells.columns], dtype=object), f"the top and side of {name}")
        wrong = [f"`{label}`" for label in [*cells.index, *cells.columns] if _zone_id(label) is None]
        raise InputError(f"{name}: {listed(wrong)} is not a zone id. Correct it, or delete its row or column.")
    flat = pd.DataFrame({"trips": cells.to_numpy().ravel()})
    if flat.trips.dtype.kind not in "iuf":
        flat = flat.mask(flat.isin(DASHES), "")
    trips = with_numbers(flat, delimiter=delimiter).trips
    if trips.dtype.kind not in "iuf":
        words = trips[[not isinstance(cell, int | float) and as_text(cell) != "" for cell in trips]]
        pairs = [divmod(position, len(destinations)) for position in words.index]
        shown = [f"{origins[i]} to {destinations[j]} ({cell})" for (i, j), cell in zip(pairs, words, strict=True)]
        raise InputError(f"{name}: the trips from {listed(shown)} are not a number. {number_remedy(words)}")
    return pd.DataFrame(trips.fillna(0).to_numpy(dtype=float).reshape(cells.shape), origins, destinations)


def _zone_id(label: Any) -> int | None:
    text = as_text(label.decode("utf-8", "replace") if isinstance(label, bytes) else label)
    # 1.000 may be zone 1 or zone 1000.
    if len(text) > 18 or is_ambiguous(text) or not re.fullmatch(r"-?[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]{1,2})?", text):
        return None
    if is_rounded(text):
        return None
    number = Decimal(text.replace(",", "."))
    return int(number) if number == int(number) and abs(number) < 2**63 else None


def _is_header(row: list[Any]) -> bool:
    labels = [cell for cell in _trimmed(row)[1:] if not is_total(cell)]
    found = sum(_zone_id(label) is not None or is_rounded(label) for label in labels)
    return 2 * found > len(labels) and (found > 1 or row[0] == "")


def _trimmed(row: list[Any]) -> list[Any]:
    return row[: max(i for i, cell in enumerate(row) if cell != "") + 1]
