"""How hard to search. It follows from the model's size and never from the clock, so that a seed repeats anywhere."""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.design.evaluator import Evaluator
from aeq_transfer.design.space import Space

PLANNED_SOLVES = 6
"""Planning a design's growth from a similar one's takes about as long as so many equilibria."""
CHEAP_SECONDS = 0.012
FEW_SITES = 16


@dataclass(frozen=True)
class SearchLimits:
    solve_seconds: float
    """A rough guess at one design's solve, on one core."""
    explores: bool
    """Whether designs are solved that the surrogate does not favour: in a tiny network, where it errs most and solves
    cost little, and where growth is planned, which it sees only to first order."""
    populations: int
    generations: int
    estimates: int
    """The most in one local search."""
    batch: int
    """Designs solved at each step."""
    most_solves: int
    patience: int
    """Rounds without a better design after which the search ends."""
    most_rounds: int

    @classmethod
    def of(cls, evaluator: Evaluator, space: Space) -> "SearchLimits":
        model, sites = evaluator.model, len(space.undecided)
        choices = model.zones**2 * sum(len(segment.modes) for segment in model.demand.segments)
        routes = sum(len(leg.routes.pair) for leg in model.routed.values())
        seconds = 0.005 + 2e-7 * (choices + 4 * routes)
        explores = seconds < CHEAP_SECONDS or evaluator.planned
        seconds *= PLANNED_SOLVES if evaluator.planned else 1
        return cls(
            solve_seconds=seconds,
            explores=explores,
            populations=3 if evaluator.planned else 1,
            generations=int(np.clip(sites // 2, 1, 12)),
            estimates=600,
            batch=6 * int(np.clip(np.ceil(min(0.4 / seconds, sites / 4)), 1, 4)) if explores else 4,
            most_solves=int(min(np.clip(100 / seconds, 120, 2000), max(600 / seconds, 16))),
            patience=1 if not explores else 2 if sites <= 8 else 5 if evaluator.planned else 3,
            most_rounds=20 if evaluator.planned else 8,
        )

    def seconds(self, space: Space) -> float:
        """A rough guess at the solves of a whole search, on one core. Workers can share only those."""
        most = (5 if self.explores else 2) * self.batch
        return float(np.exp(min(np.log(1.0 + space.highest - space.lowest).sum(), np.log(most))) * self.solve_seconds)
