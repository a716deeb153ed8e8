"""Zones and existing trips to the equilibrium's `Demand`."""

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.model import Demand
from aeq_transfer.errors import InfeasibleError, listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.classes import Trips, build_classes, trips_by_class
from aeq_transfer.problem.fields import numbers, zone_field
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.settings import Settings
from aeq_transfer.settings.demand import Gravity


def build_demand(inputs: Inputs, settings: Settings, modes: tuple[str, ...], minutes: Floats, notes: Notes) -> Demand:
    """`minutes` [Z, Z] is the free-flow cost by the quickest mode, for the gravity model."""
    zones, options = inputs.zones, settings.demand
    gravity = None if options.gravity is None else _gravity(zones, options.gravity, minutes, notes)
    classes = trips_by_class(inputs, settings, modes, gravity, notes)
    people = [
        trips for each in classes if not each.keeps_to_road or len(classes) == 1 for trips in each.by_mode.values()
    ]
    arrivals, origins = (sum((trips.sum(axis) for trips in people), np.zeros(len(zones))) for axis in (0, 1))
    headroom = options.factor * _headroom(zones, origins, settings, notes)
    room = (options.factor or 1) * _destination_room(zones, arrivals, bool(headroom.any()), notes)
    attraction = _attraction(zones, options.attraction, notes) if headroom.any() else np.ones(len(zones))
    if within := options.factor * sum(np.trace(trips) for each in classes for trips in each.by_mode.values()):
        notes.warn(f"{within:,.1f} trips start and end in one zone. They use no link, and are left out of the results.")
    if options.pivot:
        _note_pivot(inputs, classes, bool(headroom.any()), notes)
    with np.errstate(divide="ignore"):
        log_attraction = np.log(attraction * (room > 0) / (attraction.sum() or 1))
    return Demand(
        zone_ids=zones["zone_id"].to_numpy(np.int64),
        classes=build_classes(inputs, settings, modes, classes, headroom),
        headroom=headroom,
        log_attraction=log_attraction,
        crowding=numbers(zones, "crowding"),
        room=room,
    )


def _gravity(zones: pd.DataFrame, gravity: Gravity, minutes: Floats, notes: Notes) -> Floats:
    origins = gravity.trip_rate * zone_field(zones, "demand.gravity.population", gravity.population, notes)
    jobs = zone_field(zones, "demand.gravity.jobs", gravity.jobs, notes)
    reachable = np.isfinite(minutes) & (jobs > 0) & ~np.eye(len(zones), dtype=bool)
    deterrence = gravity.deterrence * np.where(reachable, minutes, 0) - np.log(np.where(jobs > 0, jobs, 1))
    logsum, shares = logit(np.where(reachable, deterrence, np.inf), 1.0, 1)
    if (stranded := np.isinf(logsum) & (origins > 0)).any() and jobs.any():
        notes.warn(
            f"Zone {listed(zones['zone_id'][stranded])} can reach no other zone with '{gravity.jobs}', so its "
            f"{origins[stranded].sum():,.0f} trips are not in the demand. Connect it, or set network.connectors = true."
        )
    trips = origins[:, None] * shares
    notes.synthetic(
        f"Existing demand is synthetic: {trips.sum():,.0f} trips from a gravity model, with {gravity.trip_rate:g} "
        f"for each unit of '{gravity.population}', drawn to '{gravity.jobs}' with a deterrence of "
        f"{gravity.deterrence:g} a minute."
    )
    return trips


def _headroom(zones: pd.DataFrame, origins: Floats, settings: Settings, notes: Notes) -> Floats:
    if settings.demand.growth == "none":
        return np.zeros(len(zones))
    most, share = numbers(zones, "max_origins"), settings.demand.headroom
    if share and np.isnan(most).any():
        notes.assume(f"Zones with no max_origins have room for {share:.0%} more trips (demand.headroom).")
    if (over := (most > 0) & (most < origins * (1 - 1e-9))).any():
        notes.warn(
            f"Zone {listed(zones['zone_id'][over])} already makes more trips than its max_origins, so it gets no new "
            "ones. max_origins includes existing trips."
        )
    return np.where(np.isnan(most), (share or 0) * origins, np.maximum(most - origins, 0))


def _destination_room(zones: pd.DataFrame, arrivals: Floats, grows: bool, notes: Notes) -> Floats:
    room = numbers(zones, "max_destinations", np.inf) - arrivals
    if (over := room < -1e-9 * arrivals).any():
        cause = f"Existing trips to zone {listed(zones['zone_id'][over])} already exceed its max_destinations."
        remedy = "Raise it or leave it blank: it includes existing trips."
        if grows:
            notes.raise_faults()
            raise InfeasibleError(f"{cause} {remedy}")
        notes.warn(f"{cause} {remedy}")
    return np.where(room > 1e-9 * arrivals, room, 0)


def _attraction(zones: pd.DataFrame, field: str, notes: Notes) -> Floats:
    if field == "attraction" and zones[field].isna().all():
        notes.assume("No zone has an attraction, so all attract new trips equally.")
        return np.ones(len(zones))
    return zone_field(zones, "demand.attraction", field, notes)


def _note_pivot(inputs: Inputs, classes: list[Trips], grows: bool, notes: Notes) -> None:
    observed = list(dict.fromkeys(mode for each in classes for mode in each.by_mode if mode != "any"))
    grown = ", before growth" * grows
    notes.assume(
        f"The trips by {listed(observed)} are today's choices, which no-build gives back{grown} (demand.pivot)."
    )
    open_today = set(inputs.sites["kind"][inputs.sites["existing_capacity"] > 0])
    if missing := [mode for mode in classes[0].modes if mode in open_today and mode not in observed]:
        notes.assume(f"No matrix holds today's {listed(missing)} trips, so they are modelled, on top of the matrices.")
