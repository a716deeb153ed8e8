"""Flows as congestion builds, from whose costs route sets are generated.

Rounds of all-or-nothing loading are averaged with rising weights. They use today's sites without their fees, whatever
the design, so that every design shares one route set and the differences between designs are real.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aeq_transfer import progress
from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.equilibrium.conditions import Conditions, Guess, Start
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.newton import Effort, improve
from aeq_transfer.equilibrium.route_choice import FixedLeg
from aeq_transfer.errors import InfeasibleError
from aeq_transfer.network.supernetwork import Supernetwork
from aeq_transfer.problem.memo import Traffic

RAMP = 3
"""Rounds over which demand rises to its full size, which keeps the first ones from wild overloads."""
MANY_PAIRS, FAINT_SHARE = 2_000_000, 0.01
"""From so many pairs of zones, the faintest, with that share of the cars between them, get one route each, and shadow
prices are found along with the rounds."""


class BuildUp(NamedTuple):
    traffic: dict[str, Traffic]
    """For each congested leg, round by round."""
    allowed: Ints | None
    """[Z, Z] 0 for the pairs that need no route by car, 1 for those that need only one, and otherwise 2."""


def build_up(model: Model, network: Supernetwork, capacity: Floats, rounds: int) -> BuildUp:
    """`model` has every leg fixed at free flow."""
    congested = {layer: leg for layer, leg in network.legs.items() if len(leg.arcs.delay.index)}
    if not congested:
        return BuildUp({}, None)
    model, start = model.with_sites(fee=np.zeros_like(capacity)), None
    flows = {layer: np.zeros((rounds, len(leg.arcs))) for layer, leg in congested.items()}
    means = {layer: np.zeros(len(leg.arcs)) for layer, leg in congested.items()}
    responds = len(model.modes) > 1 or model.demand.grows or capacity.any()
    # People choose again in every other round, which is enough for a mean that moves so little.
    choosing = range(1, rounds, 2) if responds else [1]
    for turn in range(1, rounds):
        progress.report("Finding routes", turn / (2 * rounds))
        if turn in choosing:
            trips: dict[str, Floats] = {}  # frees the last round's
            trips, start = _choose(model, capacity, start, list(congested))
        legs = dict(model.legs)
        for layer, leg in congested.items():
            costs = leg.arcs.costs(flows[layer][turn - 1])
            if turn + 1 in choosing:
                least, loaded = leg.router.assign(costs, trips[layer])
                legs[layer] = FixedLeg(least)
            else:
                loaded = leg.router.load(costs, trips[layer])
            means[layer] += 2 / (turn + 1) * (loaded - means[layer])
            flows[layer][turn] = min(1, turn / min(RAMP, rounds - 1)) * means[layer]
        model = replace(model, legs=legs)
    traffic = {layer: Traffic.of(network, layer, flows[layer]) for layer in congested}
    return BuildUp(traffic, _allowed(model, trips["car"][:, : model.zones]) if "car" in congested else None)


def _choose(model: Model, capacity: Floats, start: Start | None, layers: list[str]) -> tuple[dict[str, Floats], Start]:
    conditions = Conditions(model, capacity, tolerance=0.05)
    guess = Guess(conditions, conditions.guess(start))
    if model.zones**2 < MANY_PAIRS:
        with suppress(InfeasibleError):  # the solve that counts will say so
            guess = improve(guess, Effort(), 10)
        start = guess.start
    else:
        # Newton's steps would take longer than all the paths. Use falls no faster than this with price, so it is safe.
        rise = np.log(np.maximum(guess.overflow + 1, 1e-3)) / model.scales.route
        prices = np.concatenate([np.zeros_like(guess.flows), np.maximum(guess.prices + rise, 0)])
        start = Start((guess.start.flows + guess.loading.flows) / 2, conditions.spread(prices))
    return {layer: guess.loading.leg_flows(layer) for layer in layers}, start


def _allowed(model: Model, cars: Floats) -> Ints:
    allowed = np.full(cars.shape, 2, np.uint8)
    if cars.size >= MANY_PAIRS:
        rough = cars.astype(np.float32)
        rising = np.sort(rough, axis=None)
        below = np.cumsum(rising, dtype=float)
        allowed[rough < rising[np.searchsorted(below, FAINT_SHARE * below[-1])]] = 1
    travelled = np.zeros(cars.shape, dtype=bool)
    travelled[model.demand.headroom > 0] = True
    for each in model.demand.classes:
        for trips in (each.free, *each.captive.values()):
            travelled |= trips is not None and trips > 0
    return allowed * travelled
