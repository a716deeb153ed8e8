"""Newton's method on the constants, with the route sets held and the equilibrium's exact derivatives.

There is one unknown for each fitted mode and then each counted site: minutes added to a group of resources. A kind of
site's group is its uncounted sites, so that no two groups overlap. Misses are logarithms of ratios, in which logit is
nearly linear.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from aeq_transfer.analysis.calibration.reach import counted_persons, refuse_beyond_sites, refuse_unreachable
from aeq_transfer.analysis.calibration.targets import SHARES, Targets, worst_miss
from aeq_transfer.arrays import Floats, Ints, one_thread
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.errors import ConvergenceError, InfeasibleError, listed

TOLERANCE = 2e-5
MOST_STEPS, MOST_TRIALS = 60, 6
LONGEST_STEP = 3.0
"""Minutes times the mode scale."""
TINY = 1e-250


@dataclass(frozen=True)
class Fit:
    equilibrium: Equilibrium
    modes: dict[str, float]
    """Minutes to add to the fitted modes' constants."""
    sites: Floats
    """[N] Minutes to add to the sites'."""


@one_thread
def fit_constants(today: Equilibrium, targets: Targets) -> Fit:
    groups = _Groups(today, targets)
    total_moves = any(part.elastic.any() for part in today.loading.segments)
    if not total_moves:
        refuse_unreachable(today, targets)
    groups.refuse_unused()
    minutes, fitted = np.zeros(len(groups.names)), today
    for _ in range(MOST_STEPS):
        if groups.worst(fitted) <= TOLERANCE or (better := groups.improve(minutes, fitted)) is None:
            break
        minutes, fitted = better
    if worst_miss(fitted, targets) > 1:
        refuse_beyond_sites(fitted, targets)
        refuse_unreachable(today, targets)
        misses = np.abs(groups.misses(fitted.flows)[:-1])
        missed = np.array(groups.names)[misses >= misses.max() / 10]
        raise InfeasibleError(
            f"No constants were found that fit {listed(missed)}. Check that {SHARES} and `observed_use` agree with "
            "each other and with the demand, and that enough trips have the mode `any` and can reach those sites."
        )
    return groups.as_constants(minutes, fitted)


class _Groups:
    def __init__(self, today: Equilibrium, targets: Targets) -> None:
        self.today, self.targets, self.model = today, targets, today.model
        model, modes = self.model, targets.fitted
        self.names = [*modes, *(f"site {model.sites.ids[site]}" for site in targets.sites)]
        own = [targets.uncounted.get(mode, [model.slices["modes"].start + model.modes.index(mode)]) for mode in modes]
        self.members = [np.asarray(group) for group in (*own, *targets.sites[:, None])]
        self.shares = np.array([targets.shares[mode] for mode in modes] + [0.0] * len(targets.sites))
        self.persons = np.append([-counted_persons(today, targets, mode) for mode in modes], targets.persons)
        room = np.full(model.resources, np.inf)
        room[model.slices["sites"]] = model.sites.room(today.capacity)
        self.room = np.array([room[group].sum() for group in self.members])

    def refuse_unused(self) -> None:
        if unused := [name for name, group in zip(self.names, self.members, strict=True) if self._unused(group)]:
            raise InfeasibleError(
                f"No trip has a usable path by {listed(unused)}, so no constant can fit it. Check where sites join the "
                "network, car and bike availability, costs.max_walk and costs.max_ride, or remove that observation."
            )

    def _unused(self, group: Ints) -> bool:
        return bool(self.today.flows[group].sum() <= TINY)

    def misses(self, flows: Floats) -> Floats:
        """[groups + 1] The last is that of the trips in no group."""
        total = flows[self.model.slices["modes"]].sum()
        found = np.array([flows[group].sum() for group in self.members])
        wanted = np.minimum(self.shares * total + self.persons, self.room)
        found, wanted = (np.maximum(np.append(part, total - part.sum()), TINY) for part in (found, wanted))
        return np.log(found) - np.log(wanted)

    def worst(self, equilibrium: Equilibrium) -> float:
        return float(np.abs(self.misses(equilibrium.flows)).max())

    def improve(self, minutes: Floats, now: Equilibrium) -> tuple[Floats, Equilibrium] | None:
        """At a full site a constant only displaces the shadow price, so one that should not be full takes that over."""
        scales, misses = self.model.scales, self.misses(now.flows)
        prices = np.array([now.start.prices[group].min() for group in self.members])
        too_full, free = (prices > 0) & (misses[:-1] > TOLERANCE), np.flatnonzero(prices == 0)
        minutes, step = minutes + too_full * prices, too_full * misses[:-1] / max(scales.route, scales.mode)
        slopes, longest = self._slopes(now, free)[np.ix_(free, free)], LONGEST_STEP / scales.mode
        for _ in range(MOST_TRIALS):
            step[free] = _damped_step(slopes, misses[free], longest)
            with suppress(ConvergenceError, InfeasibleError):
                trial = self._solve(minutes + step, now)
                if too_full.any() or np.linalg.norm(self.misses(trial.flows)) < np.linalg.norm(misses):
                    return minutes + step, trial
            longest = max(np.abs(step).max() / 3, TOLERANCE)
        return None

    def _slopes(self, now: Equilibrium, groups: Ints) -> Floats:
        """[misses, groups] Filled in for the given groups."""
        sensitivity, misses = Sensitivity(now, tolerance=1e-3), self.misses(now.flows)
        small, units = 1e-5 / self.model.scales.route, np.eye(len(self.members))
        slopes = np.zeros((len(misses), len(units)))
        for group in groups:
            moved = now.flows + small * sensitivity.response(costs=self._costs(units[group]))
            slopes[:, group] = (self.misses(moved) - misses) / small
        return slopes

    def _costs(self, minutes: Floats) -> Floats:
        costs = np.zeros(self.model.resources)
        for group, added in zip(self.members, minutes, strict=True):
            costs[group] = added
        return costs

    def _solve(self, minutes: Floats, near: Equilibrium) -> Equilibrium:
        model, costs = self.model, self._costs(minutes)
        sites = replace(model.sites, cost=model.sites.cost + costs[model.slices["sites"]])
        moved = replace(model, sites=sites, mode_cost=model.mode_cost + costs[model.slices["modes"], None])
        return solve(moved, near.capacity, near.start)

    def as_constants(self, minutes: Floats, fitted: Equilibrium) -> Fit:
        """What was added to a kind's uncounted sites goes to its mode, so the counted ones need that much less."""
        model, targets = self.model, self.targets
        modes = dict(zip(targets.fitted, minutes.tolist(), strict=False))
        sites = np.zeros(len(model.sites.ids))
        by_kind = [modes.get(model.modes[kind], 0) for kind in model.sites.mode[targets.sites]]
        sites[targets.sites] = minutes[len(modes) :] - by_kind
        return Fit(fitted, modes, sites)


def _damped_step(slopes: Floats, misses: Floats, longest: float) -> Floats:
    """Newton's step, bent towards each constant mending its own miss until no part is longer than `longest`.

    Merely shortening it would let one mode that hardly responds any more hold all the others back.
    """
    damping = 1e-9
    while np.abs(step := np.linalg.lstsq(damping * np.eye(len(misses)) - slopes, misses)[0]).max(initial=0) > longest:
        damping *= 2
    return step.astype(float)
