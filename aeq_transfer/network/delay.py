"""Volume-delay functions, as AequilibraE defines them, with the slopes and integrals that the solver needs.

Each is `scale * shape(load, alpha, beta)` minutes on top of the free-flow time, where `load` is flow over capacity.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats, Ints

Curve = tuple[Floats, Floats, Floats]
"""A shape's value, slope and antiderivative."""


def _bpr(load: Floats, alpha: Floats, beta: Floats) -> Curve:
    slope = load ** (beta - 1)
    value = slope * load
    return value, beta * slope, value * load / (beta + 1)


def _bpr2(load: Floats, alpha: Floats, beta: Floats) -> Curve:
    over = load > 1
    value, slope, area = _bpr(load, alpha, np.where(over, 2 * beta, beta))
    return value, slope, area + over * (1 / (beta + 1) - 1 / (2 * beta + 1))


def _hyperbola(position: Floats, offset: Floats) -> Curve:
    """√(position² + offset), whose area both the conical and Akcelik's function need."""
    root = np.sqrt(np.maximum(position**2 + offset, 1e-300))
    # Left of zero, position + root cancels; its product with root - position is the offset.
    total = np.where(position >= 0, position + root, offset / (root + np.abs(position)))
    return root, position / root, (position * root + offset * np.log(np.maximum(np.abs(total), 1e-300))) / 2


def _conical(load: Floats, alpha: Floats, beta: Floats) -> Curve:
    excess = alpha * (load - 1)
    root, slope, area = _hyperbola(excess, beta**2)
    return 1 + root + excess - beta, alpha * (1 + slope), (1 - beta) * load + (area + excess**2 / 2) / alpha


def _inrets(load: Floats, alpha: Floats, beta: Floats) -> Curve:
    below, above = np.minimum(load, 1), np.maximum(load, 1)
    pole, peak = 1.1 * (1 - alpha), (1.1 - alpha) / 0.1
    value = np.where(load > 1, peak * above**2, alpha + pole / (1.1 - below)) - 1
    slope = np.where(load > 1, 2 * peak * above, pole / (1.1 - below) ** 2)
    return value, slope, alpha * below - pole * np.log(1.1 - below) + peak * (above**3 - 1) / 3 - load


def _akcelik(load: Floats, alpha: Floats, beta: Floats) -> Curve:
    root, slope, area = _hyperbola(load - 1 + beta / 2, beta - beta**2 / 4)
    return load - 1 + root, 1 + slope, (load - 1) ** 2 / 2 + area


_SHAPES: dict[str, Callable[[Floats, Floats, Floats], Curve]] = {
    "bpr": _bpr,
    "bpr2": _bpr2,
    "conical": _conical,
    "inrets": _inrets,
    "akcelik": _akcelik,
}


@dataclass(frozen=True)
class Delay:
    """The congestible members of a set of arcs, sites or zones. All arrays are [congestible]."""

    function: str
    index: Ints
    """Which members these are."""
    scale: Floats
    """Minutes: free-flow time for conical and inrets, that × alpha for bpr and bpr2, length × alpha for akcelik."""
    capacity: Floats
    """Persons in the period."""
    alpha: Floats
    """Used by conical and inrets."""
    beta: Floats
    """At least 1 for bpr and bpr2. For akcelik, tau over the capacity in vehicles."""
    background: Floats
    """Persons' worth of flow that is there whatever the model does."""

    @classmethod
    def power(cls, scale: Floats, capacity: Floats | float, beta: float, background: Floats | float = 0.0) -> "Delay":
        """`scale * (flow / capacity) ** beta` for the members whose `scale` is positive. Arguments are [members]."""
        index = np.flatnonzero(scale > 0)
        columns = (np.broadcast_to(column, scale.shape)[index] for column in (scale, capacity, 0.0, beta, background))
        return cls("bpr", index, *(column.astype(float) for column in columns))

    @classmethod
    def none(cls) -> "Delay":
        return cls.power(np.zeros(0), 1.0, 1.0)

    def load(self, flow: Floats) -> Floats:
        return (flow + self.background) / self.capacity

    def at(self, flow: Floats) -> Curve:
        """Delay in minutes, its slope per person, and its integral up to a constant, at `flow` persons."""
        value, slope, area = _SHAPES[self.function](self.load(flow), self.alpha, self.beta)
        return self.scale * value, self.scale * slope / self.capacity, self.scale * area * self.capacity
