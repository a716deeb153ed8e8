"""The timetable of the modelled period, from a project or from GTFS feeds."""

import hashlib
from functools import partial
from pathlib import Path

from aeq_transfer import progress
from aeq_transfer.cache import kept_reading
from aeq_transfer.errors import InputError
from aeq_transfer.inputs.database import TRANSIT_DATABASE
from aeq_transfer.inputs.locations import locate
from aeq_transfer.inputs.transit.gtfs import read_gtfs_schedule
from aeq_transfer.inputs.transit.import_log import import_losses
from aeq_transfer.inputs.transit.period import Period, read_period
from aeq_transfer.inputs.transit.project import read_project_schedule
from aeq_transfer.inputs.transit.timetable import timetable_of
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Timetable
from aeq_transfer.settings import Settings
from aeq_transfer.settings.transit import Transit


def read_timetable(folder: Path, settings: Settings, notes: Notes) -> Timetable | None:
    """None if the study has no timetable, or if it is faulty: the faults are then in `notes`."""
    transit = settings.transit
    if transit.source not in ("project", "gtfs"):
        return None
    progress.report("Reading the timetable", 0)
    try:
        period = read_period(folder, transit)
        for loss in import_losses(folder) if transit.source == "project" else ():
            notes.warn(loss)
        contents, depends_on = partial(_contents, folder, transit), (period, transit, settings.network.walk_speed)
        return kept_reading("timetable", contents, depends_on, partial(_read, folder, period, settings), notes)
    except InputError as error:
        for fault in error.faults:
            notes.fault(fault)
        return None
    finally:
        progress.report("Reading the timetable", 1)


def _read(folder: Path, period: Period, settings: Settings, notes: Notes) -> Timetable:
    if settings.transit.source == "project":
        schedule = read_project_schedule(folder, period)
    else:
        schedule = read_gtfs_schedule(folder, settings.transit, period, notes)
    progress.report("Reading the timetable", 0.7)
    return timetable_of(schedule, period, settings, notes)


def _contents(folder: Path, transit: Transit) -> list[tuple[str, str]] | None:
    """The name and digest of each file that would be read. None if one cannot be, which the reader will explain."""

    def digest(path: Path) -> str:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    try:
        if transit.source == "project":
            # SQLite may hold the latest changes in a journal beside the database.
            files = [path for end in ("", "-wal") if (path := folder / f"{TRANSIT_DATABASE}{end}").exists()]
        else:
            feeds = [locate(folder, name, "transit.feeds") for name in transit.feeds]
            files = [path for feed in feeds for path in (sorted(feed.iterdir()) if feed.is_dir() else [feed])]
            files = [path for path in files if path in feeds or path.suffix.lower() == ".txt"]
        return [(str(path), digest(path)) for path in files]
    except (InputError, OSError):
        return None
