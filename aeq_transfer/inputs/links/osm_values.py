"""Speed limits and lanes as OpenStreetMap spells them: `30 mph`, `50;70`, `DE:urban`, `none`."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from aeq_transfer.errors import listed
from aeq_transfer.inputs.numbers import is_ambiguous
from aeq_transfer.notes import Notes

MPH = 1.609344

_UNITS = {"mph": MPH, "mi/h": MPH, "knots": 1.852, "kn": 1.852, "m/s": 3.6}
_FIGURE = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mph|mi/h|knots|kn|m/s|km/?hr?|km?ph)?")
_ZONE = re.compile(r"(?:([a-z]{2})[-a-z]*:)?(?:[a-z_]*zone?:?|urban:|rural:)?(\d+)(\s*mph)?")
_NO_VALUE = re.compile(
    r"|-|no|n/?a|nan|null|sign|signals|variable|unknown|default|implicit|unposted|(\w\w:)?national|fixme"
)
_SPELT_OUT = {"mph": r"m\.p\.h\.?|mp/h|miles? (per|an) hour|miles/h(our)?", "km/h": r"km/[ut]|км/ч|k\.p\.h\.?"}
_IN_MPH = ("gb", "uk", "us")
_USUAL_LIMITS = {
    "none": 130,
    "unlimited": 130,
    "motorway": 120,
    "expressway": 110,
    "trunk": 100,
    "rural": 90,
    "urban": 50,
    "bicycle_road": 30,
    "cyclestreet": 30,
    "living_street": 10,
    "pedestrian_zone": 20,
    "walk": 6,
    "nsl_restricted": 30 * MPH,
    "nsl_single": 60 * MPH,
    "nsl_dual": 70 * MPH,
}
_NATIONAL_LIMITS = {
    "urban": {"ru": 60, "by": 60, "be-bru": 30, "gb": 30 * MPH, "uk": 30 * MPH},
    "rural": {"de": 100, "at": 100, "fr": 80, "ch": 80, "nl": 80, "dk": 80, "no": 80, "fi": 80, "se": 70, "be-vlg": 70}
    | dict.fromkeys(("gb", "uk"), 60 * MPH),
    "motorway": dict.fromkeys(("de", "at", "fr", "it", "cz", "dk", "hu", "ro", "sk", "ua"), 130)
    | {"pl": 140, "ru": 110, "gb": 70 * MPH, "uk": 70 * MPH},
}


def speeds(cells: pd.Series, scale: float, from_osm: bool, notes: Notes) -> pd.Series:
    """Km/h. `scale` converts the figures that state no unit."""
    if cells.dtype.kind in "iuf":
        return cells if scale == 1 else cells * scale
    if implied := sorted(cell for cell in cells.unique() if isinstance(cell, str) and _legal(cell.lower())):
        shown = [f"{cell} is {_legal(cell.lower()):.0f}" for cell in implied]
        notes.assume(f"Speed limits with no figure take the usual legal one, in km/h: {listed(shown)}.")
    if from_osm:  # Mappers write no decimal comma, so `50,70` is two limits.
        cells = cells.map(lambda cell: re.sub(r"(?<=\d\d),(?=\d\d)", ";", cell) if isinstance(cell, str) else cell)
    return _read(cells, lambda text: _speed(text, scale), scale, from_osm, notes)


def lanes(cells: pd.Series, from_osm: bool, notes: Notes) -> pd.Series:
    if cells.dtype.kind in "iuf":
        return cells
    return _read(cells, lambda text: float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else None, 1, from_osm, notes)


def _read(
    cells: pd.Series, figure: Callable[[str], float | None], scale: float, from_osm: bool, notes: Notes
) -> pd.Series:
    """Several values in a cell give their mean, without any zero.

    What cannot be read stays, to be a fault, unless mappers wrote it.
    """
    values, unread = {}, []
    for cell in cells.dropna().unique():
        if not isinstance(cell, str):
            values[cell] = cell * scale if isinstance(cell, int | float | np.number) else cell
            continue
        found = [figure(part) for part in _parts(cell) if not _NO_VALUE.fullmatch(part)]
        if None in found or is_ambiguous(cell):
            unread.append(cell)
            values[cell] = np.nan if from_osm else cell
        else:
            values[cell] = float(np.mean([one for one in found if one] or [0])) if found else np.nan
    if unread and from_osm:
        notes.warn(
            f"`{cells.name}` cannot be read on {cells.isin(unread).sum():,} links ({listed(unread, 4)}), so they take "
            "their type's from network.link_types. Correct those that matter."
        )
    return cells.astype(object).map(values).infer_objects()


def _parts(cell: str) -> list[str]:
    """Without conditions, such as `30 @ (22:00-06:00)`. In `30;40 mph` the unit is that of both."""
    text = re.sub(r"[\[\]'\"]", "", re.sub(r"[^;|]*@\s*(\([^)]*\)|[^;]*)", "", cell.lower()))
    for ours, theirs in _SPELT_OUT.items():
        text = re.sub(theirs, ours, text)
    parts = [part.strip() for part in re.split(r"[;|]|,\s|(?<=\d)\s*[-/]\s*(?=\d)", text)]
    unit = next((match[2] for part in parts[-1:] if (match := _FIGURE.fullmatch(part))), None)
    return [f"{part} {unit}" if unit and part.isdecimal() and "[" not in cell else part for part in parts]


def _speed(text: str, scale: float) -> float | None:
    if match := _FIGURE.fullmatch(text):
        return float(match[1].replace(",", ".")) * (_UNITS.get(match[2], 1) if match[2] else scale)
    if match := _ZONE.fullmatch(text):
        return float(match[2]) * (MPH if match[3] or match[1] in _IN_MPH else 1)
    return _legal(text)


def _legal(text: str) -> float | None:
    place, _, road = text.strip().rpartition(":")
    national = _NATIONAL_LIMITS.get(road, {})
    return national.get(place) or national.get(place[:2]) or _USUAL_LIMITS.get(road)
