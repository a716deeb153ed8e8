"""Whether a design's own sizes lie where more spaces do harm. Derivatives cover all sites at once, so it is cheap."""

import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.design.evaluator import Evaluator, Outcome
from aeq_transfer.design.growth import margins
from aeq_transfer.design.paradox.curve import NEAR, Curve
from aeq_transfer.design.paradox.measures import (
    MEASURES,
    SIDE_EFFECT,
    VERBS,
    harm,
    harm_weights,
    measures_of,
    precision,
    tightened,
    with_costs_held,
)
from aeq_transfer.design.paradox.scan import Range, largest_sizes, ranges_of, table_of
from aeq_transfer.equilibrium.loading import Weights
from aeq_transfer.equilibrium.sensitivity import Sensitivity
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.errors import ConvergenceError, InfeasibleError, listed
from aeq_transfer.problem.build import Problem

MOST_SCANNED = 2
"""Sites whose range is traced. Any others are only named."""

SLOPE_TOLERANCE = 1e-5

STEP = "Checking for paradoxes"
_COMMAND = "`aeq-transfer paradox` on this design"


@one_thread
def check_design(problem: Problem, evaluator: Evaluator, design: Outcome) -> tuple[pd.DataFrame | None, list[str]]:
    """The `paradox` table of the worst sites, or None if no size lies in a paradox; and warnings."""
    solved = design.equilibrium
    if not (solved.use * problem.model.sites.limited * (solved.capacity > problem.today)).any():
        return None, []
    progress.report(STEP, 0)
    try:
        return _check(problem, tightened(evaluator), design)
    except ConvergenceError as error:
        return None, [f"The design was not checked for paradoxes. {error}"]
    finally:
        progress.report(STEP, 1)


def _check(problem: Problem, evaluator: Evaluator, design: Outcome) -> tuple[pd.DataFrame | None, list[str]]:
    ids, capacity = problem.model.sites.ids, design.equilibrium.capacity
    paradoxes, side_effects = _suspects(evaluator, design)
    ranges: list[Range] = []
    for site in list(paradoxes)[:MOST_SCANNED]:
        curve, largest = Curve(evaluator, design, site), largest_sizes(problem, design)[site]
        curve.survey(largest, intervals=4)
        ranges += ranges_of(problem, curve, paradoxes[site], finest=largest / 200)
    warnings = []
    for site, measures in paradoxes.items():
        for measure in measures:
            own = [row for row in ranges if row[:2] == (ids[site], measure) and row.start < capacity[site]]
            if own and not own[-1].is_paradox:
                side_effects.setdefault(measure, []).append(ids[site])
            else:
                warnings.append(_paradox_warning(ids[site], capacity[site], measure, own[-1] if own else None))
    built = {ids[site] for site in np.flatnonzero(capacity > problem.today)}
    own_doing = {measure: [site for site in sites if site in built] for measure, sites in side_effects.items()}
    if effects := "; ".join(f"{VERBS[measure]} at site {listed(at)}" for measure, at in own_doing.items() if at):
        warnings.append(
            f"A side effect of new trips and changed choices, not of congestion: the last spaces {effects}. "
            f"For the sizes at which this starts, run {_COMMAND}."
        )
    table = table_of(ranges, paradox=True)
    return table if len(table) else None, warnings


def _paradox_warning(site_id: str, spaces: float, measure: str, found: Range | None) -> str:
    opening = f"Paradox at site {site_id}, which has {spaces:,.0f} spaces:"
    if found is None:
        return f"{opening} through congestion, the last of them {VERBS[measure]}. For the range, run {_COMMAND}."
    return (
        f"{opening} those from {found.start:,.0f} to {found.stop:,.0f} {VERBS[measure]}, through congestion on link "
        f"{found.links}. By that measure the best size is {found.best_capacity:,.0f}."
    )


def _suspects(evaluator: Evaluator, design: Outcome) -> tuple[dict[int, list[str]], dict[str, list[str]]]:
    """Measures that each site's last spaces worsen through congestion, worst site first; and sites by side effect."""
    probe = _just_full(evaluator, design)
    equilibrium, sites = probe.equilibrium, evaluator.model.sites
    model, start = with_costs_held(equilibrium)
    held = solve(model, equilibrium.capacity, start) if equilibrium.delays.any() else equilibrium
    found = []
    side_effects: dict[str, list[str]] = {}
    for measure in MEASURES:
        total, direct = _slopes(probe, held, measure)
        noise = precision(probe).noise * (abs(harm(equilibrium, measure)) + 1e-6)
        weight = total * equilibrium.use * sites.limited / noise
        for site in np.flatnonzero(weight > 1).tolist():
            if measure not in measures_of(evaluator.model, site):
                continue
            if direct[site] < SIDE_EFFECT * total[site]:
                found.append((-weight[site], site, measure))
            elif design.equilibrium.use[site] + sites.occupied[site] > (1 - NEAR) * design.equilibrium.capacity[site]:
                side_effects.setdefault(measure, []).append(sites.ids[site])
    paradoxes: dict[int, list[str]] = {}
    for _, site, measure in sorted(found):
        paradoxes.setdefault(site, []).append(measure)
    return paradoxes, side_effects


def _just_full(evaluator: Evaluator, design: Outcome) -> Outcome:
    """An empty space changes nothing, so each site is judged by the last space that is used."""
    equilibrium, sites = design.equilibrium, evaluator.model.sites
    filled = (1 - NEAR / 2) * equilibrium.use + sites.occupied
    spare = sites.limited & (equilibrium.use >= 1) & (equilibrium.site_prices == 0)
    if not evaluator.model.price_sites and design.plan and any(key < len(spare) for key in design.plan.binding):
        return design  # shrinking the other sites would make them the limit on growth instead
    try:
        return evaluator(np.where(spare, filled, equilibrium.capacity), design.warm)
    except InfeasibleError:
        return design


def _slopes(probe: Outcome, held: Equilibrium, measure: str) -> tuple[Floats, Floats]:
    """[N] The harm of one more space: in all, and with link costs held."""
    equilibrium, weights = probe.equilibrium, harm_weights(probe.equilibrium, measure)
    direct = Sensitivity(held, SLOPE_TOLERANCE).gradient(harm_weights(held, measure))
    if probe.plan is None:
        whole = direct if held is equilibrium else Sensitivity(equilibrium, SLOPE_TOLERANCE).gradient(weights)
        return whole.capacity, direct.capacity
    growth_alone = margins.Measure(Weights(np.zeros_like(weights.resources)), direct.growth)
    total, through_growth = (
        margins.capacity_gradient(equilibrium, probe.plan, part) for part in (margins.Measure(weights), growth_alone)
    )
    return total, direct.capacity + through_growth
