"""Ids that are not whole numbers throughout a table, which are refused once, by their cause."""

import re
from collections.abc import Sequence

import pandas as pd

from aeq_transfer.errors import InputError, listed

_EXPONENT = re.compile(r"[1-9](?:[.,]([0-9]+))?[eE]\+?([0-9]{2})")
_EXCEL_EXPONENT = 11
"""From 12 digits on, Excel shows a number with an exponent, and saves it as shown."""

_CAUSES = {
    "text": "Ids of zones, nodes and links must be whole numbers, but these are text: {places}. "
    "Number them, alike in every table. The codes can stay in another column, such as `name`.",
    "rounded": "A spreadsheet has rounded long ids, and their last digits are lost: {places}. "
    "Export the table again from its source, and in Excel import the ids as text.",
}


class IdError(InputError):
    """Each of `places` is a table with an example."""

    def __init__(self, cause: str, *places: str) -> None:
        super().__init__(_CAUSES[cause].format(places="; ".join(places)))
        self.cause, self.places = cause, places


def together(errors: Sequence[IdError]) -> list[str]:
    """One fault for each cause, however many tables have it."""
    places = {cause: [place for one in errors if one.cause == cause for place in one.places] for cause in _CAUSES}
    return [str(IdError(cause, *found)) for cause, found in places.items() if found]


def is_rounded(cell: object) -> bool:
    """Such as `3.6061E+14`."""
    match = _EXPONENT.fullmatch(cell) if isinstance(cell, str) else None
    return match is not None and int(match[2]) >= _EXCEL_EXPONENT and len(match[1] or "") < int(match[2])


def rounded(cells: pd.Series) -> list[str]:
    return [] if cells.dtype.kind in "iufb" else [cell for cell in cells.unique() if is_rounded(cell)]


def check_ids(cells: pd.Series, place: str) -> None:
    """A stray word among numbers is a fault of its row, and is left to the checks of rows."""
    if cells.dtype.kind in "iufb":
        return
    if lost := rounded(cells):
        raise IdError("rounded", f"{place} ({listed(lost, 2)})")
    distinct = cells.dropna().unique()
    words = [cell for cell in distinct if isinstance(cell, str) and not re.fullmatch(r"[-+\d\s.,]*", cell)]
    if len(words) > 1 and (2 * len(words) > len(distinct) or all(re.search(r"\d", word) for word in words)):
        raise IdError("text", f"{place} ({listed(words, 2)})")
