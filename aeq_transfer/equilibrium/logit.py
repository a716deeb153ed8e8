"""The logit formula, safe against overflow and against choices with nothing to choose."""

import numpy as np

from aeq_transfer.arrays import Floats, kernel

NEGLIGIBLE = -600.0
"""Exponents stop here, since arithmetic on the denormal numbers beyond is very slow."""
_FLOOR = np.exp(NEGLIGIBLE)
_WORTH_KERNELS = 4000
_TILE = 1024
"""Groups whose rows stay in the processor's nearest cache."""


def logit(costs: Floats, scale: float, axis: int) -> tuple[Floats, Floats]:
    """The logsum and the shares along `axis`, which overwrite `costs`. With no finite cost they are infinity and 0."""
    if axis == 0 and costs.flags.c_contiguous and costs.size > _WORTH_KERNELS:
        # Much the commonest case, in fewer passes. NumPy keeps the exponentials, which it takes several at a time.
        shares = costs.reshape(len(costs), -1)
        least = _exponents(shares, float(scale))
        total = _normalise(np.exp(shares, out=shares), float(_FLOOR))
        least -= np.multiply(np.log(total, out=total), 1 / scale, out=total)
        return least.reshape(costs.shape[1:]), costs
    least = costs.min(axis, keepdims=True, initial=np.inf)
    nothing = np.isinf(least)
    least[nothing] = 0
    shares = weights(np.subtract(least, costs, out=costs), scale)
    total = shares.sum(axis, keepdims=True)
    total[nothing] = 1
    least -= np.log(total) / scale
    least[nothing] = np.inf
    shares *= np.reciprocal(total, out=total)
    return least.squeeze(axis), shares


def weights(savings: Floats, scale: float) -> Floats:
    """exp(scale × savings) in place, for savings of at most 0. Negligible weights come out as exactly 0."""
    savings *= scale
    np.exp(np.maximum(savings, NEGLIGIBLE, out=savings), out=savings)
    savings -= _FLOOR
    return savings


@kernel
def _exponents(costs: Floats, scale: float) -> Floats:
    """Turns `costs` [alternatives, groups] into them, and gives each group's least cost."""
    least = np.empty(costs.shape[1])
    for start in range(0, len(least), _TILE):
        best = least[start : start + _TILE]
        for group in range(len(best)):
            best[group] = np.inf
        for option in range(len(costs)):
            own = costs[option, start:]
            for group in range(len(best)):
                best[group] = own[group] if own[group] < best[group] or own[group] != own[group] else best[group]
        for option in range(len(costs)):
            own = costs[option, start:]
            for group in range(len(best)):
                exponent = (best[group] - own[group]) * scale
                own[group] = exponent if exponent > NEGLIGIBLE else NEGLIGIBLE
    return least


@kernel
def _normalise(shares: Floats, floor: float) -> Floats:
    """Turns weights, which are nothing at the `floor`, into shares. Gives their totals, or 1 where there is none."""
    totals, inverse = np.zeros(shares.shape[1]), np.empty(_TILE)
    for start in range(0, len(totals), _TILE):
        total = totals[start : start + _TILE]
        for option in range(len(shares)):
            own = shares[option, start:]
            for group in range(len(total)):
                total[group] += own[group] - floor
        for group in range(len(total)):
            total[group] = total[group] if total[group] > 0 else 1.0
            inverse[group] = 1 / total[group]
        for option in range(len(shares)):
            own = shares[option, start:]
            for group in range(len(total)):
                own[group] = (own[group] - floor) * inverse[group]
    return totals
