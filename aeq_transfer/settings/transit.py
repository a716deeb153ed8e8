"""`[transit]`: where the service comes from."""

from typing import Literal

from aeq_transfer.settings.base import NonNegative, Positive, Table


class Transit(Table):
    source: Literal["project", "gtfs", "links", "none"] = "none"
    """The project's timetable, GTFS feeds, links with mode `t`, or no transit."""
    period: int = 1
    """Id of the project's period."""
    feeds: list[str] = []
    """GTFS zip files."""
    date: str | None = None
    """Service day of the feeds, as `2019-05-15`."""
    start: str | None = None
    """Start of the time window, as `07:00`; overrides the period's."""
    end: str | None = None
    """End of the time window; may pass `24:00`."""
    wait_factor: Positive = 1
    """Mean wait as a share of the combined headway: 1 for random arrivals, as in AequilibraE, 0.5 for regular ones."""
    crowding: NonNegative = 0
    """Share by which a full vehicle makes riding feel longer; 0 turns timetable crowding off."""
    crowding_power: Positive = 2
    """Power of flow over capacity in that share."""
    vehicle_capacity: dict[str, Positive] = {}
    """Persons a vehicle by GTFS route type, replacing the timetable's own."""
