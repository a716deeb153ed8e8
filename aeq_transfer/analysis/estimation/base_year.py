"""Today's equilibrium under other behaviour, with the cost of every leg held."""

from dataclasses import dataclass, replace

import numpy as np

from aeq_transfer import progress
from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.loading import Loading
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.pivot import pivot, pivot_at
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.problem.behaviour import with_behaviour
from aeq_transfer.problem.build import Outline, behaving, with_routes
from aeq_transfer.problem.fields import numbers
from aeq_transfer.settings import Settings

ROUGH = 2e-3
"""The gap at which a demand is known far better than any count tells it."""


@dataclass(frozen=True)
class BaseYear:
    """Until blank thresholds are fitted the model uses half their headroom, just as it will once they are."""

    study: Outline
    """Its legs cost what they do in `solved`."""
    solved: Equilibrium

    @classmethod
    def of(cls, study: Outline, settings: Settings) -> "BaseYear":
        """Routes and congestion are found afresh, as `evaluate` would find them with these settings."""
        with progress.listening(None):
            problem = with_routes(behaving(study, settings))
        model, start = pivot(problem.model, problem.today, problem.start)
        solved = solve(replace(model, tolerance=min(model.tolerance, 1e-6)), problem.today, start)
        held = solved.loading.with_costs_held()
        legs = [{**held.legs, **each.legs} for each in held.demand.classes]
        model = replace(problem.model.with_legs(legs), tolerance=solved.model.tolerance)
        return cls(replace(study, settings=settings, geography=problem.geography, model=model), solved)

    def model(self, settings: Settings) -> Model:
        return with_behaviour(self.study.model, self.study.inputs, self.study.geography, settings)

    def solve(self, model: Model, near: Equilibrium, tolerance: float = ROUGH) -> Equilibrium:
        start = Start(near.start.flows[: model.resources], near.start.prices[: model.resources])
        model, found = pivot(replace(model, tolerance=tolerance), self.study.today, start)
        return solve(model, self.study.today, found)

    def at_prices(self, model: Model, solved: Equilibrium) -> Loading:
        """With the shadow prices and search times of `solved`."""
        room, costs = model.sites.room(self.study.today), solved.loading.costs
        if any(each.pivots for each in model.demand.classes):
            model = pivot_at(model, Loading(model.with_growth(np.zeros(model.zones)), room, costs))
        return Loading(model, room, costs)

    def evidence(self, model: Model) -> Floats:
        """[N] The minutes that are in a site's constant beyond what the sites table states."""
        return model.sites.cost - model.sites.time - numbers(self.study.inputs.sites, "constant")
