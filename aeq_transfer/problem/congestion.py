"""Arc costs as congestion builds, from which route sets are generated.

Rounds of all-or-nothing loading are averaged with rising weights. They use today's sites, whatever the design, so that
every design shares one route set and the differences between designs are real.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from aeq_transfer import progress
from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.conditions import Conditions, Guess
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.newton import Effort, improve
from aeq_transfer.equilibrium.route_choice import FixedLeg
from aeq_transfer.errors import InfeasibleError
from aeq_transfer.network.legs import Leg

RAMP = 3
"""Rounds over which demand rises to its full size, which keeps the first ones from wild overloads."""


def steady(costs: Floats) -> Floats:
    """Costs without their last digits, so that noise from the order of a sum cannot decide between tied paths."""
    return costs.astype(np.float32).astype(float)


def build_up(
    model: Model, congested: dict[str, Leg], capacity: Floats, rounds: int
) -> tuple[dict[str, list[Floats]], dict[str, Floats]]:
    """Each congested leg's arc costs round by round, and its last flows. `model` has every leg fixed at free flow."""
    flows = {layer: np.zeros(len(leg.arcs)) for layer, leg in congested.items()}
    means = {layer: np.zeros(len(leg.arcs)) for layer, leg in congested.items()}
    costs = {layer: [steady(leg.arcs.costs(flows[layer]))] for layer, leg in congested.items()}
    start = None
    for turn in range(1, rounds if congested else 0):
        progress.report("Finding routes", turn / (2 * rounds))
        conditions = Conditions(model, capacity, tolerance=0.05)
        guess = Guess(conditions, conditions.guess(start))
        with suppress(InfeasibleError):  # the solve that counts will say so
            guess = improve(guess, Effort(), 10)
        start, legs = guess.start, dict(model.legs)
        for layer, leg in congested.items():
            least, loaded = leg.router.assign(costs[layer][-1], guess.loading.leg_flows(layer))
            means[layer] += 2 / (turn + 1) * (loaded - means[layer])
            flows[layer] = min(1, turn / min(RAMP, rounds - 1)) * means[layer]
            costs[layer].append(steady(leg.arcs.costs(flows[layer])))
            legs[layer] = FixedLeg(least)
        model = replace(model, legs=legs)
    return costs, flows
