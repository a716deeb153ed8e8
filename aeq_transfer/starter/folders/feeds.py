"""`[transit]` from GTFS feeds: which of them, and on what day."""

import datetime
from collections import Counter
from pathlib import Path

from aeq_transfer.errors import listed
from aeq_transfer.inputs.locations import locate
from aeq_transfer.inputs.transit.feed import Feed
from aeq_transfer.inputs.transit.feed_days import Calendar
from aeq_transfer.starter.draft import Draft

_DAYS_TRIED = 370
_MIDWEEK = (1, 2, 3)


def draft_feeds(draft: Draft, folder: Path, found: dict[str, Path]) -> None:
    """Those `found`, unless the draft names its own, on an ordinary weekday on which as many as possible run."""
    if draft.get("transit", "source") not in (None, "gtfs"):
        return
    own = draft.get("transit", "feeds")
    # A feed may lie there both zipped and unzipped.
    names = own or list({path.stem: name for name, path in found.items()}.values())
    if not names:
        return
    draft.set("transit", "source", "gtfs")
    if draft.get("transit", "date"):
        draft.set("transit", "feeds", names)
        return
    feeds = [_Service(Feed(locate(folder, name, "transit.feeds"))) for name in names]
    trips = {
        day: tuple(feed.trips(day) for feed in feeds) for day in sorted({day for feed in feeds for day in feed.days})
    }
    usual = Counter(trips[day] for day in trips if day.weekday() in _MIDWEEK)
    day = max(
        trips,
        key=lambda day: (sum(map(bool, trips[day])), day.weekday() in _MIDWEEK, usual[trips[day]], sum(trips[day])),
    )
    running = own or [name for name, count in zip(names, trips[day], strict=True) if count] or names
    draft.set("transit", "feeds", running)
    draft.set("transit", "date", day.isoformat(), f"Guessed: a {day:%A} with the usual service")
    draft.say(f"The timetable is {listed(running, 20)}, on {day:%A} {day}.")
    if idle := [name for name in names if name not in running]:
        draft.say(f"Left out, as they have no service on that day: {listed(idle, 20)}.")


class _Service:
    def __init__(self, feed: Feed) -> None:
        self._calendar = Calendar(feed)
        self._trips = feed.table("trips.txt", "trip_id service_id").cells["service_id"].value_counts().to_dict()
        first, last = map(datetime.date.fromisoformat, self._calendar.span().split(" to "))
        self.days = [first + datetime.timedelta(days) for days in range(min((last - first).days + 1, _DAYS_TRIED))]

    def trips(self, day: datetime.date) -> int:
        return sum(self._trips.get(service, 0) for service in self._calendar.services(day.toordinal()))
