"""Which services of a feed run on a day, and by which clock."""

import datetime
from functools import partial
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.transit.feed import Feed
from aeq_transfer.inputs.transit.feed_values import DATE, day_number, one_of
from aeq_transfer.notes import Notes

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Calendar:
    """Days are numbered as by `date.toordinal`. A service with several rows runs whenever any of them says so."""

    def __init__(self, feed: Feed) -> None:
        weeks = feed.table("calendar.txt", f"service_id start_date end_date {' '.join(_WEEKDAYS)}", needed=False)
        dates = feed.table("calendar_dates.txt", "service_id date exception_type", needed=False)
        if weeks.cells.empty and dates.cells.empty:
            raise InputError(f"{feed.path} has neither calendar.txt nor calendar_dates.txt. Download the feed again.")
        dates.check_unique("service_id", "date")
        self._weeks = weeks.cells.assign(
            **{end: weeks.parsed(end, day_number, DATE) for end in ("start_date", "end_date")},
            **{day: weeks.parsed(day, partial(one_of, allowed=range(2)), "0 or 1") == 1 for day in _WEEKDAYS},
        )
        self._dates = dates.cells.assign(
            date=dates.parsed("date", day_number, DATE),
            added=dates.parsed("exception_type", partial(one_of, allowed=range(1, 3)), "1 or 2") == 1,
        )

    @property
    def service_ids(self) -> pd.Series:
        return pd.concat([self._weeks.service_id, self._dates.service_id])

    def services(self, day: int) -> set[str]:
        weeks, changes = self._weeks, self._dates[self._dates.date == day]
        usual = weeks.service_id[weeks[_WEEKDAYS[(day - 1) % 7]] & (weeks.start_date <= day) & (day <= weeks.end_date)]
        return (set(usual) | set(changes.service_id[changes.added])) - set(changes.service_id[~changes.added])

    def span(self) -> str:
        """The dates covered, for messages."""
        days = pd.concat([self._weeks.start_date, self._weeks.end_date, self._dates.date])
        return " to ".join(datetime.date.fromordinal(int(day)).isoformat() for day in (days.min(), days.max()))


def time_zone(feed: Feed) -> str:
    """That of the feed's times, or ""."""
    zones = feed.table("agency.txt", "", "agency_timezone", needed=False).cells.agency_timezone
    return next(iter(zones), "")


def seconds_ahead(feed: Feed, zones: list[str], date: str | None, notes: Notes) -> float:
    """How far the clock of this feed, the last of `zones`, is ahead of the first feed's."""
    if date is None or not zones or not zones[0] or zones[-1] in ("", zones[0]):
        return 0.0
    noon = datetime.datetime.fromisoformat(f"{date}T12:00")
    try:
        first, own = (noon.replace(tzinfo=ZoneInfo(zone)) for zone in (zones[0], zones[-1]))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        notes.warn(
            f"The time zones {zones[0]!r} and {zones[-1]!r} (of {feed.path.name}) cannot be compared, so the feeds "
            "are taken to share a clock. Correct `agency_timezone` in agency.txt."
        )
        return 0.0
    if ahead := (first - own).total_seconds():
        notes.warn(
            f"{feed.path.name} keeps {zones[-1]} time, and is moved to the first feed's, {zones[0]}. "
            "Make sure that a local feed comes first in transit.feeds."
        )
    return ahead
