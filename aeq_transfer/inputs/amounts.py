"""Money and counts, which have no third decimal: `400.000` is 400,000 whatever the coordinates beside it use."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Literal

from aeq_transfer.schema.column import Column

Amount = Literal["cost", "charge", "count"]

_BY_UNIT: dict[str, Amount] = {
    "money": "cost",
    "money/space": "cost",
    "money/vehicle": "charge",
    "spaces": "count",
    "trips": "count",
}
_COUNTED = ("population", "households", "employment", "jobs", "capacity", "capacity_ab", "capacity_ba")
_CURRENCY = (
    r"(?:[A-Z]{0,3}[$£¥¢\u20a0-\u20c0฿円元]|(?!MIL|MIO|MLN|MRD|MLD|TSD|TYS|NAN)[A-Z]{3}"
    r"|(?i:zł|kr|kč|ft|lei|лв|руб|rs|rp|fr|euros?)\.?|R)"
)
_DECORATION = re.compile(rf"^([-(]?)\s*{_CURRENCY}\s*(?=[-–(\d.,])|(?<=[-–\d)])\s*{_CURRENCY}(?=\)?$)")
_MOST_THOUSANDS = 20
"""`100.000` spaces is likelier to be a hundred with three decimals than a hundred thousand."""


def amounts_of(columns: Sequence[Column]) -> dict[str, Amount]:
    declared = {column.name: _BY_UNIT[column.unit] for column in columns if column.unit in _BY_UNIT}
    return declared | dict.fromkeys(_COUNTED, "count")


def bare_amount(cell: str, kind: Amount) -> str:
    """Without its currency, and with the accountant's dash for zero, brackets for minus and `,-` for no cents."""
    if kind == "count":
        return "" if cell in ("-", "–", "—") else cell
    cell = re.sub(r"(?<=\d)[.,][-–]{1,2}$", "", _DECORATION.sub(lambda match: match[1] or "", cell).strip())
    return "0" if cell in ("-", "–", "—") else re.sub(r"^\(\s*([\d.,\s]+?)\s*\)$", r"-\1", cell)


def has_three_decimals(cell: str) -> bool:
    """`0.000` and `400000.000` show that a program wrote every amount with three decimals."""
    return bool(re.fullmatch(r"-?(?:0|\d{4,})[.,]\d{3}", cell))


def marks_thousands(kind: Amount, cells: Mapping[str, str], unclear: Collection[str]) -> bool:
    """Whether the separator in a column's `unclear` cells marks thousands. `cells` maps each as written to it bare."""
    if kind == "count":
        few = all(abs(int(cell[:-4])) < _MOST_THOUSANDS for cell in unclear)
        return few or any(cell.isdecimal() and 0 < int(cell) < 1000 for cell in cells.values() if len(cell) < 9)
    # A program may write half of a fee of 2.25 as 1.125, but with no currency and no zero at its end.
    has_currency = any(written != bare for written, bare in cells.items() if bare in unclear)
    return kind == "cost" or has_currency or any(cell.endswith("0") for cell in unclear)
