"""Choice among the open sites of one kind, without listing a path through any of them.

A path's weight is its access leg's times its transit leg's, so the sum over sites is one matrix product.
Access arrays are [zones, sites], onward (transit) arrays [sites, zones], and trips [zones, zones].
"""

import numpy as np

from aeq_transfer.arrays import Floats, kernel
from aeq_transfer.equilibrium.logit import logit, weights

UNDERFLOW = 1e-100


def _relative(costs: Floats, scale: float, axis: int) -> tuple[Floats, Floats]:
    least = costs.min(axis, keepdims=True)
    least[np.isinf(least)] = 0
    factors = weights(least - costs, scale)
    factors[factors < UNDERFLOW**1.5] = 0  # keeps every product of two clear of the denormal range
    return least, factors


class SiteChoice:
    """`access` includes each site's own cost. `load` must be called before `load_change`."""

    def __init__(self, access: Floats, onward: Floats, scale: float) -> None:
        self.scale = scale
        least_access, self.access = _relative(access, scale, 1)
        least_onward, self.onward = _relative(onward, scale, 0)
        total = self.access @ self.onward
        faint = total < UNDERFLOW
        total[faint] = 1
        self.cost = np.log(total)
        self.cost *= -1 / scale
        self.cost += least_access
        self.cost += least_onward
        self.cost[faint] = np.inf
        self.inverse = np.reciprocal(total, out=total)
        self.inverse[faint] = 0

        # With a large scale, the best site to reach may be so much worse to leave that the product underflows.
        # Those pairs get their shares [pairs, sites] one by one.
        faint &= np.isfinite(access).astype(np.float32) @ np.isfinite(onward).astype(np.float32) > 0
        self.origins, self.destinations = self.pairs = np.divmod(np.flatnonzero(faint), faint.shape[1])
        self.cost[self.pairs], self.shares = logit(access[self.origins] + onward.T[self.destinations], scale, 1)

    def load(self, trips: Floats) -> tuple[Floats, Floats]:
        """Persons on the access legs and on the onward legs."""
        self.trips, self.pull = trips, trips * self.inverse
        self.to_site = self.access * (self.pull @ self.onward.T)
        self.from_site = self.onward * (self.access.T @ self.pull)
        if not len(self.origins):
            return self.to_site, self.from_site
        return self._add_pairs(self.to_site.copy(), self.from_site.copy(), trips[self.pairs][:, None] * self.shares)

    def mean(self, access: Floats, onward: Floats | None) -> Floats:
        """The mean over a pair's travellers of an access value plus an onward value."""
        if onward is None:
            means = (self.access * access) @ self.onward
        else:
            means = np.hstack([self.access * access, self.access]) @ np.vstack([self.onward, self.onward * onward])
        means *= self.inverse
        if len(self.origins):
            means[self.pairs] = (self.shares * self._on_pairs(access, onward)).sum(1)
        return means

    def load_change(
        self, trip_change: Floats, access: Floats, onward: Floats | None, mean: Floats
    ) -> tuple[Floats, Floats | None]:
        """Change in what `load` gives, as trips and the legs' costs change. The second only if `onward` changes."""
        pull_change = _pull_change(self.trips, trip_change, mean, self.inverse, self.scale)
        to_site = self.access * (pull_change @ self.onward.T) - self.scale * self.to_site * access
        from_site = np.zeros_like(self.onward)
        if onward is not None:
            to_site -= self.scale * self.access * (self.pull @ (self.onward * onward).T)
            from_site += self.access.T @ pull_change - self.scale * ((self.access * access).T @ self.pull)
            from_site = self.onward * from_site - self.scale * self.from_site * onward
        if len(self.origins):
            saving = mean[self.pairs][:, None] - self._on_pairs(access, onward)
            change = trip_change[self.pairs][:, None] + self.scale * self.trips[self.pairs][:, None] * saving
            self._add_pairs(to_site, from_site, self.shares * change)
        return to_site, None if onward is None else from_site

    def travellers(self, site: int) -> Floats:
        """[zones, zones] Persons who use one of the sites."""
        trips = self.pull * np.outer(self.access[:, site], self.onward[site])
        trips[self.pairs] = self.trips[self.pairs] * self.shares[:, site]
        return trips

    def _on_pairs(self, access: Floats, onward: Floats | None) -> Floats:
        return access[self.origins] if onward is None else access[self.origins] + onward.T[self.destinations]

    def _add_pairs(self, to_site: Floats, from_site: Floats, flows: Floats) -> tuple[Floats, Floats]:
        for site, column in enumerate(flows.T):
            to_site[:, site] += np.bincount(self.origins, column, len(to_site))
            from_site[site] += np.bincount(self.destinations, column, from_site.shape[1])
        return to_site, from_site


@kernel
def _pull_change(trips: Floats, trip_change: Floats, mean: Floats, inverse: Floats, scale: float) -> Floats:
    return (trip_change + scale * trips * mean) * inverse
