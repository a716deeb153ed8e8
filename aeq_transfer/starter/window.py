"""Choosing the time of day that a new study models."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.database import PROJECT_DATABASE, TRANSIT_DATABASE, has_rows, is_project
from aeq_transfer.inputs.transit.gtfs import read_gtfs_schedule
from aeq_transfer.inputs.transit.import_log import import_losses
from aeq_transfer.inputs.transit.period import DAY, Period, clock, listed_periods, project_periods, read_period
from aeq_transfer.inputs.transit.project import read_project_schedule
from aeq_transfer.notes import Notes
from aeq_transfer.settings.transit import Transit
from aeq_transfer.starter.draft import Draft

_HOUR = 3600
_MORNING_PEAK = Period(7 * _HOUR, 9 * _HOUR)
_EVENING_PEAK = Period(16 * _HOUR, 18 * _HOUR)
_LONGEST_PEAK = 6 * _HOUR
_MODELLED_PEAK = 4 * _HOUR
"""A timetable no longer than this was made for one period of a model."""
_BUSY_HOURS_A_DAY = 12


@dataclass(frozen=True)
class Window:
    period: Period
    has_timetable: bool
    chosen: bool = True
    """False if there was nothing to choose by."""

    @property
    def whole_day(self) -> bool:
        return self.period.length >= DAY

    @property
    def hours(self) -> tuple[float, float]:
        """From midnight. Where nothing was chosen, those of the morning peak."""
        period = self.period if self.chosen else _MORNING_PEAK
        return period.start / _HOUR, period.end / _HOUR

    @property
    def busy_hours(self) -> float:
        """Its length in hours like those of the peak. A day's traffic is not spread over all twenty-four."""
        return min(round(self.hours[1] - self.hours[0], 2), _BUSY_HOURS_A_DAY)


def draft_window(draft: Draft, folder: Path, period_id: int | None, matrix_hours: set[tuple[float, float]]) -> Window:
    """The period in the draft or asked for, or else the project's best-served peak, or else two well-served hours.

    Where matrices are named for their hours, only a time for which there is one is chosen.
    """
    transit = draft.settings(without=("demand",)).transit
    source = draft.get("transit", "source")
    for loss in import_losses(folder) if source in (None, "project") else ():
        draft.say(loss)
    if source in ("project", "gtfs") and transit.model_fields_set & {"period", "start", "end"}:
        return Window(read_period(folder, transit), True)
    periods, runs = _periods(folder), _runs(folder, transit if source else Transit(source="project"))
    departures = runs["departure"].to_numpy(dtype=float)
    if running := len(departures) > 0:
        draft.set("transit", "source", "project", "The project's timetable")

    def service(period: Period) -> float:
        inside = (departures - period.start) % DAY < period.length
        return float(inside.sum() / period.length)

    def served(options: Iterable[Period]) -> list[Period]:
        """Those with a service and a matrix."""
        wanted = [(first * _HOUR, last * _HOUR) for first, last in matrix_hours] or [(0, 2 * DAY)]
        return [one for one in options if service(one) and any(a <= one.start + one.length / 2 < b for a, b in wanted)]

    if period_id is not None:
        if period_id not in periods:
            known = (
                f"Give --period one of {listed_periods(periods)}, or" if periods else "Set transit.start and end, and"
            )
            raise InputError(f"The study has no period {period_id}. {known} leave --period out.")
        if running and not service(periods[period_id]):
            raise InputError(
                f"No transit runs in period {period_id} ({periods[period_id]}). Choose another, or leave --period out."
            )
        if running:
            draft.set("transit", "period", period_id, str(periods[period_id]))
        return Window(periods[period_id], running)
    if not running:
        return Window(Period(0, DAY), source == "gtfs", chosen=False)
    peaks = {period: number for number, period in reversed(periods.items()) if period.length <= _LONGEST_PEAK}
    if options := served(sorted(peaks, key=peaks.__getitem__)):
        best = max(options, key=service)
        draft.set("transit", "period", peaks[best], f"{best}, the project's best-served period")
        return Window(best, True)
    starts = runs.groupby("trip")["departure"].min() // _HOUR * _HOUR
    peak, reason = Period(starts.min(), starts.max() + _HOUR), "All the hours that the timetable has"
    if peak.length > _MODELLED_PEAK:
        hours = [Period(start, start + 2 * _HOUR) for start in range(0, DAY, _HOUR)]
        options = served(hours) or hours
        peak, reason = max(options, key=service), "Two well-served hours, as no peak period with service is given"
        usual = (one for one in (_MORNING_PEAK, _EVENING_PEAK) if one in options)
        peak = next((one for one in usual if service(one) >= 0.75 * service(peak)), peak)
    draft.set("transit", "start", clock(peak.start), reason)
    draft.set("transit", "end", clock(peak.end))
    return Window(peak, True)


def _periods(folder: Path) -> dict[int, Period]:
    if not has_rows(folder / PROJECT_DATABASE, "periods"):
        return {1: Period(0, DAY)} if is_project(folder) else {}
    periods = project_periods(folder / PROJECT_DATABASE)
    return {number: period for number, period in periods.items() if period.length > 0}


def _runs(folder: Path, transit: Transit) -> pd.DataFrame:
    """The `trip` and `departure`, in seconds from midnight, of each vehicle that leaves a stop during the day."""
    if transit.source == "gtfs":
        runs = read_gtfs_schedule(folder, transit, Period(0, DAY), Notes()).runs
    elif transit.source == "project" and has_rows(folder / TRANSIT_DATABASE, "trips_schedule"):
        runs = read_project_schedule(folder, Period(0, DAY)).runs
    else:
        return pd.DataFrame({"trip": [], "departure": []})
    return runs[runs["departure"].between(0, DAY, inclusive="left")]
