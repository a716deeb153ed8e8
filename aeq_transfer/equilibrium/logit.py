"""The logit formula, safe against overflow and against choices with nothing to choose."""

import numpy as np

from aeq_transfer.arrays import Floats

NEGLIGIBLE = -600.0
"""Exponents stop here, since arithmetic on the denormal numbers beyond is very slow."""


def logit(costs: Floats, scale: float, axis: int) -> tuple[Floats, Floats]:
    """The logsum and the shares along `axis`, which overwrite `costs`. With no finite cost they are infinity and 0."""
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
    savings -= np.exp(NEGLIGIBLE)
    return savings
