"""Whether any constants at all could give the shares and counts, and if not, why."""

from itertools import combinations

import numpy as np

from aeq_transfer.analysis.calibration.targets import SHARES, Targets
from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.equilibrium.origin_block import OriginBlock
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import InfeasibleError, listed

SLACK = 1e-5
ROUNDED = 5e-4
"""A share may exceed what full sites hold by this much, since shares are published to a tenth of a point."""


def refuse_unreachable(today: Equilibrium, targets: Targets) -> None:
    """The bounds hold for today's total of trips, so they are exact unless stated thresholds let that total move."""
    total, modes = sum(today.trips.values()), today.loading.modes
    refuse_beyond_sites(today, targets)
    shares = {mode: targets.shares[mode] for mode in targets.fitted}
    for kind, others in targets.uncounted.items():
        if not len(others):
            shares[kind] = counted_persons(today, targets, kind) / total
    rest = [mode for mode in modes if mode not in shares]
    blocks = [([mode], share) for mode, share in shares.items()] + [(rest, 1 - sum(shares.values()))] * bool(rest)
    options, trips = _trips_by_options(today)
    # Modes that draw on the same people, such as car and Park-and-Ride, can be out of reach together and not alone.
    for size in range(1, len(blocks)):
        for chosen in combinations(blocks, size):
            names, share = [mode for block, _ in chosen for mode in block], sum(share for _, share in chosen)
            bits = sum(1 << modes.index(mode) for mode in names)
            least, most = trips[(options & ~bits) == 0].sum() / total, trips[(options & bits) > 0].sum() / total
            if not least - SLACK <= share <= most + SLACK:
                cause = f"only {most:.2%} can go" if share > most else f"{least:.2%} can only go"
                raise InfeasibleError(
                    f"The observations give {listed(names)} {share:.2%} of trips, but {cause} that way. Check {SHARES} "
                    "and `observed_use`, car and bike availability, trips with a named mode, and limits such as "
                    "costs.max_walk."
                )


def counted_persons(today: Equilibrium, targets: Targets, kind: str) -> float:
    model = today.model
    return float(targets.persons[model.sites.mode[targets.sites] == model.modes.index(kind)].sum())


def refuse_beyond_sites(today: Equilibrium, targets: Targets) -> None:
    room, total = today.model.sites.room(today.capacity), sum(today.trips.values())
    for kind in sorted(targets.uncounted.keys() & set(targets.fitted)):
        wanted, counted = targets.shares[kind] * total, counted_persons(today, targets, kind)
        most = counted + room[targets.uncounted[kind]].sum()
        share = f"A {kind} share of {targets.shares[kind]:.2%} is {wanted:,.0f} travellers"
        if wanted > most + ROUNDED * total:
            raise InfeasibleError(
                f"{share}, but today's sites hold {most:,.0f} at most, given their counts. "
                f"Check {SHARES} and `existing_capacity`, or add the sites that are missing."
            )
        if wanted <= counted:
            raise InfeasibleError(
                f"{share}, but the counted sites alone have {counted:,.0f}. Check `observed_use`, or remove that share."
            )


def _trips_by_options(today: Equilibrium) -> tuple[Ints, Floats]:
    """Each set of modes that some trips choose among, as bits in the order of the loading's modes, and those trips."""
    loading, demand = today.loading, today.model.demand

    def count(block: OriginBlock) -> Floats:
        trips, bits = np.zeros(1 << len(loading.modes)), [1 << loading.modes.index(m) for m in block.offer.modes]
        costs = block.price_options()
        for option, cost in zip(block.offer.options, costs, strict=True):
            cost += 0 if option.alternative.pair_cost is None else option.alternative.pair_cost[block.origins]
        for part in block.segments:
            options = np.zeros(block.shape, np.int64)
            for option in part.modes.offered:
                options |= np.isfinite(costs[option]) * bits[option]
            trips += np.bincount(options.ravel(), block.share_of(part.growth.segment).ravel(), len(trips))
            anywhere = np.bitwise_or.reduce(options * np.isfinite(demand.log_attraction), axis=1)
            trips += np.bincount(anywhere, part.new_trips, len(trips))
        for mode, kept in block.captive.items():
            if mode in loading.modes:
                trips[1 << loading.modes.index(mode)] += kept.trips.sum(where=np.isfinite(kept.cost))
        return trips

    trips = np.sum([each for part in loading.classes for each in part.each_block(count)], axis=0)
    return np.arange(1, len(trips)), trips[1:]
