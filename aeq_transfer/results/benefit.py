"""What the user benefit is made of, and who gets it."""

from typing import Any

import numpy as np

from aeq_transfer.equilibrium.class_loading import ClassLoading
from aeq_transfer.equilibrium.offer import PathValues
from aeq_transfer.equilibrium.origin_block import OriginBlock
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.problem.build import Problem
from aeq_transfer.problem.charges import arc_money


def benefit_parts(problem: Problem, after: Equilibrium, before: Equilibrium, benefit: float) -> dict[str, float]:
    """Person-minutes: the `time` and the `money` that existing trips save, and the `rest`.

    The rest is what people like about a site that the model cannot name, less any shadow prices and the dislike of
    walking, waiting and changing, plus the gain of new trips.
    """
    time = money = 0.0
    for now, then in zip(after.loading.classes, before.loading.classes, strict=True) if after is not before else ():
        time += _saved(now, after.minutes(now), then, before.minutes(then))
        if rate := now.travellers.minutes_per_money:
            paid = _paid(problem, now, None)
            money += rate * _saved(now, paid, then, _paid(problem, then, paid))
    return {"time": time, "money": money, "rest": benefit - time - money}


def _paid(problem: Problem, part: ClassLoading, known: PathValues | None) -> PathValues:
    """By each person. What is paid on legs that have no congestion is the same in every design."""
    model, travellers = part.model, part.travellers
    resources, legs = np.zeros(model.resources), {} if known is None else dict(known.legs)
    resources[model.slices["sites"]] = travellers.fees(model.sites)
    for layer, leg in problem.network.legs.items():
        money = arc_money(layer, leg, problem.settings, travellers.occupancy)
        if layer in model.routed:
            resources[model.slices[layer]] = money
        elif money.any() and layer not in legs:
            legs[layer] = problem.route_choice(part, layer).skim(money)
    return PathValues(resources, legs, travellers.money)


def _saved(now: ClassLoading, after: PathValues, then: ClassLoading, before: PathValues) -> float:
    """By the existing trips that have a path in both."""
    after, before = now.offer.on_all_legs(after), then.offer.on_all_legs(before)

    def saved(new: OriginBlock) -> float:
        old = then.block(new.origins)
        groups = zip(new.existing(), old.existing(), new.existing_means(after), old.existing_means(before), strict=True)
        return sum(
            float((one.trips * (was - mean)).sum(where=np.isfinite(one.cost + other.cost)))
            for one, other, mean, was in groups
        )

    return sum(now.each_block(saved))


def by_class(solved: Equilibrium) -> dict[str, dict[str, Any]]:
    """Each class's trips by mode, its travellers at each open site, and its user benefit in person-minutes."""
    model, parts, opened = solved.model, solved.loading.classes, np.flatnonzero(solved.capacity > 0)
    benefits, figures = solved.benefit_by_class().sum(1), {}
    for name in dict.fromkeys(part.travellers.name for part in parts):
        own = np.array([part.travellers.name == name for part in parts])
        flows = own @ np.array([part.flows for part in parts])
        figures[name] = {
            "trips": dict(zip(model.modes, flows[model.slices["modes"]].tolist(), strict=True)),
            "travellers": {model.sites.ids[site]: float(flows[site]) for site in opened},
            "user_benefit": float(own @ benefits),
        }
    return figures
