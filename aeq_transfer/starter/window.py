"""Choosing the time of day that a new study models."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError
from aeq_transfer.inputs.database import PROJECT_DATABASE, TRANSIT_DATABASE, has_rows
from aeq_transfer.inputs.transit.period import DAY, Period, clock, listed_periods, project_periods, read_period
from aeq_transfer.inputs.transit.project import read_project_schedule
from aeq_transfer.starter.draft import Draft

_HOUR = 3600
_MORNING_PEAK = Period(7 * _HOUR, 9 * _HOUR)
_LONGEST_PEAK = 6 * _HOUR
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
    def busy_hours(self) -> float:
        """Its length in hours like those of the peak. A day's traffic is not spread over all twenty-four."""
        return min(round(self.period.length / _HOUR, 2), _BUSY_HOURS_A_DAY)


def draft_window(draft: Draft, folder: Path, period_id: int | None) -> Window:
    """The period in the draft or asked for, or else the project's best-served peak, or else two well-served hours."""
    transit = draft.settings(without=("demand",)).transit
    source = draft.get("transit", "source")
    if source in ("project", "gtfs") and transit.model_fields_set & {"period", "start", "end"}:
        return Window(read_period(folder, transit), True)
    periods, departures = _periods(folder), _departures(folder) if source in (None, "project") else np.zeros(0)
    running = len(departures) > 0
    if running:
        draft.set("transit", "source", "project", "The project's timetable")

    def service(period: Period) -> float:
        inside = (departures - period.start) % DAY < period.length
        return float(inside.sum() / period.length)

    if period_id is not None:
        if period_id not in periods:
            known = listed_periods(periods)
            raise InputError(f"The project has no period {period_id}. Give --period one of {known}, or leave it out.")
        if running and not service(periods[period_id]):
            raise InputError(
                f"No transit runs in period {period_id} ({periods[period_id]}). Choose another, or leave --period out."
            )
        if running:
            draft.set("transit", "period", period_id, str(periods[period_id]))
        return Window(periods[period_id], running)
    if not running:
        return Window(Period(0, DAY), source == "gtfs", chosen=False)
    peaks = {number: period for number, period in periods.items() if period.length <= _LONGEST_PEAK}
    if any(map(service, peaks.values())):
        best = max(peaks, key=lambda number: service(peaks[number]))
        draft.set("transit", "period", best, f"{peaks[best]}, the project's best-served period")
        return Window(peaks[best], True)
    busiest = max((Period(start, start + 2 * _HOUR) for start in range(0, DAY, _HOUR)), key=service)
    peak = _MORNING_PEAK if service(_MORNING_PEAK) >= 0.75 * service(busiest) else busiest
    draft.set("transit", "start", clock(peak.start), "Two well-served hours, as no peak period with service is given")
    draft.set("transit", "end", clock(peak.end))
    return Window(peak, True)


def _periods(folder: Path) -> dict[int, Period]:
    if not has_rows(folder / PROJECT_DATABASE, "periods"):
        return {1: Period(0, DAY)}
    periods = project_periods(folder / PROJECT_DATABASE)
    return {number: period for number, period in periods.items() if period.length > 0}


def _departures(folder: Path) -> Floats:
    """Seconds from midnight at which a vehicle leaves a stop."""
    if not has_rows(folder / TRANSIT_DATABASE, "trips_schedule"):
        return np.zeros(0)
    departures = read_project_schedule(folder, Period(0, DAY)).runs["departure"].to_numpy(dtype=float)
    return departures[(departures >= 0) & (departures < DAY)]
