"""What is known of a solved design, and how it is scored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from aeq_transfer.design.evaluator import Evaluator, Outcome
from aeq_transfer.design.money import Valuation
from aeq_transfer.design.space import Key, Solution
from aeq_transfer.schema.modes import MINIMISED

PLANNED_PRECISION = 2e-5


def sign(objective: str) -> float:
    return -1.0 if objective in MINIMISED else 1.0


@dataclass(frozen=True)
class Trial:
    """All plain values, so that a checkpoint can hold it."""

    solution: Solution
    cost: float
    values: dict[str, float] = field(default_factory=dict)
    """By objective; empty if the design failed."""
    doubts: dict[str, float] = field(default_factory=dict)
    """How far each value may be out, if the solve was stopped early."""
    stranded: float = 0.0
    """Trips of a named mode that have no path."""
    connected: float = 0.0
    """Other trips that have a path, and had none in no-build."""
    allowance: float = 0.0
    """The expected gain less the gain at the modelled demand."""
    infeasible: str = ""
    unconverged: str = ""

    @classmethod
    def read(cls, fields: Mapping[str, Any]) -> "Trial":
        key, fees = fields["solution"]
        return cls(**{**fields, "solution": Solution(tuple(key), tuple(map(tuple, fees)))})

    @property
    def key(self) -> Key:
        return self.solution.key

    @property
    def converged(self) -> bool:
        return bool(self.values) and not self.doubts


@dataclass(frozen=True)
class Fitness:
    """A weighted sum of objectives' gains over no-build."""

    weights: Mapping[str, float]
    baseline: Mapping[str, float]
    precisions: Mapping[str, float]
    trip_charge: float
    """The minutes, or km, at which a trip with no path is counted, so that leaving it out saves nothing."""

    @classmethod
    def of(cls, weights: Mapping[str, float], evaluator: Evaluator, no_build: Outcome) -> "Fitness":
        today = no_build.equilibrium
        baseline = no_build.values(0.0)
        share = PLANNED_PRECISION if evaluator.planned else evaluator.model.tolerance / 4
        totals = baseline | {"user_benefit": baseline["travel_time"], "transit_share": 1.0}
        if (valuation := evaluator.valuation) is not None:
            totals["net_benefit"] = baseline["travel_time"] * valuation.periods * valuation.minute_values.max()
        precisions = {objective: share * abs(total) + 1e-12 for objective, total in totals.items()}
        longest = sum(leg.cost.max(initial=0, where=np.isfinite(leg.cost)) for leg in today.loading.legs.values())
        return cls(weights, baseline, precisions, float(longest))

    def gain(self, trial: Trial) -> float:
        return sum(
            weight * sign(objective) * (trial.values[objective] - self.baseline[objective])
            for objective, weight in self.weights.items()
        )

    def score(self, trial: Trial) -> float:
        totals = sum(weight for objective, weight in self.weights.items() if objective in MINIMISED)
        return self.gain(trial) + trial.allowance + totals * self.trip_charge * trial.connected

    def hope(self, trial: Trial) -> float:
        """The most that the trial could score once converged."""
        return self.score(trial) + sum(weight * trial.doubts.get(name, 0) for name, weight in self.weights.items())

    @property
    def tie(self) -> float:
        """Scores closer than this are equal as far as the solver can tell."""
        return sum(weight * self.precisions[objective] for objective, weight in self.weights.items())

    def of_money(self, valuation: Valuation | None) -> tuple[float, float]:
        """What a unit of money is worth if it is taken in every period, and if it is spent on building."""
        weight = self.weights.get("net_benefit", 0)
        return (0.0, 0.0) if valuation is None else (weight * valuation.periods, weight * valuation.cost_factor)
