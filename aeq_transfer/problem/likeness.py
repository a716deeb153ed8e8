"""How alike any two sites are to those who would use them, from which `equilibrium/overlap.py` weighs them.

A leg that is Δ minutes dearer or cheaper has a likeness of exp(−route scale × Δ). With that, a site that is merely a
worse copy of another adds nothing to it and takes nothing from it. Costs are those at free flow.
"""

from collections.abc import Mapping

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.logit import logit, weights
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.schema.modes import ACCESS_LAYER

SAMPLE = 24
"""Origins, and destinations, that stand for each site's travellers."""
FAINT = 1e-9


def likeness_of_legs(model: Model, costs: Mapping[str, Floats]) -> Floats:
    """[N, N] From each leg's costs [origins, targets]. Sites of different kinds are not alike at all."""
    sites, zones, demand = model.sites, model.zones, model.demand
    likeness = np.eye(len(sites.ids))
    ends = demand.origins + demand.headroom, demand.arrivals + demand.headroom.sum() * np.exp(demand.log_attraction)
    for kind in np.unique(sites.mode[sites.mode >= 0]):
        own = np.flatnonzero(sites.mode == kind)
        access = (costs[ACCESS_LAYER[model.modes[kind]]][:, zones + own] + sites.access_penalty[:, own]).T.copy()
        legs = access, costs["transit"][zones + own]
        samples = [_typical(leg, trips, model.scales.mode) for leg, trips in zip(legs, ends, strict=True)]
        for site in np.flatnonzero(np.all([found for _, found in samples], axis=0)):
            near, alike = np.arange(len(own)), np.ones(len(own))
            for leg, (sample, _) in zip(legs, samples, strict=True):
                apart = np.abs(leg[np.ix_(near, sample[site])] - leg[site, sample[site]])
                alike *= weights(-apart, model.scales.route).mean(1)
                near, alike = near[alike > FAINT], alike[alike > FAINT]
            likeness[own[site], own[near]] = alike
    return likeness


def _typical(leg: Floats, trips: Floats, scale: float) -> tuple[np.ndarray, np.ndarray]:
    """[sites, SAMPLE] Zones spread evenly over each site's likely travellers, and [sites] whether it has any."""
    with np.errstate(divide="ignore"):
        logsum, shares = logit(leg - np.log(trips) / scale, scale, 1)
    steps = (np.arange(SAMPLE) + 0.5) / SAMPLE
    return np.array([np.searchsorted(np.cumsum(row), steps) for row in shares]), np.isfinite(logsum)
