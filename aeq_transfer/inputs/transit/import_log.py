"""What AequilibraE's GTFS importer left out of a project, from its log and from the feeds that lie in the project."""

import os
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.database import TRANSIT_DATABASE, has_rows, read_table
from aeq_transfer.inputs.locations import main_project
from aeq_transfer.inputs.transit.feed import Feed
from aeq_transfer.inputs.transit.feed_days import Calendar
from aeq_transfer.inputs.transit.feed_values import day_number
from aeq_transfer.inputs.transit.ids import among

_LOADING = re.compile(r"Loading data for \S+ from the (.*) GTFS feed")
_SKIPPED = re.compile(r"Trip (.*) had less than two stops, so we skipped it")


def import_losses(folder: Path) -> list[str]:
    """A sentence or two on each loss, with the settings that read the raw feed."""
    path = folder / TRANSIT_DATABASE
    skipped, files = _skipped(folder), _feed_files(folder)
    if not skipped and not (files and has_rows(path, "agencies")):
        return []
    agencies = read_table(path, "agencies") if has_rows(path, "agencies") else pd.DataFrame()
    dates = sorted({str(date) for date in agencies.get("service_date", []) if date})
    trips = set(read_table(path, "trips").get("trip", [])) if has_rows(path, "trips") else set()
    stops = set(read_table(path, "stops").get("stop", [])) if has_rows(path, "stops") else set()
    skipped, losses, feeds = skipped - trips, [], []
    for file in files:
        with suppress(InputError, ValueError):
            feed = Feed(file)
            listed_trips = feed.table("trips.txt", "trip_id route_id service_id").cells
            own_stops = feed.table("stops.txt", "stop_id").cells.stop_id
            if among(listed_trips.trip_id, [*trips, *skipped]).any() or among(own_stops, list(stops)).mean() > 0.5:
                feeds.append(Path(os.path.relpath(file, folder)).as_posix())
                losses += _losses(feed, listed_trips[~among(listed_trips.trip_id, list(trips))], dates)
                skipped -= set(listed_trips.trip_id)
    if skipped:
        losses.append(f"trips {listed(sorted(skipped), 4)}, which run to frequencies.txt (see aequilibrae.log)")
    if not losses:
        return []
    names = ", ".join(f'"{name}"' for name in feeds + ["your_feed.zip"] * bool(skipped))
    date = f'date = "{dates[0]}"' if dates else "a `date`"
    return [
        f"AequilibraE's GTFS importer left out {'; and '.join(losses)}. To model the whole service, read the raw "
        f'feed: give [transit] source = "gtfs", feeds = [{names}] and {date}.'
    ]


def _losses(feed: Feed, missing: pd.DataFrame, dates: list[str]) -> list[str]:
    repeated = feed.table("frequencies.txt", "trip_id", needed=False).cells.trip_id
    missing, losses = missing[among(missing.trip_id, repeated)], []
    if dates and len(missing):
        calendar = Calendar(feed)
        missing = missing[among(missing.service_id, [s for date in dates for s in calendar.services(day_number(date))])]
    if len(missing):
        routes = feed.table("routes.txt", "route_id", "route_short_name").cells.set_index("route_id").route_short_name
        lines = missing.route_id.map(routes[(routes != "") & ~routes.index.duplicated()]).fillna(missing.route_id)
        losses.append(f"the trips of lines {listed(lines.unique())} that run to frequencies.txt in {feed.path.name}")
    rules = [f"{name}.txt" for name in ("transfers", "pathways") if feed.has_rows(f"{name}.txt")]
    return losses + [f"{' and '.join(rules)} in {feed.path.name}"] * bool(rules)


def _feed_files(folder: Path) -> list[Path]:
    """The zip files and folders of tables at the top of the project, or one folder down."""
    homes = {folder, main_project(folder)}
    zips = [path for home in homes for pattern in ("*.zip", "*/*.zip") for path in home.glob(pattern)]
    tables = [path.parent for home in homes for path in home.glob("*/stop_times.txt")]
    return sorted({*filter(zipfile.is_zipfile, zips), *tables})


def _skipped(folder: Path) -> set[str]:
    """The trips that the latest import for each agency skipped after it had read a frequencies.txt."""
    imports: dict[str, set[str]] = {}
    trips: set[str] = set()
    repeats = False
    for home in dict.fromkeys([main_project(folder), folder]):
        with suppress(OSError), (home / "aequilibrae.log").open(encoding="utf-8", errors="replace") as log:
            for line in log:
                if "Loading" in line and (loading := _LOADING.search(line)):
                    imports[loading[1]] = trips = set()
                    repeats = False
                elif 'Loading "frequencies" table' in line:
                    repeats = True
                elif repeats and (trip := _SKIPPED.search(line)):
                    trips.add(trip[1])
    return {trip for own in imports.values() for trip in own}
