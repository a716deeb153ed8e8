"""The modelled time window."""

from dataclasses import dataclass
from pathlib import Path

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.database import PROJECT_DATABASE, read_table
from aeq_transfer.settings.transit import Transit, seconds_of

DAY = 86_400


@dataclass(frozen=True)
class Period:
    """Seconds from the service day's midnight. A departure at `start` is in the period, and one at `end` is not."""

    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def __str__(self) -> str:
        return f"{clock(self.start)}-{clock(self.end)}"


def clock(seconds: float) -> str:
    return f"{int(seconds // 3600):02}:{int(seconds % 3600 // 60):02}"


def read_period(folder: Path, transit: Transit) -> Period:
    """`transit.start` and `transit.end`, with the project's period for whichever is not set."""
    if transit.start and transit.end:
        period = Period(seconds_of(transit.start), seconds_of(transit.end))
    else:
        period = _project_period(folder / PROJECT_DATABASE, transit.period)
        period = Period(
            seconds_of(transit.start) if transit.start else period.start,
            seconds_of(transit.end) if transit.end else period.end,
        )
    if not 0 < period.length <= DAY:
        raise InputError(
            f"The period {period} must end after it starts and last a day at most. Set transit.start and "
            'transit.end; past midnight, count on from 24:00, as in "25:30".'
        )
    return period


def project_periods(database: Path) -> dict[int, Period]:
    rows = read_table(database, "periods").sort_values("period_id").itertuples()
    return {int(row.period_id): Period(row.period_start, row.period_end) for row in rows}


def listed_periods(periods: dict[int, Period]) -> str:
    return listed(f"{number} ({period})" for number, period in periods.items())


def _project_period(database: Path, period_id: int) -> Period:
    remedy = 'transit.start and transit.end, such as "07:00" and "09:00"'
    if not database.is_file():
        raise InputError(f"A timetable needs a time window, and this study has no project to give one. Set {remedy}.")
    try:
        periods = project_periods(database)
    except InputError as error:
        raise InputError(f"The periods of {database} cannot be read. Set {remedy}. ({error})") from error
    if period_id not in periods:
        known = listed_periods(periods)
        raise InputError(
            f"The project has no period {period_id}. Set transit.period to one of {known}; or set {remedy}."
        )
    return periods[period_id]
