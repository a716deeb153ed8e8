"""The headline figures of an equilibrium."""

from functools import partial
from typing import Any

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.capacities import building_costs
from aeq_transfer.equilibrium.origin_block import OriginBlock
from aeq_transfer.equilibrium.route_choice import FixedLeg
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem
from aeq_transfer.problem.fields import numbers
from aeq_transfer.results.benefit import by_class
from aeq_transfer.schema.modes import OBJECTIVES


def summarise(problem: Problem, equilibrium: Equilibrium) -> dict[str, Any]:
    loading, capacity = equilibrium.loading, equilibrium.capacity
    minutes = np.sum([part.totals(equilibrium.minutes(part)) for part in loading.classes], axis=0)
    counts = numbers(problem.inputs.sites, "observed_use")
    return {
        **({"classes": by_class(equilibrium)} if problem.settings.demand.classes else {}),
        **{objective: equilibrium.value(objective) for objective in OBJECTIVES},
        "trips": dict(equilibrium.trips),
        "mean_time": {
            mode: float(spent / trips)
            for (mode, trips), spent in zip(equilibrium.trips.items(), minutes, strict=True)
            if trips > 1e-9
        },
        "unserved": float(sum(trips.sum() for trips in equilibrium.unserved().values())),
        "drive_farther_share": _drive_farther_share(problem, equilibrium),
        "sites": {
            equilibrium.model.sites.ids[site]: {
                "capacity": float(capacity[site]),
                "use": float(equilibrium.use[site]),
                "shadow_price": float(equilibrium.site_prices[site]),
            }
            | {name: float(spaces[site]) for name, spaces in equilibrium.forecast._asdict().items()}
            | ({} if np.isnan(counts[site]) else {"observed_use": float(counts[site])})
            | ({"fee": float(fee)} if (fee := equilibrium.model.sites.fee[site]) else {})
            for site in np.flatnonzero(capacity > 0)
        },
        "cost": float(building_costs(problem.inputs.sites, capacity).sum()),
        "gap": equilibrium.gap,
    }


def _drive_farther_share(problem: Problem, equilibrium: Equilibrium) -> float:
    """The share of Park-and-Ride trips whose drive to the site is longer than the drive all the way would be."""
    if not equilibrium.trips.get("park_ride"):
        return 0.0
    total, farther = equilibrium.trips["park_ride"], 0.0
    for part in equilibrium.loading.classes:
        if "park_ride" in part.offer.modes:
            leg = part.offer.legs["car"]
            held = leg.distance if isinstance(leg, FixedLeg) else leg.skim(problem.network.legs["car"].arcs.distance)
            assert held is not None
            metres = np.where(np.isfinite(leg.cost), held, np.inf)
            farther += sum(part.each_block(partial(_driving_farther, metres, 1e-7 * total / equilibrium.model.zones)))
    return farther / total


def _driving_farther(metres: Floats, fewest: float, block: OriginBlock) -> float:
    """Only a few sites serve each origin, so those with a negligible flow from it are passed over."""
    metres, zones, farther = metres[block.origins], block.model.zones, 0.0
    for number, option in enumerate(block.offer.options):
        if option.mode == "park_ride" and option.transfer is not None:
            sites = option.transfer.sites
            used = block.to_site[number] > fewest / len(sites)
            farther += block.sites[number].going_farther(metres[:, zones + sites], metres[:, :zones], used)
    return farther


def warn_of_lost_trips(equilibrium: Equilibrium, notes: Notes) -> None:
    remedies = {
        "any": "have no path by any mode open to them. Connect those zones, or set network.connectors = true",
        "new": "(new ones) can reach no zone that attracts trips. Connect those zones, or clear their max_origins",
    }
    for mode, trips in equilibrium.unserved().items():
        if trips.sum() > 1e-6:
            cause = remedies.get(
                mode, f"must go by {mode} but have no such path. Provide one, or give them the mode `any`"
            )
            zones = equilibrium.model.demand.zone_ids[trips > 1e-9]
            notes.warn(f"{trips.sum():,.1f} trips from zone {listed(zones)} {cause}. They are left out of the totals.")


def note_source_of_ranges(problem: Problem, notes: Notes) -> None:
    sites = problem.settings.sites
    if sites.spreads:
        notes.assume(f"The ranges rest on the counts at {len(sites.spreads):,} of this region's sites.")
    elif sites.spread:
        notes.assume(
            "The ranges rest on no count in this region. Their width is sites.spread, for which `init` writes how far "
            "forecasts missed the counts at lots in Seattle. With counts of your own, run `calibrate`."
        )


def warn_of_misleading_figures(problem: Problem, after: dict[str, Any], before: dict[str, Any], notes: Notes) -> None:
    if abs(change := after["unserved"] - before["unserved"]) > 1e-3:
        notes.warn(
            f"{abs(change):,.1f} {'more' if change > 0 else 'fewer'} trips have no path than in no-build, so the two "
            "totals of travel time and distance do not cover the same trips."
        )
    if after["drive_farther_share"] > 0.25:
        notes.warn(
            f"{after['drive_farther_share']:.0%} of Park-and-Ride trips drive farther to their site than to their "
            "destination, which few real ones do. Raise costs.drive_penalty."
        )
    model = problem.no_build.model
    taken = dict(zip(model.sites.ids, model.sites.occupied, strict=True))
    if small := [site for site, figures in after["sites"].items() if figures["capacity"] < taken[site]]:
        notes.warn(f"Site {listed(small)} is smaller than its `occupied` spaces, so nobody can use it in the period.")
    blank = [~np.isfinite(part.threshold) & (part.growth_share > 0) for part in model.demand.segments]
    if problem.settings.demand.growth == "elastic" and (stuck := np.any(blank, 0) & (model.demand.headroom > 0)).any():
        notes.warn(
            f"People in zone {listed(model.demand.zone_ids[stuck])} can reach no destination in no-build, so they make "
            "no new trips. Connect the zone, or give it a threshold."
        )
