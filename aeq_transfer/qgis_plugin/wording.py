"""Names and figures as the plugin shows them."""

from __future__ import annotations

from typing import NamedTuple


class Kind(NamedTuple):
    label: str
    colour: str
    spaces: int
    """The size of a new site, where the study has none of the kind to go by."""


KINDS = {
    "park_ride": Kind("Park-and-Ride", "#0072b2", 100),
    "bike_ride": Kind("Bike-and-Ride", "#e69f00", 50),
    "kiss_ride": Kind("Drop-off", "#cc79a7", 1),
}

# A saved model refers to these by position, so a new one goes last.
OBJECTIVES = {
    "new_trips": "Most new trips",
    "travel_time": "Least travel time",
    "transit_share": "Largest transit share",
    "car_distance": "Least driving",
    "user_benefit": "Most benefit to travellers",
    "net_benefit": "Most benefit beyond its cost",
}


def figure(value: float | None, signed: bool = False) -> str:
    """Whole numbers, but for small ones. Blank where there is no value."""
    if value is None:
        return ""
    digits = 1 if abs(value) < 10 else 0
    value = round(value, digits) + 0.0
    return f"{value:{'+' if signed and value else ''},.{0 if value == round(value) else digits}f}"
