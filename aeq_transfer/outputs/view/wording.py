"""Numbers and names as a reader who is no modeller expects them, for reports and plots."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from aeq_transfer.outputs.view.units import Shown

BLANK = "–"
MINUS = "−"


class Measure(NamedTuple):
    label: str
    goal: str
    unit: str
    """Unit of a change, once multiplied by `scale`."""
    scale: float = 1
    gain: str = "Gain"

    def titled(self, title: str) -> str:
        """With the unit, unless the title already names it."""
        return title if self.unit in title else f"{title} ({self.unit})"


MEASURES = {
    "new_trips": Measure("New trips", "the most new trips", "trips", gain="More new trips"),
    "travel_time": Measure("Time spent travelling", "the least travel time", "hours", 1 / 60, "Travel time saved"),
    "transit_share": Measure("Transit share", "the largest transit share", "points", 100, "Transit share gained"),
    "car_distance": Measure("Distance driven", "the least driving", "km", gain="Driving saved"),
    "user_benefit": Measure(
        "Benefit to travellers", "the most benefit to travellers", "hours", 1 / 60, "Benefit to travellers"
    ),
    "net_benefit": Measure("Net benefit", "the largest net benefit", "", gain="Net benefit"),
    "park_ride_share": Measure("Park-and-Ride share", "the largest Park-and-Ride share", "points", 100),
}


def measure(name: str, shown: Shown | None = None) -> Measure:
    if shown is not None and name == "car_distance":
        return MEASURES[name]._replace(unit=shown.distance, scale=shown.per_km)
    if shown is not None and name == "net_benefit":
        return MEASURES[name]._replace(unit=shown.currency)
    return MEASURES.get(name) or Measure(heading(name), heading(name).lower(), "")


def heading(name: str) -> str:
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


def number(value: float | None, decimals: int | None = None) -> str:
    """With thousands separators. Unless told, it keeps three significant digits, or all those before the point."""
    if value is None or pd.isna(value):
        return BLANK
    if decimals is None:
        digits = 2 - math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0
        text = f"{abs(value):,.{min(max(digits, 0), 6)}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    else:
        text = f"{abs(value):,.{decimals}f}"
    return MINUS + text if value < 0 and text.strip("0.") else text


def signed(value: float | None, decimals: int | None = None) -> str:
    text = number(value, decimals)
    return "+" + text if text != BLANK and not text.startswith(MINUS) and text.strip("0.") else text


def span(low: float, high: float) -> str:
    """A range of whole things, such as vehicles."""
    return f"{number(low, 0)} to {number(high, 0)}"


def percent(share: float | None, decimals: int = 0) -> str:
    return BLANK if share is None or pd.isna(share) else number(100 * share, decimals) + "%"


def counted(count: float, one: str, many: str = "") -> str:
    text = number(count, 0)
    return f"{text} {one if text == '1' else many or one + 's'}"


def joined(phrases: Sequence[str]) -> str:
    """Such as `a, b and c`."""
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))
