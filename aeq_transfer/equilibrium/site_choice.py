"""Choice among the open sites of one kind, without listing a path through any of them.

A path's weight is its access leg's times its transit leg's, so the sum over sites is one matrix product.
Access arrays are [origins, sites], onward (transit) arrays [sites, zones], and trips [origins, zones].
"""

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints, kernel
from aeq_transfer.equilibrium.logit import logit, weights

UNDERFLOW = 1e-100
_WITNESSES = 12


def picks(amounts: Floats, count: int) -> Ints:
    """[rows, count] Columns at even steps through each row's running total. A large one comes up several times."""
    steps = (np.arange(count) + 0.5) / count
    return np.array([row.searchsorted(steps * row[-1]) for row in np.cumsum(amounts, 1)]).reshape(-1, count)


def _relative(costs: Floats, scale: float, axis: int) -> tuple[Floats, Floats]:
    least = costs.min(axis, keepdims=True)
    factors = weights(np.where(np.isinf(least), 0, least) - costs, scale)
    factors[factors < UNDERFLOW**1.5] = 0  # keeps every product of two clear of the denormal range
    return least, factors


class Onward:
    """The transit legs from the sites, which are the same for all origins."""

    def __init__(self, cost: Floats, scale: float) -> None:
        self.cost, self.scale = cost, scale
        self.least, self.factors = _relative(cost, scale, 0)


