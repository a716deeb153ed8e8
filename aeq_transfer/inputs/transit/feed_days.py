"""Which services of a feed run on a day."""

import datetime
from functools import partial

import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.transit.feed import Feed
from aeq_transfer.inputs.transit.feed_values import DATE, day_number, one_of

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
