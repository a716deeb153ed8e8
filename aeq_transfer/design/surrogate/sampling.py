"""Describes a solved design's trips as the surrogate needs them, and draws samples of those likely to use a site."""

from dataclasses import dataclass, fields, replace

import numpy as np

from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.design.surrogate.model import Groups, Sample, Ways
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.offer import PathValues
from aeq_transfer.equilibrium.origin_block import OriginBlock
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.trip_choice import TripChoice
from aeq_transfer.schema.modes import ACCESS_LAYER

KEPT = 200_000
"""The most groups that a sampler keeps to draw from, which bounds its memory."""
LAST_RESORT = 12
"""Trips that need a site are given a rival so poor that its odds against their best site are e to the minus this."""
SHARPEST = 10
"""The most that the scale of site choice may exceed that of mode choice, so that no odds underflow."""

_AMOUNTS = ("existing", "new", "growth_value", "minute_value")


@dataclass(frozen=True)
class FlowValues:
    """What flows are worth to the fitness, the equilibrium's response to them included."""

    weights: PathValues
    benefit: float
    """The worth of a person-minute of logsum."""
    searching: float
    """That of a person-minute spent looking for a space."""


class Sampler:
    def __init__(self, solved: Equilibrium, worth: FlowValues, gain: float) -> None:
        model, self.solved, self.worth = solved.model, solved, worth
        self.offer = solved.loading.classes[0].offer
        self.block = OriginBlock(self.offer, slice(0, model.zones))
        self.costs = self.block.price_options()
        self.ways, self.means = self._ways(), self.block.means(self.offer.on_all_legs(worth.weights))
        self.kinds = np.unique(model.sites.mode[model.sites.mode >= 0])
        self.site_costs = {kind: self._site_cost(kind) for kind in self.kinds}
        parts = [self._segment(number, part) for number, part in enumerate(self.block.segments)]
        parts += [
            self._captive(mode, trips) for mode, trips in self.offer.travellers.captive.items() if mode in ACCESS_LAYER
        ]
        columns = (np.concatenate([getattr(part, name.name) for part, _ in parts], -1) for name in fields(Groups))
        groups, potential = Groups(*columns), np.concatenate([promise for _, promise in parts])
        users = (groups.existing + groups.new) * -np.expm1(model.scales.mode * (groups.cost - groups.rival_cost))
        self.promise = potential / (potential.sum() or 1) + users / max(users.sum(), 1e-3)
        """Half the sample is of those who use the solved design's sites, and half of those who might use others."""
        scales = replace(model.scales, route=min(model.scales.route, SHARPEST * model.scales.mode))
        self.whole = Sample(groups, self.ways, model.sites, scales, worth.searching, solved.capacity, gain)
        del self.offer, self.block, self.costs, self.solved, self.means, self.site_costs

    def sample(self, size: int, rng: np.random.Generator) -> Sample:
        return replace(self.whole, groups=_thinned(self.whole.groups, self.promise, size, rng.random())[0])

    def _ways(self) -> Ways:
        model, loading, weights = self.solved.model, self.solved.loading, self.worth.weights
        sites, zones, slices = model.sites, model.zones, model.slices
        values = {layer: leg.skim(weights.resources[slices[layer]]) for layer, leg in loading.routed.items()}
        values = {layer: np.zeros_like(leg.cost) for layer, leg in loading.legs.items()} | values | dict(weights.legs)
        arrival = weights.resources[slices["modes"], None] + (0 if weights.arrival is None else weights.arrival)
        ways = Ways(*(np.full((len(sites.ids), zones), fill) for fill in (np.inf, 0.0, np.inf, 0.0)))
        for site in np.flatnonzero(sites.mode >= 0):
            mode, place = sites.mode[site], zones + site
            layer = ACCESS_LAYER[model.modes[mode]]
            ways.access_cost[site] = (
                loading.legs[layer].cost[:, place]
                + sites.access_penalty[:, site]
                + sites.cost[site]
                + self.offer.travellers.minutes_per_money * self.offer.travellers.fees(sites)[site]
            )
            ways.access_value[site] = values[layer][:, place] + weights.resources[site]
            ways.onward_cost[site] = loading.legs["transit"].cost[place] + self.offer.mode_costs[mode]
            ways.onward_value[site] = values["transit"][place] + arrival[mode]
        return ways

    def _site_cost(self, kind: int) -> Floats:
        """[Z, Z] The cost of going through a typical site of a kind, the better sites counting for more."""
        model, scale = self.solved.model, self.solved.model.scales.mode
        access, onward = (costs[model.sites.mode == kind] for costs in (self.ways.access_cost, self.ways.onward_cost))
        (to_site, access), (from_site, onward) = logit(access, scale, 0), logit(onward, scale, 0)
        with np.errstate(divide="ignore"):
            cost = to_site[:, None] + from_site - np.log(access.T @ onward / len(access) ** 0.5) / scale
        np.fill_diagonal(cost, np.inf)
        return cost

    def _segment(self, number: int, part: TripChoice) -> tuple[Groups, Floats]:
        model, worth = self.solved.model, self.worth
        rivals = [mode for mode in part.modes.offered if self.offer.modes[mode] not in ACCESS_LAYER]
        rival_cost, rival_shares = logit(self.costs[rivals], model.scales.mode, 0)
        rival_value = (rival_shares * self.means[rivals]).sum(0)
        rival_value[np.isinf(rival_cost)] = self._worst_value()
        new, growth_value = np.zeros((2, *part.cost.shape))
        if model.demand.grows:
            shares, arriving = part.destination_shares, worth.weights.resources[model.slices["destinations"]]
            new = part.new_trips[:, None] * shares
            mean = (shares * (part.mean(self.means) + arriving)).sum(1)
            displaced = part.new_trips + part.growth_slope / model.scales.destination
            growth_value = new * (rival_value + arriving + worth.benefit / model.scales.destination)
            growth_value -= shares * (displaced * mean)[:, None]
        existing, counted = self.block.share_of(part.growth.segment), True
        if self.offer.travellers.free is not None:
            counted = np.isfinite((model.no_build or self.solved.welfare).costs[0][len(self.block.captive) + number])
        amounts = existing, new, growth_value, worth.benefit * existing * counted
        return self._groups(
            np.isin(model.modes, part.growth.segment.modes), rival_cost, rival_value, part.cost, *amounts
        )

    def _captive(self, mode: str, trips: Floats) -> tuple[Groups, Floats]:
        """Their rival is to have no path, which is valued below any way of travelling."""
        offered, none = np.equal(self.solved.model.modes, mode), np.zeros_like(trips)
        stranded = none + 10 * self._worst_value() - np.abs(self.ways.onward_value).max(initial=0)
        amounts = trips, none, none, self.worth.benefit * trips
        return self._groups(offered, none + np.inf, stranded, self.block.captive[mode].cost, *amounts)

    def _worst_value(self) -> float:
        return float(self.ways.access_value.min(initial=0) + self.ways.onward_value.min(initial=0))

    def _groups(
        self, offered: Bools, rival_cost: Floats, rival_value: Floats, cost: Floats, *amounts: Floats
    ) -> tuple[Groups, Floats]:
        """Of [Z, Z] matrices. Also gives the trips that each group could be expected to send through a site."""
        scale, trips = self.solved.model.scales.mode, amounts[0] + amounts[1]
        by_site = np.full(trips.shape, np.inf)
        for kind in self.kinds[offered[self.kinds]]:
            by_site = np.minimum(by_site, self.site_costs[kind])
        pairs = np.nonzero(np.isfinite(by_site) & (trips > 0))
        by_site, rival_cost, cost = by_site[pairs], rival_cost[pairs], cost[pairs]
        rival_cost = np.where(np.isinf(rival_cost), by_site + LAST_RESORT / scale, rival_cost)
        promise = trips[pairs] / (1 + np.exp(np.minimum(scale * (by_site - rival_cost), 100)))
        offers = np.broadcast_to(offered[:, None], (len(offered), len(cost)))
        columns = [rival_cost, rival_value[pairs], np.minimum(cost, rival_cost), *(amount[pairs] for amount in amounts)]
        return _thinned(Groups(pairs[0], pairs[1], offers, *columns), promise, KEPT, 0.5)


def _thinned(groups: Groups, promise: Floats, size: int, phase: float) -> tuple[Groups, Floats]:
    """A systematic sample in proportion to `promise`, scaled up to stand for all. It is spread evenly over origins."""
    if len(promise) <= size:
        return groups, promise
    chance = promise * (size / promise.sum())
    for _ in range(3):  # hand on the chance that certain picks cannot use
        certain = chance >= 1
        chance = np.where(certain, 1, chance * (size - certain.sum()) / max(chance[~certain].sum(), 1e-12))
    chance = np.minimum(chance, 1)
    picked = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + phase), prepend=0))
    columns = {name.name: getattr(groups, name.name)[..., picked] for name in fields(Groups)}
    columns |= {name: columns[name] / chance[picked] for name in _AMOUNTS}
    return Groups(**columns), promise[picked] / chance[picked]
