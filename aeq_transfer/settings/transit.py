"""`[transit]`: where the service comes from."""

import datetime
import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from aeq_transfer.settings.base import NonNegative, Positive, Table


def seconds_of(time: str) -> int:
    """Seconds from midnight of `7:30`, `07:30:00` or `25:10`."""
    if not (parts := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", time.strip())):
        raise ValueError('write a time as "07:00", or as "25:30" past midnight')
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0)


class Transit(Table):
    source: Literal["project", "gtfs", "links", "none"] = "none"
    """The project's timetable, GTFS feeds, links with mode `t`, or no transit."""
    period: int = 1
    """Id of the project's period."""
    feeds: list[str] = Field(default=[])
    """GTFS zip files, or folders of their tables."""
    date: str | None = None
    """Service day of the feeds, as `2019-05-15`."""
    start: str | None = None
    """Start of the time window, as `07:00`; overrides the period's."""
    end: str | None = None
    """End of the time window; may pass `24:00`."""
    wait_factor: Positive = 1
    """Mean wait as a share of the combined headway: 1 for random arrivals, as in AequilibraE, 0.5 for regular ones."""
    rare_headway: Positive | None = None
    """Minutes of combined headway beyond which people time their arrival, and `rare_wait_factor` applies."""
    rare_wait_factor: Positive = 0.2
    """Wait for each minute of headway beyond `rare_headway`; at most `wait_factor`."""
    crowding: NonNegative = 0
    """Share by which a full vehicle makes riding feel longer; 0 turns timetable crowding off."""
    crowding_power: Annotated[float, Field(ge=1)] = 2
    """Power of flow over capacity in the cost of crowding."""
    vehicle_capacity: dict[str, Positive] = Field(default={})
    """Persons a vehicle by GTFS route type, replacing the timetable's own."""

    @field_validator("feeds", mode="before")
    @classmethod
    def _one_or_many(cls, feeds: object) -> object:
        return [feeds] if isinstance(feeds, str) else feeds

    @field_validator("date", mode="before")
    @classmethod
    def _iso_date(cls, date: object) -> str | None:
        """TOML's own dates and GTFS's 20190515 are welcome too."""
        try:
            return None if date is None else datetime.date.fromisoformat(str(date).strip()).isoformat()
        except ValueError:
            raise ValueError('write a date as "2019-05-15"') from None

    @field_validator("start", "end", mode="before")
    @classmethod
    def _clock_time(cls, time: object) -> str | None:
        if time is None:
            return None
        seconds_of(str(time))
        return str(time)

    @field_validator("vehicle_capacity")
    @classmethod
    def _route_types(cls, capacities: dict[str, float]) -> dict[str, float]:
        if not all(route_type.isdecimal() for route_type in capacities):
            raise ValueError('its keys are GTFS route types, such as "3" for buses')
        return {str(int(route_type)): persons for route_type, persons in capacities.items()}

    @model_validator(mode="after")
    def _rare_waits_grow_slowly(self) -> Self:
        if self.rare_headway is not None and self.rare_wait_factor > self.wait_factor:
            raise ValueError("`rare_wait_factor` may not exceed `wait_factor`: timing one's arrival shortens the wait")
        return self
