"""The choices of a sample of trips, while a few sites change and all others stay as they were solved.

The formulas are the equilibrium's own: `logit` among sites, and `ModeChoice` above it. There are B separate cases at
once, each with F sites and G groups. Arrays by site are [B, F], and those by site and group are [F, B, G].
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.surrogate.sample import KINDS, STREETS, Groups, Sample
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.mode_choice import ModeChoice
from aeq_transfer.equilibrium.site_demand import DemandCurve
from aeq_transfer.equilibrium.trip_choice import flat

TINY = 1e-140
MOST_GROWTH = 5.0
"""The most that the logarithm of a group's new trips may rise."""


@dataclass(frozen=True)
class LocalTrips:
    sample: Sample
    sites: Ints
    """In order of kind, which is the same in every case."""
    groups: Groups
    """[B, G] Their rows for the kinds of site leave `sites` out."""
    costs: Floats
    values: Floats

    @cached_property
    def kinds(self) -> dict[int, slice]:
        kinds = self.sample.state.kind[self.sites[0]]
        return {kind: slice(*np.searchsorted(kinds, [kind, kind + 1])) for kind in sorted(set(kinds.tolist()))}


class Choice:
    """At whole `costs` [F, B, G], which are infinite at a closed site."""

    def __init__(self, local: LocalTrips, costs: Floats) -> None:
        groups, scales, self.local = local.groups, local.sample.scales, local
        by_row, self.values, self.within = groups.costs.copy(), groups.values.copy(), np.empty_like(costs)
        for kind, own in local.kinds.items():
            row = KINDS + kind
            by_row[row], shares = logit(np.concatenate([costs[own], by_row[None, row]]), scales.route, 0)
            self.values[row] = shares[-1] * self.values[row] + np.einsum("fbg,fbg->bg", shares[:-1], local.values[own])
            self.within[own] = shares[:-1]
        rows = np.arange(len(by_row))
        self.modes = ModeChoice(flat(by_row), rows, rows > STREETS, scales)
        saving = groups.cost - self.modes.cost.reshape(groups.cost.shape)
        self.growth = np.exp(np.minimum(scales.destination * saving, MOST_GROWTH)) if groups.new.any() else 1.0
        self.new = groups.new * self.growth
        self.trips, self.by_row = groups.existing + self.new, np.zeros_like(by_row)
        self.modes.load(self.trips.ravel(), flat(self.by_row))
        by_group = (self.by_row * self.values).sum(0) + groups.growth_value * self.growth + groups.minute_value * saving
        self.value = by_group.sum(1)
        """[B] The fitness of the flows, up to a constant."""
        self.changes = {kind: self._change(KINDS + kind) for kind in local.kinds}
        self._respond()

    def _change(self, row: int) -> tuple[Floats, Floats]:
        """For a minute more on one row: the change in trips by row, and in the logsum."""
        minute, change = np.zeros((2, *self.by_row.shape))
        minute[row] = 1
        logsum = self.modes.mean(flat(minute))
        added = -self.local.sample.scales.destination * self.new.ravel() * logsum
        self.modes.add_change(self.trips.ravel(), added, flat(minute), logsum, flat(change))
        return change, logsum.reshape(self.trips.shape)

    def _respond(self) -> None:
        local, scale = self.local, self.local.sample.scales.route
        self.use, self.response = np.empty(local.sites.shape), np.empty((*local.sites.shape, local.sites.shape[1]))
        """Spaces; and [B, F, F] their change at each site for a minute more at each."""
        for kind, own in local.kinds.items():
            vehicles, trips = local.groups.vehicles[kind], self.by_row[KINDS + kind]
            self.use[:, own] = _sums(self.within[own], vehicles * trips) + TINY
            for other, theirs in local.kinds.items():
                change = self.changes[other][0][KINDS + kind] + scale * trips * (other == kind)
                moved = self.within[own] * (vehicles * change)
                self.response[:, own, theirs] = moved.transpose(1, 0, 2) @ self.within[theirs].transpose(1, 2, 0)
        sites = np.arange(local.sites.shape[1])
        self.response[:, sites, sites] -= scale * self.use

    def value_by_minute(self) -> Floats:
        """The derivative of `value` in each site's cost."""
        local, groups, scales = self.local, self.local.groups, self.local.sample.scales
        direct = scales.destination * groups.growth_value * self.growth + groups.minute_value
        slope = np.empty(local.sites.shape)
        for kind, own in local.kinds.items():
            (change, logsum), trips = self.changes[kind], scales.route * self.by_row[KINDS + kind]
            common = (change * self.values).sum(0) - direct * logsum + trips * self.values[KINDS + kind]
            slope[:, own] = _sums(self.within[own], common) - _sums(self.within[own] * local.values[own], trips)
        return slope

    def demand_curve(self, use: Floats) -> DemandCurve:
        local, scales = self.local, self.local.sample.scales
        squares, leaving = np.empty((2, *local.sites.shape))
        for kind, own in local.kinds.items():
            squared = self.within[own] ** 2 * local.groups.vehicles[kind]
            squares[:, own] = _sums(squared, self.by_row[KINDS + kind])
            leaving[:, own] = -_sums(squared, self.changes[kind][0][KINDS + kind])
        rate = np.where(squares > TINY, leaving / np.maximum(squares, TINY), scales.transit)
        return DemandCurve(use, np.minimum(squares / self.use, 1), rate, scales.route)


def _sums(by_site: Floats, by_group: Floats) -> Floats:
    return np.einsum("fbg,bg->bf", by_site, by_group)
