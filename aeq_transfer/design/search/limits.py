"""How hard to search. It follows from the model's size and never from the clock, so that a seed repeats anywhere."""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.design.evaluator import Evaluator
from aeq_transfer.design.space import Space

PLANNED_SOLVES = 6
"""Planning a design's growth from a similar one's takes about as long as so many equilibria."""

TYPICAL_OPEN = 16
"""An estimate takes longer with more sites open, so beyond this many, fewer are made."""


def _open_sites(space: Space) -> float:
    """About how many sites a good design has."""
    everything = space.costs(space.highest).sum()
    bought = len(space.undecided) * (1 if everything <= space.budget else space.budget / everything)
    return max(min(bought + space.kept.sum(), space.max_sites), 1)


@dataclass(frozen=True)
class SearchLimits:
    solve_seconds: float
    """A rough guess at one design's solve, on one core."""
    islands: int
    """Populations that breed side by side in each round."""
    children: int
    """In each of them."""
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
        seconds = (0.005 + 2e-7 * (choices + 4 * routes)) * (PLANNED_SOLVES if evaluator.planned else 1)
        return cls(
            solve_seconds=seconds,
            islands=int(np.clip(np.ceil(sites / 8) * 2, 2, 6)),
            children=int(np.clip(5 * sites, 20, 600) * min(1, TYPICAL_OPEN / _open_sites(space))),
            batch=6 * int(np.clip(np.ceil(min(0.4 / seconds, sites / 4)), 1, 4)),
            most_solves=int(min(np.clip(100 / seconds, 120, 2000), max(600 / seconds, 40))),
            patience=2 if sites <= 8 else 5 if evaluator.planned else 3,
            most_rounds=20 if evaluator.planned else 6,
        )

    def seconds(self, space: Space) -> float:
        """A rough guess at a whole search, on one core."""
        solves = min(np.log(1.0 + space.highest - space.lowest).sum(), np.log(5 * self.batch))
        return float(np.exp(solves) * self.solve_seconds + 3e-3 * self.patience * self.islands * self.children)
