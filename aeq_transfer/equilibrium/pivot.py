"""Turns trips by mode into today's choices: constants by pair and mode with which no-build gives back every cell.

The constants leave each pair's logsum over its observed modes as it was, so a site competes with them as the model
says. A kind of site with no matrix keeps the model's own costs, and today's users of it come on top of the matrices.
Arrays are [alternatives, R] over the R pairs of a block of origins.
"""

from dataclasses import replace

import numpy as np
import scipy

from aeq_transfer.arrays import Bools, Floats, one_thread
from aeq_transfer.equilibrium.class_loading import ClassLoading
from aeq_transfer.equilibrium.conditions import Conditions, Guess, Start
from aeq_transfer.equilibrium.loading import Loading
from aeq_transfer.equilibrium.mode_choice import ModeChoice
from aeq_transfer.equilibrium.model import Alternative, Model, Scales, Segment, TravelClass
from aeq_transfer.equilibrium.origin_block import OriginBlock
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.equilibrium.trip_choice import flat
from aeq_transfer.errors import ConvergenceError
from aeq_transfer.schema.modes import ACCESS_LAYER

MOST_ROUNDS = 200


@one_thread
def pivot(model: Model, today: Floats, start: Start | None) -> tuple[Model, Start | None]:
    """The model in which the pivoting classes choose, and its equilibrium with `today`'s sites and no growth."""
    if not any(each.pivots for each in model.demand.classes):
        return model, start
    none = np.zeros(model.zones)
    guess = solve(model.with_growth(none), today, start).guess
    conditions, share, last = guess.conditions, 1.0, None
    # Users who come on top of the matrices change the costs from which the constants were found, so that is repeated.
    for _ in range(MOST_ROUNDS):
        pivoted, start = pivot_at(model, guess.loading), guess.start
        base_year = pivoted.with_growth(none)
        if Guess(Conditions(base_year, today, model.tolerance), guess.unknowns).converged:
            return pivoted, start
        moved = solve(base_year, today, start, model.tolerance / 10).guess
        change = moved.loading.costs - guess.loading.costs
        if last is not None and (turn := change - last).any():  # Aitken's relaxation
            share = float(np.clip(-share * (last @ turn) / (turn @ turn), 0.05, 3))
        unknowns = np.maximum(guess.unknowns + share * (moved.unknowns - guess.unknowns), 0)
        guess, last = Guess(conditions, unknowns * (moved.unknowns > 0)), change
    raise ConvergenceError(
        "No constants were found with which today's sites and demand.pivot give back the matrices. Give the trips "
        "through today's sites as a matrix of their own, or raise their mode's constant in choice.constants."
    )


def pivot_at(model: Model, today: Loading) -> Model:
    """With constants that are right at the costs of `today`, in which the pivoting classes keep their modes."""
    classes = zip(model.demand.classes, today.classes, strict=True)
    return model.with_demand(classes=tuple(_choosing(each, part) if each.pivots else each for each, part in classes))


