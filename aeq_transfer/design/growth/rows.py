"""The linear program's rows: how the flow against each limit changes with each zone's growth.

A row costs a solve of the equilibrium's linear system, and a city has thousands of limits. So a row is made only when
a step would break its limit. It is kept from step to step and from design to design, and remade only while it binds.
"""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.growth.limits import WINDOW, Limits
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.sensitivity import Sensitivity

BATCH = 12
"""Rows made before the program is solved again: meeting the worst limits usually meets most of the others."""

ALIKE = 0.03
"""Flows that differ by less than this share, and change alike, are taken for links in series."""


@dataclass(frozen=True)
class Row:
    slopes: Floats
    """[Z] Persons for each new trip."""
    growth: Floats | None = None
    """[Z] The growth at which it was made, or None if that was for another design."""

    def is_stale(self, growth: Floats, share: float) -> bool:
        """Whether more than `share` of the growth has moved since."""
        return self.growth is None or bool(np.abs(self.growth - growth).sum() > share * growth.sum())


Rows = dict[int, Row]
"""By resource."""


def make_row(sensitivity: Sensitivity, resource: int, growth: Floats) -> Row:
    weights = np.zeros(sensitivity.equilibrium.model.resources)
    weights[resource] = 1
    return Row(sensitivity.gradient(Weights(weights)).growth, growth)


def matrix_of(rows: Rows, zones: int) -> Floats:
    return np.reshape([row.slopes for row in rows.values()], (len(rows), zones))


def worst_broken(limits: Limits, flows: Floats, change: Floats, known: Rows) -> list[int]:
    """The limits without a row that `change` breaks most. Of links in series, only the tightest is needed."""
    excess = limits.excess(flows + change)
    excess[list(known)] = -1
    broken = np.flatnonzero(excess > WINDOW / 2)
    chosen: list[int] = []
    while len(broken) and len(chosen) < BATCH:
        chosen.append(worst := int(broken[excess[broken].argmax()]))
        alike = [np.abs(part[broken] - part[worst]) <= ALIKE * abs(part[worst]) for part in (flows, change)]
        broken = broken[~(alike[0] & alike[1])]
    return chosen
