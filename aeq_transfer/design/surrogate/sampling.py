"""Draws the surrogate's sample from a solved design: some destinations for each origin, block by block."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.surrogate.sample import KINDS, STREETS, Groups, Ways, evenly_spread, share_bound, systematic
from aeq_transfer.design.surrogate.ways import site_kinds
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.mode_choice import ModeChoice
from aeq_transfer.equilibrium.offer import PathValues
from aeq_transfer.equilibrium.origin_block import OriginBlock
from aeq_transfer.equilibrium.site_choice import Onward, SiteChoice
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.trip_choice import TripChoice
from aeq_transfer.schema.modes import ACCESS_LAYER, TRANSIT_MODES

LAST_RESORT = 12
"""Trips that need a site are given a rival so poor that its odds against their best site are e to the minus this."""
MOST_SITES = 300
"""So many of each kind show well enough which trips might use any."""


class _Trips(NamedTuple):
    """Those of a block that have the same choices. Arrays are [origins, zones]."""

    modes: tuple[str, ...]
    existing: Floats
    cost: Floats
    counted: Floats
    """The existing trips whose benefit is counted: those that have a path in no-build."""
    choice: TripChoice | None
    """None for trips that keep their mode."""


@dataclass(frozen=True)
class Sampler:
    solved: Equilibrium
    ways: Ways
    kind: Ints
    values: list[PathValues]
    """For each class, on all its legs. Those at sites are whole: `ways` leaves out a part."""
    benefit: Floats
    """[C] The value of a person-minute of logsum."""

    def draw(self, size: int) -> tuple[Groups, Floats]:
        """About `size` groups or fewer, and their promise."""
        model, kinds = self.solved.model, set(site_kinds(self.solved.model))
        parts = sum(bool(kinds & set(part.modes)) for part in model.demand.segments)
        parts += sum(len(kinds & set(each.captive)) for each in model.demand.classes)
        each_origin, drawn = max(size // (model.zones * max(parts, 1)), 4), []
        for number, part in enumerate(self.solved.loading.classes):
            any_site = self._any_site(number)
            for found in part.each_block(lambda b, n=number, a=any_site: list(self._block(b, n, a, each_origin))):  # type: ignore[misc]
                drawn += found
        return Groups.joined([groups for groups, _ in drawn]), np.concatenate([promise for _, promise in drawn])

    def _any_site(self, number: int) -> list[tuple[Floats, Onward] | None]:
        model, found = self.solved.model, list[tuple[Floats, Onward] | None]()
        zones = slice(number * model.zones, (number + 1) * model.zones)
        for kind in range(len(site_kinds(model))):
            sites = np.flatnonzero(self.kind == kind)
            sites = sites[:: 1 + len(sites) // MOST_SITES]
            access, onward = self.ways.access_cost[sites, zones].T, self.ways.onward_cost[sites, zones]
            found.append((access, Onward(onward, min(model.scales.route, 1))) if len(sites) else None)
        return found

    def _trips(self, block: OriginBlock, number: int) -> Iterator[_Trips]:
        before = (self.solved.model.no_build or self.solved.welfare).costs[number]
        existing = [
            (group, group.trips * np.isfinite(cost[block.origins]))
            for group, cost in zip(block.existing(), before, strict=True)
        ]
        for group, counted in existing[: len(block.captive)]:
            yield _Trips((group.mode,), group.trips, group.cost, counted, None)
        choosers, none = iter(existing[len(block.captive) :]), np.zeros(block.shape)
        for part in block.segments:
            trips, counted = (found[0].trips, found[1]) if (found := next(choosers, None)) else (none, none)
            yield _Trips(part.growth.segment.modes, trips, part.cost, counted, part)

    def _block(
        self, block: OriginBlock, number: int, any_site: list[tuple[Floats, Onward] | None], each_origin: int
    ) -> Iterator[tuple[Groups, Floats]]:
        model, offer, kinds = block.model, block.offer, site_kinds(block.model)
        free, means = block.price_options(), block.means(self.values[number])
        chosen = free.copy()
        for option, costs in zip(offer.options, chosen, strict=True):
            costs += 0 if option.alternative.pair_cost is None else option.alternative.pair_cost[block.origins]
        through = np.full((len(kinds), *block.shape), np.inf)
        for out, ways in zip(through, any_site, strict=True):
            if ways is not None:
                out[:] = SiteChoice(ways[0][block.origins], ways[1]).cost
                np.fill_diagonal(out[:, block.origins], np.inf)
        for trips in self._trips(block, number):
            costs, (extra, menu) = free if trips.choice is None else chosen, self._extra_costs(block, trips)
            best = (through + extra).min(0)
            transit = costs[offer.nested & np.isin(offer.modes, trips.modes)].min(0, initial=np.inf)
            people = trips.existing if trips.choice is None else trips.choice.trips
            promise = people * share_bound(best, best, transit, trips.cost, model.scales) * np.isfinite(best)
            phases = evenly_spread(np.arange(block.origins.start, block.origins.stop))
            rows, columns, weights = systematic(promise, each_origin, phases)
            pairs = ..., rows, columns
            groups = self._groups(block, number, trips, pairs, costs[pairs], means, extra[pairs], best[pairs])
            groups.menu[:] = (menu[pairs] + number * 2 ** len(kinds)) * (self.ways.barred.shape[1] > 1)
            yield groups.weighted(weights), promise[pairs] * weights

    def _extra_costs(self, block: OriginBlock, trips: _Trips) -> tuple[Floats, Ints]:
        """[K, origins, zones], and the kinds at which each pair has the second option, as bits."""
        model, offer, kinds = block.model, block.offer, site_kinds(block.model)
        extra, menu = np.full((len(kinds), *block.shape), np.inf), np.zeros(block.shape, np.int64)
        for kind, mode in enumerate(kinds):
            own = [each for each in offer.travellers.alternatives if each.mode == mode and mode in trips.modes]
            for second, each in enumerate(own[:1] if trips.choice is None else own):
                pair = 0 if each.pair_cost is None or trips.choice is None else each.pair_cost[block.origins]
                cost = offer.mode_costs[model.modes.index(mode)] + pair
                menu += second * 2**kind * (cost < extra[kind])
                np.minimum(extra[kind], cost, out=extra[kind])
        return extra, menu

    def _groups(
        self,
        block: OriginBlock,
        number: int,
        trips: _Trips,
        pairs: tuple,
        option_costs: Floats,
        means: Floats,
        extra: Floats,
        best: Floats,
    ) -> Groups:
        model, offer, values, kinds = block.model, block.offer, self.values[number], site_kinds(block.model)
        travellers, (_, rows, columns) = offer.travellers, pairs
        costs, row_values = np.empty((2, KINDS + len(kinds), len(rows)))
        street_modes = [mode for mode in model.modes if mode not in TRANSIT_MODES]
        for row, modes in enumerate([street_modes, ["transit"], *([kind] for kind in kinds)]):
            options = np.isin(offer.modes, [mode for mode in modes if mode in trips.modes])
            costs[row], shares = logit(option_costs[options], model.scales.mode, 0)
            row_values[row] = (shares * means[pairs][options]).sum(0)
        stuck = np.isinf(costs[:KINDS]).all(0)
        costs[STREETS, stuck] = best[stuck] + LAST_RESORT / model.scales.mode
        row_values[STREETS, stuck] = self._stranded_value(trips.choice is None) if stuck.any() else 0
        by_mode = values.resources[model.slices["modes"], None] + (0 if values.arrival is None else values.arrival)
        by_mode = np.broadcast_to(by_mode, model.mode_cost.shape)[[model.modes.index(kind) for kind in kinds]]
        vehicles = [[1 / travellers.occupancy if ACCESS_LAYER[kind] == "car" else 1.0] for kind in kinds]
        new, growth_value = self._growth(block, number, trips.choice, means)
        return Groups(
            origin=number * model.zones + block.origins.start + rows,
            destination=number * model.zones + columns,
            menu=np.zeros(len(rows), np.int64),
            costs=costs,
            values=row_values,
            extra_cost=extra,
            extra_value=by_mode[:, columns],
            vehicles=vehicles * np.ones(len(rows)),
            minutes_per_money=np.full(len(rows), float(travellers.minutes_per_money)),
            cost=ModeChoice(costs, np.arange(len(costs)), np.arange(len(costs)) > STREETS, model.scales).cost,
            existing=trips.existing[pairs],
            new=new[pairs],
            growth_value=growth_value[pairs],
            minute_value=self.benefit[number] * trips.counted[pairs],
        )

    def _stranded_value(self, named_mode: bool) -> float:
        """Having no path is valued below any way of travelling, and far below it for trips of a named mode."""
        worst = float(self.ways.access_value.min(initial=0) + self.ways.onward_value.min(initial=0))
        return 10 * worst - float(np.abs(self.ways.onward_value).max(initial=0)) if named_mode else worst

    def _growth(self, block: OriginBlock, number: int, choice: TripChoice | None, means: Floats) -> Floats:
        """[2, origins, zones] `Groups.new` and `growth_value`."""
        if choice is None or (shares := choice.destination_shares) is None:
            return np.zeros((2, *block.shape))
        scale, arriving = (
            block.model.scales.destination,
            self.values[number].resources[block.model.slices["destinations"]],
        )
        new, mean = choice.new_trips[:, None] * shares, (shares * (choice.mean(means) + arriving)).sum(1)
        displaced = choice.new_trips + choice.growth_slope / scale
        return np.array([new, new * (arriving + self.benefit[number] / scale) - shares * (displaced * mean)[:, None]])
