"""Telling the planner what holds planned growth back."""

import numpy as np
import pandas as pd

from aeq_transfer.design.arc_names import arc_name
from aeq_transfer.design.growth.limits import WINDOW
from aeq_transfer.design.growth.margins import margins
from aeq_transfer.design.growth.planner import Plan
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import listed
from aeq_transfer.network.timetable import TimetableLeg
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem

COLUMNS = ("kind", "id", "where", "value", "limit", "unit", "shadow_price")


def binding_limits(problem: Problem, equilibrium: Equilibrium, plan: Plan) -> pd.DataFrame:
    """Everything at its limit. `shadow_price` is the new trips that one more `unit` of the limit would allow."""
    model, found = equilibrium.model, margins(equilibrium, plan, "new_trips")
    reached = np.flatnonzero(plan.limits.excess(equilibrium.flows) > -3 * WINDOW).tolist()
    rows = []
    for resource in sorted({*reached, *plan.binding}, key=lambda resource: (-found.prices[resource], resource)):
        *name, unit, persons = _describe(problem, resource)
        value, limit = equilibrium.flows[resource] / persons, plan.limits.most[resource] / persons
        rows.append((*name, value, limit, unit, max(found.prices[resource], 0) * persons))
    headroom = model.demand.headroom
    for zone in np.flatnonzero((plan.growth > 0) & (plan.growth >= headroom * (1 - 1e-9))):
        figures = plan.growth[zone], headroom[zone], "new trips", max(found.growth[zone], 0)
        rows.append(("origin", str(model.demand.zone_ids[zone]), "", *figures))
    numbers = dict.fromkeys(("value", "limit", "shadow_price"), float)
    return pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COLUMNS, "str") | numbers)


def _describe(problem: Problem, resource: int) -> tuple[str, str, str, str, float]:
    """A limit's kind, id, place and unit, and the persons in that unit."""
    model = problem.model
    if resource < model.slices["sites"].stop:
        return "site", model.sites.ids[resource], "", "spaces", model.sites.persons_per_space[resource]
    if resource < (zones := model.slices["destinations"]).stop:
        return "destination", str(model.demand.zone_ids[resource - zones.start]), "", "new trips", 1.0
    arc = arc_name(problem, resource)
    return arc.kind, arc.id, arc.where, *(("vehicles", model.occupancy) if arc.kind == "road" else ("persons", 1.0))


def note_method(problem: Problem, notes: Notes) -> None:
    """What is true of every design of a study."""
    design, legs = problem.settings.design, problem.network.legs
    if design.max_load is None:
        return
    notes.assume(
        f"Planned growth keeps flow over capacity within {design.max_load:g} (design.max_load). A link that is above "
        f"that with no growth may gain {design.load_margin:g} (design.load_margin)."
    )
    if not problem.model.routed:
        notes.warn("design.max_load limits nothing, because no link is congested. Set network.alpha and capacities.")
    elif isinstance(legs.get("transit"), TimetableLeg) and "transit" not in problem.model.routed:
        notes.assume("design.max_load limits roads only. To limit the timetable's lines too, set transit.crowding.")


def warn_of_plan(problem: Problem, equilibrium: Equilibrium, plan: Plan, notes: Notes) -> None:
    design, sites = problem.settings.design, equilibrium.model.sites
    if len(arcs := np.flatnonzero(plan.limits.overloaded)):
        links = listed(dict.fromkeys(str(arc_name(problem, arc)) for arc in arcs.tolist()))
        notes.warn(
            f"With no growth at all, these sites take link {links} above design.max_load, so growth may add "
            "design.load_margin there. Widen those links, or make the sites that they serve smaller."
        )
    if design.max_load is not None:
        return
    if design.rationing == "price" or not sites.limited.any():
        notes.warn(
            "With planned growth, no design.max_load and no site that limits growth, only the zones' own limits hold "
            "it back, however jammed the network is. Set design.max_load, such as 1.0."
        )
    else:
        notes.warn(
            "With planned growth and no design.max_load, only open sites and the zones' own limits hold growth back. "
            "Building nothing removes the sites' limit, so it seems to allow the most new trips. Compare designs "
            "that open the same sites, or set design.max_load, such as 1.0."
        )
