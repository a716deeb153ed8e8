"""`[demand]` for a new study: the project's own matrix, or else synthetic trips from residents and jobs."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError
from aeq_transfer.inputs import database
from aeq_transfer.inputs.matrices import open_matrix
from aeq_transfer.network.places import Projection
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import Mode
from aeq_transfer.starter.draft import Draft

_POPULATION_FIELDS = ("population", "pop", "residents", "inhabitants")
_JOB_FIELDS = ("employment", "jobs", "emp")
_SKIM = re.compile(r"skim|time|dist|cost|delay|transfer", re.IGNORECASE)
_TRIPS = re.compile(r"demand|trip|\bod\b", re.IGNORECASE)
_TRIPS_AN_HOUR = 0.15
_DRIVERS = 0.65
_WALK_TO_STOP = 1000
_MOST = 0.75


@dataclass(frozen=True)
class DemandSource:
    matrix: str | None
    cores: list[str]
    population: str | None
    jobs: str | None


def find_demand(draft: Draft, folder: Path, zones: pd.DataFrame) -> DemandSource:
    named, made = draft.get("demand", "existing"), "demand.gravity" in draft.tables
    matrix, cores = (named, []) if named or made else _trip_matrix(folder)
    population = draft.get("demand.gravity", "population") or _filled_field(zones, _POPULATION_FIELDS)
    if matrix is None and population is None:
        raise InputError(
            f"{folder} has nothing to make demand from. Register a matrix of trips in the project, or give its zones "
            "a `population` field and, if you can, an `employment` field. Then run init again."
        )
    return DemandSource(matrix, cores, population, _filled_field(zones, _JOB_FIELDS))


def _amounts(zones: pd.DataFrame, field: str) -> Floats:
    return np.nan_to_num(pd.to_numeric(zones[field], errors="coerce").to_numpy(dtype=float, na_value=np.nan)).clip(0)


def _filled_field(zones: pd.DataFrame, names: tuple[str, ...]) -> str | None:
    return next((name for name in names if name in zones and _amounts(zones, name).any()), None)


def job_counts(zones: pd.DataFrame) -> Floats | None:
    field = _filled_field(zones, _JOB_FIELDS)
    return None if field is None else _amounts(zones, field)


def _trip_matrix(folder: Path) -> tuple[str | None, list[str]]:
    """The registered matrix that looks most like trips, and its cores. Skims and our own results are not demand."""
    path = folder / database.PROJECT_DATABASE
    if not path.is_file() or "matrices" not in database.table_names(path):
        return None, []
    found = []
    for record in database.read_table(path, "matrices").astype(object).fillna("").itertuples():
        name, file = str(record.name), folder / "matrices" / str(record.file_name)
        labelled = bool(_TRIPS.search(name)) and "skim" not in name.lower()
        derived = _SKIM.search(str(record.procedure)) or (_SKIM.search(name) and not labelled)
        if derived or not file.is_file():
            continue
        with open_matrix(file) as matrix:
            if cores := [core for core in matrix.cores if labelled or not _SKIM.search(core)]:
                order = cores + [core for core in matrix.cores if core not in cores]
                found.append((not labelled, len(order), file.suffix != ".omx", name, order))
    return min(found)[3:] if found else (None, [])


def _has_transit_throughout(inputs: Inputs, source: DemandSource) -> bool:
    """Where a timetable has only some of a city's lines, people with no car would be left to walk for hours."""
    if inputs.timetable is None:
        return False
    projection = Projection.around(inputs.zones.geometry)
    stops, zones = (projection.metres(table.geometry) for table in (inputs.timetable.stops, inputs.zones))
    served = KDTree(stops).query(np.nan_to_num(zones))[0] <= _WALK_TO_STOP
    people = None if source.population is None else _amounts(inputs.zones, source.population)
    return bool(np.average(served, weights=people) >= _MOST)


def draft_demand(draft: Draft, source: DemandSource, inputs: Inputs, hours: float, modes: list[Mode]) -> None:
    grows = "transit" in modes
    pull = source.jobs or source.population
    drivers_only = grows and not _has_transit_throughout(inputs, source)
    if source.matrix is not None:
        draft.set("demand", "existing", source.matrix, "The project's matrix, taken to be persons in the period")
        if len(source.cores) > 1 and set(source.cores) <= {"any", *modes}:
            draft.set("demand", "cores", {core: core for core in source.cores}, "Each core is named after its mode")
        elif len(source.cores) > 1:
            others = ", ".join(source.cores[1:])
            draft.set("demand", "cores", {"any": source.cores[0]}, f"Check this: its other cores are {others}")
    if grows:
        draft.set("demand", "growth", "elastic", "Easier travel brings new trips")
        draft.assume("demand", "headroom", 0.2, "room for new trips, as a share of existing ones")
        if pull is not None and _filled_field(inputs.zones, ("attraction",)) is None:
            draft.set("demand", "attraction", pull, "What draws new trips")
        if drivers_only:
            draft.assume("demand", "car_availability", 1, "many zones have no stop nearby, so all may drive")
        else:
            draft.assume("demand", "car_availability", _DRIVERS, "people who can use a car")
        draft.assume("demand", "bike_availability", 0.25, "people who can use a bike")
    else:
        draft.set("demand", "growth", "none")
    if source.matrix is None:
        _draft_gravity(draft, source, hours, drivers_only)


def _draft_gravity(draft: Draft, source: DemandSource, hours: float, drivers_only: bool) -> None:
    table = "demand.gravity"
    draft.say("There is no matrix, so demand is synthetic.")
    draft.remark(table, "SYNTHETIC trips, as there is no matrix. Replace this table with demand.existing.")
    rate = round(_TRIPS_AN_HOUR * hours * (_DRIVERS if drivers_only else 1), 3)
    left_out = ", leaving out those of people with no car" if drivers_only else ""
    draft.assume(table, "trip_rate", rate, f"trips between zones for each resident{left_out}")
    draft.assume(table, "deterrence", 0.06, "fall in a destination's pull for each minute away")
    draft.set(table, "population", source.population)
    no_jobs = "" if source.jobs else "The zones have no jobs, so residents draw trips"
    draft.set(table, "jobs", source.jobs or source.population, no_jobs)
