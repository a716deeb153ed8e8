"""`[columns]`, `[defaults]` and `[units]`: the names and units of a user's own tables."""

from typing import Any, Literal

from pydantic import field_validator

from aeq_transfer.settings.base import Table

Cell = bool | int | float | str

_UNIT_NAMES = {
    "m": ("meter", "meters", "metre", "metres"),
    "km": ("kilometer", "kilometers", "kilometre", "kilometres"),
    "ft": ("foot", "feet"),
    "mi": ("mile", "miles"),
    "min": ("minute", "minutes"),
    "s": ("sec", "second", "seconds"),
    "h": ("hr", "hour", "hours"),
    "km/h": ("kmh", "kph", "kmph", "km/hr"),
    "mph": ("mi/h",),
}


def unit_symbol(name: str) -> str:
    """`Feet` is `ft`."""
    name = name.strip().lower()
    return next((symbol for symbol, names in _UNIT_NAMES.items() if name in names), name)


class Columns(Table):
    """Each table's own column names, as `ours = "theirs"`: `sites = { existing_capacity = "Spaces" }`."""

    links: dict[str, str] = {}
    """For the links."""
    nodes: dict[str, str] = {}
    """For the nodes."""
    zones: dict[str, str] = {}
    """For the zones."""
    sites: dict[str, str] = {}
    """For the sites."""
    demand: dict[str, str] = {}
    """For a long table of trips."""


class Defaults(Table):
    """Values for a column that is missing, and for its blank cells: `sites = { kind = "park_ride" }`."""

    links: dict[str, Cell] = {}
    """For the links, in the units of `[units]`."""
    nodes: dict[str, Cell] = {}
    """For the nodes."""
    zones: dict[str, Cell] = {}
    """For the zones."""
    sites: dict[str, Cell] = {}
    """For the sites."""
    demand: dict[str, Cell] = {}
    """For a long table of trips."""


class Units(Table):
    """The units of the links' fields, and of what is shown. Settings, sites and zones keep minutes and km/h."""

    distance: Literal["m", "km", "ft", "mi"] | None = None
    """Unit of `distance` in a file of links. By default metres, or what GMNS states."""
    time: Literal["min", "s", "h"] | None = None
    """Unit of the fields that `network.time`, `bike_time` and `walk_time` name. By default minutes."""
    speed: Literal["km/h", "mph", "m/s"] | None = None
    """Unit of `speed`, where a cell states none. By default km/h, or what GMNS states."""
    results: Literal["km", "mi"] = "km"
    """Unit of distances in printed results and in the report."""
    currency: str | None = None
    """Name or symbol to show with money, such as `"USD"` or `"€"`."""

    @field_validator("distance", "time", "speed", "results", mode="before")
    @classmethod
    def _as_symbol(cls, value: Any) -> Any:
        return unit_symbol(value) if isinstance(value, str) else value
