"""Whether any constants at all could give the shares and counts, and if not, why."""

from itertools import combinations

import numpy as np

from aeq_transfer.analysis.calibration.targets import SHARES, Targets
from aeq_transfer.arrays import Floats, Ints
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
    trips = np.zeros(1 << len(loading.modes))
    for part in loading.segments:
        options = np.zeros(part.cost.shape, np.int64)
        for mode in part.modes:
            options |= np.isfinite(loading.mode_costs[mode]).astype(np.int64) << mode
        trips += np.bincount(options.ravel(), part.existing.ravel(), len(trips))
        anywhere = np.bitwise_or.reduce(options * np.isfinite(demand.log_attraction), axis=1)
        trips += np.bincount(anywhere, part.new_trips, len(trips))
    for number, mode in enumerate(loading.modes):
        if mode in demand.captive:
            trips[1 << number] += demand.captive[mode].sum(where=np.isfinite(loading.mode_costs[number]))
    return np.arange(1, len(trips)), trips[1:]
