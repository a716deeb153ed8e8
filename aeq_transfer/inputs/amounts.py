"""Money and counts, which have no third decimal: `400.000` is 400,000 whatever the coordinates beside it use."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Literal

from aeq_transfer.inputs.currencies import without_currency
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
_PEOPLE = re.compile(
    r"(tot(al)?_?)?(pop(ulation)?|residents|inhabitants|persons|households|emp(loyment)?|jobs)(_?tot(al)?)?_?\d*"
)
DASHES = ("-", "–", "—")
_FREE = ("free", "no charge", "gratis", "grátis", "gratuit", "gratuito", "kostenlos")
_MOST_THOUSANDS = 20
"""`100.000` spaces is likelier to be a hundred with three decimals than a hundred thousand."""


def amounts_of(columns: Sequence[Column], names: Iterable[str] = ()) -> dict[str, Amount]:
    """`names` are the table's own, among which may be counts such as `total_pop`."""
    declared = {column.name: _BY_UNIT[column.unit] for column in columns if column.unit in _BY_UNIT}
    return declared | dict.fromkeys([*_COUNTED, *filter(_PEOPLE.fullmatch, names)], "count")


def bare_amount(cell: str, kind: Amount) -> str:
    """Without its currency, and with the accountant's dash for zero, brackets for minus and `,-` for no cents."""
    if kind == "count":
        return "" if cell in DASHES else cell
    cell = without_currency(re.sub(r"(?i)\s*(?:/|per )\s*(?:space|stall|bay|place)$", "", cell))
    cell = re.sub(r"(?<=\d)[.,:/][-–]{1,2}$", "", cell)
    if cell in DASHES or cell.lower() in _FREE:
        return "0"
    return re.sub(r"^\(\s*([\d.,\s]+?)\s*\)$|^(\d[\d.,\s]*)-$", r"-\1\2", cell)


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
