"""Longitudes and latitudes as people write them: `99.9 W`, `99°55'12"W`, `(99.9)` and `99.9-`."""

import re

import pandas as pd

_FIGURE = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(rf"({_FIGURE})(?:[°º:\s]+({_FIGURE})(?:['′’:\s]+({_FIGURE}))?)?[°º'′’\"″”\s]*")
_SIGNED = re.compile(r"([-–−+(NSEW]?)\s*(.*?)\s*([-)NSEW]?)")
_SIGNS = {"": 1, "+": 1, "-": -1, "–": -1, "−": -1, "()": -1}
_LONGITUDE, _LATITUDE = _SIGNS | {"E": 1, "W": -1}, _SIGNS | {"N": 1, "S": -1}


def as_degrees(cells: pd.Series, *, longitude: bool) -> pd.Series:
    """What is not an angle of that axis stays, to be a fault of its row."""
    if cells.dtype.kind in "iuf":
        return cells
    signs = _LONGITUDE if longitude else _LATITUDE
    return cells.astype(object).map(lambda cell: _degrees(cell, signs) if isinstance(cell, str) else cell)


def _degrees(cell: str, signs: dict[str, int]) -> float | str:
    signed = _SIGNED.fullmatch(cell.strip())
    if not signed or (sign := signs.get(signed[1] + signed[3])) is None or not (angle := _ANGLE.fullmatch(signed[2])):
        return cell
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in angle.groups())
    return sign * (whole + minutes / 60 + seconds / 3600) if minutes < 60 and seconds <= 60 else cell
