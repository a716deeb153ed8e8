"""Choice of mode: a logit in which transit on foot and the ways through sites share one nest.

Arrays are [alternatives, R] or [R], for any R groups of trips, in minutes or persons. The equilibrium's groups are
pairs of zones, and the search's surrogate uses a sample of them.
"""

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints, kernel
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.model import Scales


class ModeChoice:
    """`offered` are the rows of `costs` to choose among, and `nested` marks the rows that use transit.

    `cost` [R] is the logsum, and `shares` [offered, R] are in the order of `self.offered`, which has the nest last.
    """

    def __init__(self, costs: Floats, offered: Ints, nested: Bools, scales: Scales) -> None:
        inside = offered[nested[offered]] if scales.transit != scales.mode else offered[:0]
        inside = inside if len(inside) > 1 else inside[:0]
        outside = offered[~nested[offered]] if len(inside) else offered
        self.offered, self.outside, self.scales = np.concatenate([outside, inside]), len(outside), scales
        if len(offered) == 1:
            self.cost = costs[offered[0]].copy()
            self.shares = np.isfinite(self.cost).astype(float)[None]
            return
        if not len(inside):
            self.cost, self.shares = logit(costs[outside], scales.mode, 0)
            return
        nest_cost, within = logit(costs[inside], scales.transit, 0)
        self.cost, upper = logit(np.vstack([costs[outside], nest_cost]), scales.mode, 0)
        self.shares = np.empty((len(offered), costs.shape[1]))
        self.shares[: len(outside)] = upper[:-1]
        np.multiply(within, upper[-1], out=self.shares[len(outside) :])

    def load(self, trips: Floats, by_mode: Floats) -> None:
        """Split `trips` [R], and add them to `by_mode`."""
        for row, shares in zip(self.offered, self.shares, strict=True):
            by_mode[row] += shares * trips

    def mean(self, values: Floats) -> Floats:
        """[R] The mean over a group's travellers. Of a change in costs, it is the change in the logsum."""
        return _mean(self.offered, self.shares, values)

    def add_change(self, trips: Floats, added: Floats, cost_change: Floats, mean: Floats, by_mode: Floats) -> None:
        """Add to `by_mode` the change in what `load` gives, as `added` trips come and costs change by `mean`."""
        scales = self.scales.mode, self.scales.transit
        _add_change(self.offered, self.outside, *scales, self.shares, trips, added, cost_change, mean, by_mode)


@kernel
def _mean(offered: Ints, shares: Floats, values: Floats) -> Floats:
    mean = np.zeros(shares.shape[1])
    for option in range(len(offered)):
        share, value = shares[option], values[offered[option]]
        for group in range(len(mean)):
            mean[group] += share[group] * value[group]
    return mean


@kernel
def _add_change(
    offered: Ints,
    outside: int,
    mode_scale: float,
    transit_scale: float,
    shares: Floats,
    trips: Floats,
    added: Floats,
    cost_change: Floats,
    mean: Floats,
    by_mode: Floats,
) -> None:
    groups = len(trips)
    common, scale = np.empty(groups), mode_scale
    for group in range(groups):
        common[group] = added[group] + mode_scale * trips[group] * mean[group]
    for option in range(len(offered)):
        if option == outside:
            scale, nest_share, nest_change = transit_scale, np.zeros(groups), np.zeros(groups)
            for member in range(outside, len(offered)):
                share, change = shares[member], cost_change[offered[member]]
                for group in range(groups):
                    nest_share[group] += share[group]
                    nest_change[group] += share[group] * change[group]
            for group in range(groups):
                nest_mean = nest_change[group] / max(nest_share[group], 1e-300)
                common[group] += (transit_scale - mode_scale) * trips[group] * nest_mean
        share, change, out = shares[option], cost_change[offered[option]], by_mode[offered[option]]
        for group in range(groups):
            out[group] += share[group] * (common[group] - scale * trips[group] * change[group])
