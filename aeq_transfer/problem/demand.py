"""Zones and existing trips to the equilibrium's `Demand`."""

from itertools import product

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.model import Alternative, Demand, Segment, TravelClass
from aeq_transfer.errors import InfeasibleError, listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.charges import minutes_per_money, mode_money
from aeq_transfer.problem.fields import numbers, zone_field
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import ACCESS_LAYER
from aeq_transfer.settings import Settings
from aeq_transfer.settings.demand import Gravity


def build_demand(inputs: Inputs, settings: Settings, modes: tuple[str, ...], minutes: Floats, notes: Notes) -> Demand:
    """`minutes` [Z, Z] is the free-flow cost by the quickest mode, for the gravity model."""
    zones, options = inputs.zones, settings.demand
    existing = dict(inputs.demand)
    if options.gravity is not None:
        existing["any"] = _gravity(zones, options.gravity, minutes, notes)
    if unknown := [mode for mode, trips in existing.items() if mode not in (*modes, "any") and trips.any()]:
        notes.fault(
            f"The demand has trips by {listed(unknown)}, which is not among the modes on offer ({listed(modes)}). "
            "Add it to choice.modes, or give those trips the mode `any`."
        )
    total = sum(existing.values(), np.zeros_like(minutes))
    headroom = options.factor * _headroom(zones, total.sum(1), settings, notes)
    room = (options.factor or 1) * _destination_room(zones, total.sum(0), bool(headroom.any()), notes)
    attraction = _attraction(zones, options.attraction, notes) if headroom.any() else np.ones(len(zones))
    if within := options.factor * np.trace(total):
        notes.warn(f"{within:,.1f} trips start and end in one zone. They use no link, and are left out of the results.")
    existing = {mode: options.factor * trips * (1 - np.eye(len(zones))) for mode, trips in existing.items()}
    with np.errstate(divide="ignore"):
        log_attraction = np.log(attraction * (room > 0) / (attraction.sum() or 1))
    free, occupancy = existing.pop("any", None), settings.choice.occupancy
    travellers = TravelClass(
        name="all",
        minutes_per_money=minutes_per_money(settings.costs.value_of_time),
        occupancy=occupancy,
        pce=1.0,
        money=mode_money(inputs, settings, modes, occupancy),
        alternatives=tuple(map(Alternative, modes)),
        free=free,
        captive={mode: trips for mode, trips in existing.items() if trips.any()},
        segments=_segments(zones, settings, modes, headroom) if free is not None or headroom.any() else (),
    )
    return Demand(
        zone_ids=zones["zone_id"].to_numpy(np.int64),
        classes=(travellers,),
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


def _segments(zones: pd.DataFrame, settings: Settings, modes: tuple[str, ...], headroom: Floats) -> tuple[Segment, ...]:
    """People with and without a car, and with and without a bike, the two being independent."""
    options = settings.demand
    threshold = numbers(zones, "threshold") if options.growth == "elastic" else np.full(len(zones), np.nan)
    # A blank threshold is fitted later, to a no-build case in which the zone uses half its headroom.
    used = np.where(np.isnan(threshold), {"elastic": 0.5, "fixed": 1.0}.get(options.growth, 0.0), 1.0)
    owners = {
        "car": numbers(zones, "car_availability", options.car_availability),
        "bike": numbers(zones, "bike_availability", options.bike_availability),
    }
    shares: dict[tuple[str, ...], Floats] = {}
    for owned in product((True, False), repeat=2):
        has = dict(zip(owners, owned, strict=True))
        share = np.prod([owners[vehicle] if has[vehicle] else 1 - owners[vehicle] for vehicle in owners], axis=0)
        open_modes = tuple(mode for mode in modes if has.get(ACCESS_LAYER.get(mode, mode), True))
        if share.any():
            shares[open_modes] = shares.get(open_modes, 0) + share
    return tuple(Segment(own, share, share, share * used * headroom, threshold) for own, share in shares.items())
