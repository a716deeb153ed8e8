"""What the surrogate knows of a solved design: a weighted sample of its trips, and the ways through every site.

A group is one segment's trips between one pair of zones. There are G groups, N sites of K kinds, and C classes of
traveller in Z zones. Costs are minutes, and values are in units of the fitness, for each person.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.equilibrium.model import Scales, Sites

STREETS, TRANSIT, KINDS = 0, 1, 2
"""Rows of a group's choice of mode: all that use no transit, transit on foot, and from there on each kind of site."""

_AMOUNTS = ("existing", "new", "growth_value", "minute_value")


@dataclass(frozen=True)
class Groups:
    """Arrays are [G] unless they say otherwise. `take` may give G any shape."""

    origin: Ints
    """The class times Z, plus the zone. So is `destination`."""
    destination: Ints
    menu: Ints
    """The column of `Ways.barred` that applies."""
    costs: Floats
    """[2 + K, G] Of each row, in the solved design. So are `values`."""
    values: Floats
    extra_cost: Floats
    """[K, G] What a kind of site costs besides the way through it; infinite if it is not on offer."""
    extra_value: Floats
    vehicles: Floats
    """[K, G] For each person."""
    minutes_per_money: Floats
    cost: Floats
    """The logsum in the solved design."""
    existing: Floats
    new: Floats
    growth_value: Floats
    """What the group's new trips are worth besides their own flows, less the new trips that they displace."""
    minute_value: Floats
    """What a minute off the logsum is worth in itself."""

    @property
    def trips(self) -> Floats:
        return self.existing + self.new

    def take(self, index: Ints) -> "Groups":
        return Groups(*(getattr(self, field.name).take(index, -1) for field in fields(self)))

    def weighted(self, weights: Floats) -> "Groups":
        return replace(self, **{name: getattr(self, name) * weights for name in _AMOUNTS})

    @classmethod
    def joined(cls, parts: list["Groups"]) -> "Groups":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts], -1) for field in fields(cls)))


@dataclass(frozen=True)
class Ways:
    """Through every site, open or not, without its fee, overlap, search time or price. Arrays are [N, C × Z]."""

    access_cost: Floats
    access_value: Floats
    onward_cost: Floats
    onward_value: Floats
    barred: Floats
    """[N, menus] Infinite where a site is not on the menu, and otherwise 0."""

    def cost(self, sites: Ints, groups: Groups) -> Floats:
        """[*sites.shape, G]"""
        cost = _at(self.access_cost, sites, groups.origin) + _at(self.onward_cost, sites, groups.destination)
        return cost + _at(self.barred, sites, groups.menu) if self.barred.shape[1] > 1 else cost

    def value(self, sites: Ints, groups: Groups) -> Floats:
        return _at(self.access_value, sites, groups.origin) + _at(self.onward_value, sites, groups.destination)


def _at(table: Floats, rows: Ints, columns: Ints) -> Floats:
    if columns.ndim == 1:
        return table[rows].take(columns, -1)
    return table.take(rows[..., None] * table.shape[1] + columns)


@dataclass(frozen=True)
class SiteState:
    """The sites in the solved design. Arrays are [N]."""

    kind: Ints
    """From 0 to K - 1, or -1 for a kind that is not on offer."""
    capacity: Floats
    use: Floats
    waits: Floats
    """Search time plus shadow price."""
    overlap: Floats
    """Minutes."""
    space_value: Floats
    """Of one more space taken: its fee and search time, and to first order the people whom it turns away."""
    minute_value: Floats
    """Of one more minute of cost."""
    demand: Floats
    """The use that each would have without its shadow price."""
    refill_value: Floats
    """Of a space that comes free at a full lot, while it still turns people away."""


@dataclass(frozen=True)
class Sample:
    groups: Groups
    promise: Floats
    """[G] The trips that each group would send through sites if all were open."""
    ways: Ways
    sites: Sites
    state: SiteState
    scales: Scales
    search_value: float
    """Of a minute spent looking for a space."""

    def thinned(self, size: int) -> "Sample":
        """Promising groups are favoured, but not so much that a site in a quiet district is left with none."""
        if len(self.promise) <= size:
            return self
        _, picked, weights = systematic(np.sqrt(self.promise)[None], size, np.array([0.5]))
        return replace(self, groups=self.groups.take(picked).weighted(weights), promise=self.promise[picked] * weights)

    def costs(self, sites: Ints, groups: Groups) -> Floats:
        """[*sites.shape, G] Of whole trips through sites, without their fees, overlap and waits."""
        return self.ways.cost(sites, groups) + self.by_kind(groups.extra_cost, sites)

    def values(self, sites: Ints, groups: Groups) -> Floats:
        return self.ways.value(sites, groups) + self.by_kind(groups.extra_value, sites)

    def fee_minutes(self, sites: Ints, fee: Floats, groups: Groups) -> Floats | float:
        """[*sites.shape, G] For a `fee` at each of `sites`."""
        return fee[..., None] * self.by_kind(groups.vehicles, sites) * groups.minutes_per_money if fee.any() else 0.0

    def solved_minutes(self, sites: Ints, groups: Groups) -> Floats:
        """What the solved design adds to `costs`."""
        own = self.state.waits + self.state.overlap
        return own[sites][..., None] + self.fee_minutes(sites, self.sites.fee[sites], groups)

    def by_kind(self, rows: Floats, sites: Ints) -> Floats:
        """[K, G] to [*sites.shape, G]. With groups [B, G], sites are [F, B], and all B are of one kind."""
        kind = self.state.kind[sites]
        return rows[kind if rows.ndim == 2 else kind[:, 0]]


def systematic(promise: Floats, size: int, phases: Floats) -> tuple[Ints, Ints, Floats]:
    """Up to `size` columns of each row, in proportion to `promise`: their rows, columns and weights."""
    chance = promise / np.maximum(promise.sum(1, keepdims=True), 1e-300) * size
    for _ in range(3):  # hand on the chance that certain picks cannot use
        certain = chance >= 1
        left = np.maximum(chance.sum(1, where=~certain, keepdims=True), 1e-300)
        chance = np.where(certain, 1, np.minimum(chance, left) / left * (size - certain.sum(1, keepdims=True)))
    chance = np.where((promise > 0).sum(1, keepdims=True) <= size, promise > 0, np.minimum(chance, 1))
    rows, columns = np.nonzero(np.diff(np.floor(np.cumsum(chance, 1) + phases[:, None]), prepend=0))
    return rows, columns, 1 / chance[rows, columns]


def evenly_spread(numbers: Ints) -> Floats:
    """In place of random numbers from 0 to 1: multiples of the golden ratio, which never bunch."""
    return (0.5 + numbers * (5**0.5 - 1) / 2) % 1


def share_bound(cost: Floats, kind: Floats, transit: Floats, logsum: Floats, scales: Scales) -> Floats:
    """Roughly the share that a site would take, given the costs of its kind, of any transit and of all modes.

    It only decides which groups are sampled.
    """
    exponent, cost = np.zeros(np.broadcast(cost, kind).shape), np.minimum(cost, 1e9)
    for scale, rival in ((scales.route, kind), (scales.transit, transit), (scales.mode, logsum)):
        better = np.minimum(cost, rival)
        exponent += scale * (better - cost)
        cost = better
    return np.exp(np.maximum(exponent, -200)) * (exponent > -200)
