"""The search's screen: a design's gain, estimated in about a millisecond whatever the size of the city.

It keeps a weighted sample of R groups of trips, each one segment's between one pair of zones, and solves for the sites'
shadow prices on those alone. Arc costs are held at those of a solved design, and each trip is valued by that design's
adjoint, so relief of congestion counts to first order. `sampling.py` draws the sample.

Of the N sites, n are open. Costs are minutes, and values are in units of the fitness.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.equilibrium.model import Scales, Sites

MOST_STEPS = 30
CLOSE_ENOUGH = 0.04
"""Newton's method stops when no site's use would move by more than this share. That last step is taken on paper."""
TINY = 1e-140


class Estimate(NamedTuple):
    gain: float
    slope: Floats
    """[N] The gain from one more space at each open site."""
    demand: Floats
    """[N] The size beyond which more spaces there gain nothing."""


@dataclass(frozen=True)
class Groups:
    """All are [R] but `offered`. A group's rival is the best that it can do without any site."""

    origin: Ints
    destination: Ints
    offered: Bools
    """[modes, R]"""
    rival_cost: Floats
    rival_value: Floats
    cost: Floats
    """The logsum in the solved design."""
    existing: Floats
    new: Floats
    growth_value: Floats
    """The value of the group's new trips if all took the rival, less that of the trips that they displace."""
    minute_value: Floats
    """The value of a minute off the logsum, in itself."""


@dataclass(frozen=True)
class Ways:
    """The ways through every site, open or not. All are [N, Z]."""

    access_cost: Floats
    access_value: Floats
    onward_cost: Floats
    onward_value: Floats


@dataclass(frozen=True)
class Sample:
    """A surrogate, packed small enough to send to a worker."""

    groups: Groups
    ways: Ways
    sites: Sites
    scales: Scales
    search_value: float
    """The value of a minute spent looking for a space."""
    capacity: Floats
    gain: float
    """That of the solved design, whose sizes are `capacity`."""


class Surrogate:
    def __init__(self, sample: Sample) -> None:
        groups, ways = sample.groups, sample.ways
        self.sample, self.groups, self.sites, self.scales = sample, groups, sample.sites, sample.scales
        extra = ways.access_cost[:, groups.origin] + ways.onward_cost[:, groups.destination] - groups.rival_cost
        self.odds = np.exp(np.clip(-self.scales.route * extra, -300, 300))
        self.odds *= np.isfinite(extra) & groups.offered[self.sites.mode]
        self.values = ways.access_value[:, groups.origin] + ways.onward_value[:, groups.destination]
        self.values -= groups.rival_value
        self.solved_log_total = self.scales.mode * (groups.rival_cost - groups.cost)
        self.waits = np.zeros(len(self.odds))
        """Each site's price plus search time when it was last open, from which the next estimate starts."""
        self.offset = 0.0
        self.offset = sample.gain - self(sample.capacity).gain

    def __call__(self, capacity: Floats) -> Estimate:
        room = self.sites.room(capacity)
        opened = np.flatnonzero(room > 0)
        odds, waits = self.odds[opened], self.waits[opened]
        for _ in range(MOST_STEPS):
            choice = _Choice(self, opened, odds, waits)
            balance = _Balance(self.sites, opened, capacity[opened], room[opened], waits, choice)
            step = -balance.inverse @ balance.error
            waits = np.maximum(waits + np.clip(step, -3 / self.scales.mode, 3 / self.scales.mode), 0)
            if np.abs(step * balance.elasticity).max(initial=0) < CLOSE_ENOUGH:
                break
        gain, by_wait = choice.value(self.values[opened])
        minutes, minutes_by_wait, minutes_by_space = balance.searching()
        by_wait += self.sample.search_value * minutes_by_wait
        gain += self.sample.search_value * minutes + float(by_wait @ (waits - choice.waits))
        slope, demand = np.zeros((2, len(capacity)))
        slope[opened] = self.sample.search_value * minutes_by_space - by_wait @ balance.inverse * balance.by_space
        demand[opened] = balance.demand()
        self.waits[opened] = waits
        return Estimate(float(gain + self.offset), slope, demand)


