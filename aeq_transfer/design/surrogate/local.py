"""The equilibrium of a few sites on a sample of trips: the waits at which each is either full or has no price.

A wait is a site's search time plus its shadow price. Arrays are [B, F], as in `choice.py`, and in spaces or minutes.
"""

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.surrogate.choice import TINY, Choice, LocalTrips
from aeq_transfer.design.surrogate.curves import Curves

MOST_STEPS = 30


class LocalEquilibrium:
    """Newton's method stops when no site's use would move by more than `precision`, and takes that step on paper."""

    def __init__(
        self, local: LocalTrips, capacity: Floats, fee: Floats, overlap: Floats, waits: Floats, precision: float
    ) -> None:
        sample, self.local, self.fee = local.sample, local, fee
        sites, at, longest = sample.sites, local.sites, 3 / sample.scales.mode
        is_open = np.where(sites.limited[at], capacity > sites.occupied[at], capacity > 0)
        limited = is_open & sites.limited[at]
        self.room = np.where(limited, capacity - sites.occupied[at], np.inf)
        self.capacity, self.search_time = np.where(limited, capacity, np.inf), sites.search_time[at] * limited
        costs = local.costs + np.where(is_open, overlap, np.inf).T[..., None]
        costs += sample.fee_minutes(at.T, fee.T, local.groups)
        waits = waits * limited
        for _ in range(MOST_STEPS):
            self.choice = Choice(local, costs + waits.T[..., None])
            self._balance(waits)
            step = np.maximum(np.clip(-_times(self.inverse, self.error), -longest, longest), -waits)
            waits = waits + step
            if np.abs(step * self.elasticity).max(initial=0) < precision:
                break
        self.waits, self.step = waits, step
        self.use = np.clip(self.choice.use + _times(self.choice.response, step), TINY, self.room)

    def _balance(self, waits: Floats) -> None:
        sample, use, response = self.local.sample, self.choice.use, self.choice.response
        taken = sample.sites.occupied[self.local.sites] + np.minimum(use, self.room)
        self.search = self.search_time * (taken / self.capacity) ** sample.sites.search_power
        self.search_by_use = sample.sites.search_power * self.search / taken * (use < self.room)
        self.elasticity = np.maximum(-response.diagonal(0, 1, 2) / use, 1e-3 * sample.scales.mode)
        slack = np.log(self.room / use) / self.elasticity
        full = slack < waits - self.search
        self.error = np.where(full, slack, waits - self.search)
        jacobian = -response * np.where(full, 1 / (use * self.elasticity), self.search_by_use)[..., None]
        self.inverse = np.linalg.inv(jacobian + np.where(full, 1e-3, 1.0)[..., None] * np.eye(waits.shape[1]))

    def valued(self, revenue_value: float) -> tuple[Floats, Curves]:
        """[B] The fitness up to a constant, given the value of a unit of fees; and how each site would respond."""
        sample, choice, at = self.local.sample, self.choice, self.local.sites
        searching = sample.search_value * sample.sites.persons_per_space[at]
        per_space = revenue_value * self.fee + searching * self.search
        marginal = per_space + searching * choice.use * self.search_by_use
        by_wait = choice.value_by_minute() + _times(choice.response.transpose(0, 2, 1), marginal)
        gain = choice.value + (per_space * choice.use + by_wait * self.step).sum(1)

        # A column of the inverse is a change in the waits that upsets only its own site's condition.
        own_wait, own_use = self.inverse.diagonal(0, 1, 2), (choice.response @ self.inverse).diagonal(0, 1, 2)
        own_use = np.minimum(own_use, -TINY)
        value = _times(self.inverse.transpose(0, 2, 1), by_wait) / own_use - revenue_value * self.fee
        damping = np.clip(-own_use / (np.maximum(own_wait, TINY) * choice.use * self.elasticity), 0.05, 1)
        curve = choice.demand_curve(self.use)
        prices = np.maximum(self.waits - self.search, 0)
        columns = at, self.use, curve.share, curve.leaving, prices, self.waits, self.fee, value, damping
        return gain, Curves.of(columns, curve.scale)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]
