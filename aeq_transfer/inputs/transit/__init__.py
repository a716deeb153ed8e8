"""The timetable of the modelled period, from a project or from GTFS feeds."""

from pathlib import Path

from aeq_transfer import progress
from aeq_transfer.errors import InputError
from aeq_transfer.inputs.transit.gtfs import read_gtfs_schedule
from aeq_transfer.inputs.transit.import_log import import_losses
from aeq_transfer.inputs.transit.period import read_period
from aeq_transfer.inputs.transit.project import read_project_schedule
from aeq_transfer.inputs.transit.timetable import timetable_of
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Timetable
from aeq_transfer.settings import Settings


def read_timetable(folder: Path, settings: Settings, notes: Notes) -> Timetable | None:
    """None if the study has no timetable, or if it is faulty: the faults are then in `notes`."""
    transit = settings.transit
    if transit.source not in ("project", "gtfs"):
        return None
    progress.report("Reading the timetable", 0)
    try:
        period = read_period(folder, transit)
        if transit.source == "project":
            for loss in import_losses(folder):
                notes.warn(loss)
            schedule = read_project_schedule(folder, period)
        else:
            schedule = read_gtfs_schedule(folder, transit, period, notes)
        progress.report("Reading the timetable", 0.7)
        return timetable_of(schedule, period, settings, notes)
    except InputError as error:
        for fault in error.faults:
            notes.fault(fault)
        return None
    finally:
        progress.report("Reading the timetable", 1)
