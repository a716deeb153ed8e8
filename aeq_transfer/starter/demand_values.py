"""`[demand]` for a new study: the planner's own matrices, or else synthetic trips from residents and jobs."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import scipy

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError
from aeq_transfer.network.places import Projection
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import Mode
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.matrix_choice import Choice, choose_cores, choose_named
from aeq_transfer.starter.matrix_list import Matrix, named_matrices
from aeq_transfer.starter.matrix_values import draft_matrices
from aeq_transfer.starter.project_values import lorry_pce
from aeq_transfer.starter.window import Window

POPULATION_FIELDS = ("population", "pop", "residents", "inhabitants", "totpop", "tot_pop", "total_pop", "persons")
JOB_FIELDS = ("employment", "jobs", "emp", "totemp", "tot_emp", "total_emp", "emp_total")
_TRIPS_AN_HOUR = 0.15
_DRIVERS = 0.65
_WALK_TO_STOP = 1000
_MOST = 0.75


@dataclass(frozen=True)
class DemandSource:
    matrices: Choice
    population: str | None
    jobs: str | None


def find_demand(draft: Draft, folder: Path, found: list[Matrix], zones: pd.DataFrame, window: Window) -> DemandSource:
    """Among the matrices `found`, unless the draft names its own."""
    given = [draft.get("demand", "existing")]
    given += [line.value.get("existing") for line in draft.tables.get("demand.classes", []) if line.key]
    if named := [name for names in filter(None, given) for name in ([names] if isinstance(names, str) else names)]:
        choice = choose_named(named_matrices(folder, named), window)
    else:
        choice = choose_cores([] if "demand.gravity" in draft.tables else found, window)
    population = draft.get("demand.gravity", "population") or _filled_field(zones, POPULATION_FIELDS)
    if not choice.used and population is None:
        raise InputError(
            f"{folder} has nothing to make demand from. Add a matrix of trips, or give the zones a `population` "
            + " ".join(["field and, if you can, an `employment` field. Then run init again.", *choice.passed_over()])
        )
    if draft.get("demand", "cores") is None and "demand.classes" not in draft.tables:
        draft.messages += choice.passed_over()
    return DemandSource(choice, population, _filled_field(zones, JOB_FIELDS))


def _amounts(zones: pd.DataFrame, field: str) -> Floats:
    return np.nan_to_num(pd.to_numeric(zones[field], errors="coerce").to_numpy(dtype=float, na_value=np.nan)).clip(0)


def _filled_field(zones: pd.DataFrame, names: tuple[str, ...]) -> str | None:
    return next((name for name in names if name in zones and _amounts(zones, name).any()), None)


def job_counts(zones: pd.DataFrame) -> Floats | None:
    field = _filled_field(zones, JOB_FIELDS)
    return None if field is None else _amounts(zones, field)


def _has_transit_throughout(inputs: Inputs, source: DemandSource) -> bool:
    """Where a timetable has only some of a city's lines, people with no car would be left to walk for hours."""
    if inputs.timetable is None:
        return False
    projection = Projection.around(inputs.zones.geometry)
    stops, zones = (projection.metres(table.geometry) for table in (inputs.timetable.stops, inputs.zones))
    served = scipy.spatial.KDTree(stops).query(np.nan_to_num(zones))[0] <= _WALK_TO_STOP
    people = None if source.population is None else _amounts(inputs.zones, source.population)
    return bool(np.average(served, weights=people) >= _MOST)


def draft_demand(draft: Draft, source: DemandSource, inputs: Inputs, window: Window, modes: list[Mode]) -> None:
    grows = "transit" in modes
    pull = source.jobs or source.population
    drivers_only = grows and not source.matrices.used and not _has_transit_throughout(inputs, source)
    if source.matrices.used:
        draft_matrices(draft, source.matrices, modes, window, lorry_pce(inputs.folder))
    if grows:
        if inputs.sites["observed_use"].notna().any():
            draft.set("demand", "growth", "none", "Today's trips, to compare with the sites' counts")
        draft.set("demand", "growth", "elastic", "Easier travel brings new trips")
        if draft.get("demand", "growth") != "none":
            draft.assume("demand", "headroom", 0.2, "room for new trips, as a share of existing ones")
            if pull is not None and _filled_field(inputs.zones, ("attraction",)) is None:
                draft.set("demand", "attraction", pull, "What draws new trips")
        if source.matrices.used:
            draft.assume("demand", "car_availability", 1, "all may drive, or some would walk very long trips")
        elif drivers_only:
            draft.assume("demand", "car_availability", 1, "many zones have no stop nearby, so all may drive")
        else:
            draft.assume("demand", "car_availability", _DRIVERS, "people who can use a car")
        if "bike" in modes:
            draft.assume("demand", "bike_availability", 0.25, "people who can use a bike")
    else:
        draft.set("demand", "growth", "none")
    if not source.matrices.used:
        _draft_gravity(draft, source, window.busy_hours, drivers_only)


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