class SiteChoice:
    """`access` includes each site's own cost. `load` must be called before any method but `mean`."""

    def __init__(self, access: Floats, onward: Onward) -> None:
        self.scale, self.onward = onward.scale, onward.factors
        least_access, self.access = _relative(access, self.scale, 1)
        total = self.access @ self.onward
        faint = total < UNDERFLOW
        np.putmask(total, faint, 1)
        self.cost = np.log(total)
        self.cost *= -1 / self.scale
        self.cost += least_access
        self.cost += onward.least
        self.inverse = np.reciprocal(total, out=total)
        np.putmask(self.inverse, faint, 0)

        # With a large scale, the best site to reach may be so much worse to leave that the product underflows.
        # Those pairs get their shares [pairs, sites] one by one.
        faint &= np.isfinite(self.cost)
        if faint.any():
            np.putmask(self.cost, faint, np.inf)
            faint &= np.isfinite(access).astype(np.float32) @ np.isfinite(onward.cost).astype(np.float32) > 0
        self.origins, self.destinations = self.pairs = np.divmod(np.flatnonzero(faint), faint.shape[1])
        self.shares = np.zeros((0, access.shape[1]))
        if len(self.origins):
            self.cost[self.pairs], self.shares = logit(self._on_pairs(access, onward.cost), self.scale, 1)

    def load(self, trips: Floats) -> Floats:
        """Persons on the access legs."""
        self.trips = trips
        self.by_product = self.access * ((trips * self.inverse) @ self.onward.T)
        return self._to_sites(self.by_product, trips[self.pairs][:, None] * self.shares)

    def onward_trips(self) -> Floats:
        """Persons on the onward legs."""
        by_product = self.onward * (self.access.T @ (self.trips * self.inverse))
        return self._from_sites(by_product, self.trips[self.pairs][:, None] * self.shares)

    def mean(self, access: Floats, onward: Floats | None, out: Floats) -> None:
        """Fill `out` with the mean over a pair's travellers of an access value plus an onward value."""
        if onward is None:
            np.matmul(self.access * access, self.onward, out=out)
        else:
            both = np.hstack([self.access * access, self.access]), np.vstack([self.onward, self.onward * onward])
            np.matmul(*both, out=out)
        out *= self.inverse
        if len(self.origins):
            out[self.pairs] = (self.shares * self._on_pairs(access, onward)).sum(1)

    def load_change(
        self, trip_change: Floats, access: Floats, onward: Floats | None, mean: Floats, with_onward: bool
    ) -> tuple[Floats, Floats | None]:
        """Change in persons on the access legs, and if asked on the onward legs, as trips and legs' costs change."""
        pull_change = _pull_change(self.trips, trip_change, mean, self.inverse, self.scale)
        pull = self.trips * self.inverse if with_onward or onward is not None else np.zeros(0)
        to_site = self.access * (pull_change @ self.onward.T) - self.scale * self.by_product * access
        pairs = self.shares
        if len(self.origins):
            saving = (
                self.scale
                * self.trips[self.pairs][:, None]
                * (mean[self.pairs][:, None] - self._on_pairs(access, onward))
            )
            pairs = self.shares * (trip_change[self.pairs][:, None] + saving)
        if onward is not None:
            to_site -= self.scale * self.access * (pull @ (self.onward * onward).T)
        if not with_onward:
            return self._to_sites(to_site, pairs), None
        from_site = self.access.T @ pull_change - (self.scale * self.access * access).T @ pull
        if onward is not None:
            from_site -= (self.scale * self.access.T @ pull) * onward
        return self._to_sites(to_site, pairs), self._from_sites(self.onward * from_site, pairs)

    def squared_shares(self, trips: Floats) -> Floats:
        """[sites] The sum over pairs of `trips` times the square of each site's share."""
        by_product = (self.access**2 * ((trips * self.inverse**2) @ (self.onward**2).T)).sum(0)
        return by_product + trips[self.pairs] @ self.shares**2

    def rivalry(self) -> Floats:
        """[sites, sites] Roughly the sum over trips of the product of two sites' shares.

        It is taken from the destinations at even steps through each origin's trips.
        """
        origins, zones = np.repeat(np.arange(len(self.trips)), _WITNESSES), picks(self.trips, _WITNESSES).ravel()
        shares = self.access[origins] * self.inverse[origins, zones, None] * self.onward.T[zones]
        shares *= np.sqrt(self.trips.sum(1) / _WITNESSES)[origins, None]
        shares[shares < UNDERFLOW] = 0
        return shares.T @ shares

    def going_farther(self, to_site: Floats, direct: Floats, counted: Bools) -> float:
        """Persons whose way `to_site` [origins, sites] is longer than the `direct` one [origins, zones] would be.

        Only the `counted` access legs are looked at.
        """
        weights = self.access * counted
        by_product = _farther(weights, self.onward, self.trips * self.inverse, to_site.copy(), direct.copy())
        farther = to_site[self.origins] > direct[self.pairs][:, None]
        return float(by_product + self.trips[self.pairs] @ (self.shares * farther).sum(1))

    def _on_pairs(self, access: Floats, onward: Floats | None) -> Floats:
        return access[self.origins] if onward is None else access[self.origins] + onward.T[self.destinations]

    def _to_sites(self, by_product: Floats, by_pair: Floats) -> Floats:
        if len(self.origins):
            np.add.at(by_product := by_product.copy(), self.origins, by_pair)
        return by_product

    def _from_sites(self, by_product: Floats, by_pair: Floats) -> Floats:
        if len(self.origins):
            np.add.at(by_product.T, self.destinations, by_pair)
        return by_product


@kernel
def _farther(access: Floats, onward: Floats, pull: Floats, to_site: Floats, direct: Floats) -> float:
    by_zone = np.zeros(onward.shape[1])
    for origin in range(len(access)):
        for site in range(len(onward)):
            weight, way = access[origin, site], to_site[origin, site]
            if weight > 0:
                for zone in range(len(by_zone)):
                    by_zone[zone] += weight * onward[site, zone] * pull[origin, zone] * (way > direct[origin, zone])
    total = 0.0
    for persons in by_zone:
        total += persons
    return total


@kernel
def _pull_change(trips: Floats, trip_change: Floats, mean: Floats, inverse: Floats, scale: float) -> Floats:
    """The change in a pair's trips over its sum of weights."""
    change = np.empty(trips.shape)
    for origin in range(len(trips)):
        for zone in range(trips.shape[1]):
            pair = origin, zone
            change[pair] = (trip_change[pair] + scale * trips[pair] * mean[pair]) * inverse[pair]
    return change