def _choosing(travellers: TravelClass, today: ClassLoading) -> TravelClass:
    model, observed = today.model, travellers.captive
    total = sum(observed.values(), np.zeros((model.zones, model.zones)))
    costs = {
        each.mode: _own_costs(each, travellers, total, model.scales)
        for each in travellers.alternatives
        if each.mode in observed or each.mode in ACCESS_LAYER
    }
    # A pair with no trips through today's sites must still be able to use new ones.
    later = [
        Alternative(mode, np.where((observed[mode] == 0) & (total > 0), costs[mode], np.inf), today.offer.room == 0)
        for mode in observed
        if mode in ACCESS_LAYER
    ]
    free, lost = np.zeros_like(total), {mode: trips.copy() for mode, trips in observed.items()}

    def fit(block: OriginBlock) -> None:
        rows, modes = block.origins, block.offer.modes
        paths, trips = block.price_options(), np.zeros_like(block.trips)
        for mode, path, own in zip(modes, paths, trips, strict=True):
            if mode in observed:
                own += observed[mode][rows] * np.isfinite(path)
                lost[mode][rows] -= own
            path += costs[mode][rows] if mode in costs else np.inf
        has_matrix = np.array([mode in observed for mode in modes], bool)
        constants, choosers = _constants(flat(paths), flat(trips), has_matrix, block.offer.nested, model.scales)
        free[rows] = choosers.reshape(block.shape)
        for mode, constant in zip(modes, constants, strict=True):
            if mode in observed:
                costs[mode][rows] += constant.reshape(block.shape)

    list(today.each_block(fit))
    first = travellers.segments[0]
    growth_share, growth = np.sum([(part.growth_share, part.growth) for part in travellers.segments], axis=0)
    return replace(
        travellers,
        pivots=False,
        alternatives=(*(Alternative(mode, cost) for mode, cost in costs.items()), *later),
        free=free,
        captive={mode: trips for mode, trips in lost.items() if trips.any()},
        segments=(Segment(tuple(costs), np.ones(model.zones), growth_share, growth, first.threshold),),
    )


def _own_costs(alternative: Alternative, travellers: TravelClass, total: Floats, scales: Scales) -> Floats:
    """[Z, Z] A site is open to those who use its vehicle today, and to others as far as they have one."""
    mode = alternative.mode
    costs = np.zeros_like(total) if alternative.pair_cost is None else alternative.pair_cost.copy()
    if mode in ACCESS_LAYER:
        owners = sum((part.share for part in travellers.segments if mode in part.modes), np.zeros(len(total)))[:, None]
        using = sum(trips for m, trips in travellers.captive.items() if ACCESS_LAYER.get(m, m) == ACCESS_LAYER[mode])
        with np.errstate(divide="ignore"):
            costs -= np.log(owners + (1 - owners) * using / np.where(total > 0, total, 1)) / scales.mode
    return costs


def _constants(costs: Floats, trips: Floats, has_matrix: Bools, nested: Bools, scales: Scales) -> tuple[Floats, Floats]:
    """Minutes to add to the alternatives that have a matrix, and [R] how many trips then choose."""
    constants, choosers = np.zeros_like(costs), trips.sum(0)
    pairs, every = np.flatnonzero(choosers), np.arange(len(costs))
    costs, shares = costs[:, pairs], trips[:, pairs] / choosers[pairs]
    seen = shares > 0
    logsum = ModeChoice(np.where(seen, costs, np.inf), every, nested, scales).cost
    with np.errstate(divide="ignore", invalid="ignore"):
        wanted = logsum - np.log(shares) / scales.mode
        nest_share = shares[nested].sum(0)
        others = scipy.special.logsumexp(
            scales.transit * (logsum - np.where(has_matrix[:, None], np.inf, costs)), axis=0
        )
        level = _level_of_nest(np.log(np.where(nest_share > 0, nest_share, 1)), others, scales)
        wanted[nested] = logsum - (level + np.log(shares[nested] / nest_share)) / scales.transit
        constants[:, pairs] = np.where(seen, wanted - costs, np.inf)
    fitted = ModeChoice(np.where(has_matrix[:, None], np.where(seen, wanted, np.inf), costs), every, nested, scales)
    choosers[pairs] /= fitted.shares[has_matrix[fitted.offered]].sum(0)
    return constants, choosers


def _level_of_nest(log_share: Floats, others: Floats, scales: Scales) -> Floats:
    """The log weight that the nest's observed modes need for their share, beside `others` that have no matrix."""
    power = scales.mode / scales.transit - 1
    level = log_share / (1 + power)
    for _ in range(100):
        miss = level + power * np.logaddexp(level, others) - log_share
        level -= miss / (1 + power * scipy.special.expit(level - others))
        if np.abs(miss).max(initial=0) < 1e-12:
            break
    return level
