"""Names as people type them, and suggestions for those that match nothing."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

_MODE_NAMES = {
    "park_ride": ("pr", "pnr", "pandr", "parkride", "parkandride", "parknride"),
    "bike_ride": ("br", "bnr", "bandr", "bikeride", "bikeandride", "bikenride"),
    "kiss_ride": ("kr", "knr", "kandr", "kissride", "kissandride", "kissnride", "dropoff"),
}
_MODES = {alias: mode for mode, aliases in _MODE_NAMES.items() for alias in aliases}
_TRIP_WORDS = {
    "car": ("cars", "auto", "autos", "automobile", "drive", "driving"),
    "bike": ("bicycle", "cycle", "cycling"),
    "walk": ("walking", "foot", "pedestrian"),
    "transit": ("pt", "public_transport", "public_transit", "bus", "rail", "train", "tram", "metro", "subway", "ferry"),
}
_TRIP_MODES = {word: mode for mode, words in _TRIP_WORDS.items() for word in words}


def plain_name(name: object) -> str:
    """A column or setting in its one spelling: ` Max Capacity` is `max_capacity`."""
    return re.sub(r"[\s-]+", "_", str(name).replace("\u200b", "").strip().lower())


def mode_name(name: object) -> str:
    """A mode or kind of site in its one spelling: `P+R` and `Park and Ride` are `park_ride`."""
    return _MODES.get(re.sub(r"[\W_]", "", str(name).lower()), plain_name(name))


def trip_mode(name: object) -> str:
    """The mode of a row of trips: `Auto` is `car`, and `Bus` is `transit`."""
    return _TRIP_MODES.get(plain_name(name), mode_name(name))


def closest(name: str, known: Iterable[str], cutoff: float = 0.7) -> str | None:
    return next(iter(get_close_matches(name[:200], list(known), n=1, cutoff=cutoff)), None)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing if no name is close."""
    return f" Did you mean `{match}`?" if (match := closest(name, known)) else ""
