"""Money that travellers hand over in the period. Fuel and wear are used up and shadow prices are paid to nobody."""

import numpy as np

from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.network.link_costs import link_tolls
from aeq_transfer.network.link_values import Directions
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Problem
from aeq_transfer.problem.fields import numbers
from aeq_transfer.schema.modes import TRANSIT_MODES


def revenue(problem: Problem, equilibrium: Equilibrium, boardings: float) -> dict[str, float]:
    costs = problem.settings.costs
    riders = sum(equilibrium.trips.get(mode, 0) for mode in TRANSIT_MODES)
    return {
        "fees": float(equilibrium.use @ numbers(problem.inputs.sites, "fee")),
        "fares": float(costs.fare * riders + costs.boarding_fare * boardings),
        "tolls": _tolls(problem, equilibrium),
        "parking": _parking_charges(problem, equilibrium),
    }


def _tolls(problem: Problem, equilibrium: Equilibrium) -> float:
    if problem.settings.costs.toll is None or "car" not in problem.network.legs:
        return 0.0
    arcs, settings = problem.network.legs["car"].arcs, problem.settings
    vehicles = sum(
        problem.route_choice(part, "car").load(part.leg_trips["car"]) / part.travellers.occupancy
        for part in equilibrium.loading.classes
    )
    streets = arcs.link >= 0
    rows, forward = arcs.link[streets], arcs.forward[streets]
    ways = Directions("car", problem.inputs.links, settings.network, Notes(), rows, forward, np.zeros_like(forward))
    return float((vehicles * arcs.share)[streets] @ link_tolls(ways, settings))


def _parking_charges(problem: Problem, equilibrium: Equilibrium) -> float:
    loading = equilibrium.loading
    if "car" not in loading.modes:
        return 0.0
    arrivals = sum(
        part.arrivals[equilibrium.model.modes.index("car")] / part.travellers.occupancy for part in loading.classes
    )
    return float(arrivals @ numbers(problem.inputs.zones, "parking_charge"))