class _Choice:
    """The choice of site, mode and destination at given waits [n]. Shares are [n, R]."""

    def __init__(self, surrogate: Surrogate, opened: Ints, odds: Floats, waits: Floats) -> None:
        groups, scales = surrogate.groups, surrogate.scales
        self.groups, self.scales, self.waits = groups, scales, waits
        kind = np.unique(surrogate.sites.mode[opened], return_inverse=True)[1]
        self.members = 1.0 * (np.arange(kind.max(initial=-1) + 1)[:, None] == kind)
        self.kind, self.odds, self.discount = kind, odds, np.exp(np.maximum(-scales.route * waits, -300))
        kind_odds = (self.members * self.discount) @ odds + TINY
        mode_odds = np.exp(np.log(kind_odds) * (scales.mode / scales.route))
        total = 1 + mode_odds.sum(0)
        self.log_total = np.log(total)
        self.growth = np.exp(
            np.minimum(scales.destination / scales.mode * (self.log_total - surrogate.solved_log_total), 5)
        )
        new = groups.new * self.growth
        self.trips, self.mode_shares = groups.existing + new, mode_odds / total
        self.site_shares = odds * np.reciprocal(kind_odds)[kind]
        self.site_shares *= self.discount[:, None]
        self.shares = self.site_shares * self.mode_shares[kind]
        self.use = self.shares @ self.trips + TINY
        self.rivalry = scales.mode * self.trips - scales.destination * new
        same_kind = kind[:, None] == kind
        within = (scales.route - scales.mode) * same_kind * ((self.shares * self.trips) @ self.site_shares.T)
        self.response = within + (self.shares * self.rivalry) @ self.shares.T - scales.route * np.diag(self.use)
        """[n, n] The change in each site's use for a minute's more wait at each."""

    def value(self, values: Floats) -> tuple[float, Floats]:
        """The fitness, up to a constant, and its derivative [n] in the waits."""
        groups, scales = self.groups, self.scales
        values *= self.shares
        by_site, by_kind, grown = values @ self.trips, self.members @ values, groups.growth_value * self.growth
        total = by_site.sum() + grown.sum() + groups.minute_value @ self.log_total / scales.mode
        across = self.rivalry * by_kind.sum(0) - scales.destination * grown - groups.minute_value
        within = (self.site_shares @ (by_kind * self.trips).T)[np.arange(len(self.kind)), self.kind]
        return total, (scales.route - scales.mode) * within + self.shares @ across - scales.route * by_site


class _Balance:
    """Each open site's condition: either it is full, or its wait is its search time. Arrays are [n]."""

    def __init__(
        self, sites: Sites, opened: Ints, capacity: Floats, room: Floats, waits: Floats, choice: _Choice
    ) -> None:
        use, response = choice.use, choice.response
        self.use, self.response, self.waits = use, response, waits
        self.persons, self.occupied = sites.persons_per_space[opened], sites.occupied[opened]
        taken = self.occupied * self.persons + np.minimum(use, room)
        fullness = np.minimum(taken / (capacity * self.persons), 1)
        self.search = (sites.search_time * sites.limited)[opened] * fullness**sites.search_power
        self.search_by_use = sites.search_power * self.search / taken * (use < room)
        self.search_by_space = -sites.search_power * self.search / capacity * (use < room)
        self.elasticity = np.maximum(-response.diagonal() / use, 1e-3 * choice.scales.mode)
        slack = np.log(room / use) / self.elasticity
        full = slack < waits - self.search
        self.error = np.where(full, slack, waits - self.search)
        self.by_space = np.where(full, self.persons / room / self.elasticity, -self.search_by_space)
        jacobian = -response * np.where(full, 1 / (use * self.elasticity), self.search_by_use)[:, None]
        self.inverse = np.linalg.inv(jacobian + np.diag(np.where(full, 1e-3, 1.0)))

    def searching(self) -> tuple[float, Floats, Floats]:
        """Person-minutes spent looking for a space, and their derivatives in the waits and the sizes."""
        by_use = self.search + self.use * self.search_by_use
        return float(self.use @ self.search), by_use @ self.response, self.use * self.search_by_space

    def demand(self) -> Floats:
        unchecked = self.use * np.exp(np.minimum(self.elasticity * self.waits, 20))
        return (self.occupied + unchecked / self.persons) * np.where(self.search > 0, 2, 1)
