"""Making a design affordable, and sharing its money among its sites."""

import numpy as np

from aeq_transfer.arrays import Ints
from aeq_transfer.design.space import Space
from aeq_transfer.design.surrogate.model import Estimate

_WORTHS_OF_MONEY = np.concatenate([[0], np.geomspace(0.02, 20, 63)])[:, None]
"""Multiples of the sites' mean gain for money at which sizes are tried."""


def repaired(space: Space, levels: Ints, rng: np.random.Generator) -> Ints:
    """An allowed design close to `levels`. Sites are given up only if shrinking them all would not be enough."""
    levels = np.clip(levels, space.lowest, space.highest)
    if (excess := np.count_nonzero(levels) - space.max_sites) > 0:
        levels[rng.permutation(np.flatnonzero((levels > 0) & (space.lowest == 0)))[:excess]] = 0
    while space.spare(smallest := np.minimum(levels, space.kept + 1)) < 0:
        site = rng.choice(np.flatnonzero(levels > space.unbuilt))
        levels[site] = space.unbuilt[site]
    while (spare := space.spare(levels)) < 0:
        site = rng.choice(np.flatnonzero((levels > smallest) & (space.unit_cost > 0)))
        affordable = space.level_for(space.costs(levels) + spare)[site]
        levels[site] = max(smallest[site], min(affordable, levels[site] - 1))
    return levels


def resized(space: Space, levels: Ints, estimate: Estimate) -> Ints:
    """The same sites, at the sizes at which money gains about as much at each. `levels` must be allowed.

    A site's slope is taken to fall with the logarithm of its size, as a shadow price does, down to 0 at its demand.
    """
    built, capacity = levels > space.kept, np.maximum(space.capacity(levels), 1e-9)
    smallest = np.where(built, space.kept + 1, levels)
    largest = np.where(built, np.maximum(space.level_holding(estimate.demand), smallest), levels)
    largest = np.where(estimate.slope < 0, np.minimum(largest, np.maximum(levels - 1, smallest)), largest)
    gaining = built & (estimate.slope > 0)
    if not gaining.any():
        return np.minimum(levels, largest)
    reach = np.log(np.clip(estimate.demand / capacity, 1.05, 100))
    dearness = np.divide(space.unit_cost, estimate.slope, out=np.zeros(len(levels)), where=gaining)
    dearness /= np.median(dearness[gaining]) or 1
    wanted = capacity * np.exp(gaining * np.clip(reach * (1 - _WORTHS_OF_MONEY * dearness), -1, 1))
    options = np.clip(space.level_within(wanted + space.step / 2), smallest, largest)
    affordable = options[space.spare(options) >= 0]
    sized = affordable[0] if len(affordable) else smallest
    slope = 1 - np.log(np.maximum(space.capacity(sized + 1), 1e-9) / capacity) / reach
    order = np.argsort(-slope / np.maximum(dearness, 1e-9), kind="stable")
    return _topped_up(space, sized, largest, order[gaining[order]])


def _topped_up(space: Space, levels: Ints, largest: Ints, sites: Ints) -> Ints:
    """Spend what is left on `sites`, in their order."""
    spare = space.spare(levels)
    for site in sites:
        price, steps = space.unit_cost[site] * space.step[site], largest[site] - levels[site]
        if steps * price > spare:
            steps = int(spare // price)
        levels[site] += steps
        spare -= steps * price
    return levels
