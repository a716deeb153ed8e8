"""Mode constants from observed shares, and site constants from counts, on today's sites.

Generated routes depend on the constants. So each fit is checked on a study built afresh from the rounded values, as
`evaluate` will build it from the file, and fitted again there if it misses.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.analysis.calibration.calibrated import Calibrated
from aeq_transfer.analysis.calibration.fit import Fit, fit_constants
from aeq_transfer.analysis.calibration.notes import explain, fit_table
from aeq_transfer.analysis.calibration.targets import Targets, find_targets, worst_miss
from aeq_transfer.analysis.estimation.counts import Counts
from aeq_transfer.analysis.estimation.estimate import STEP, estimate
from aeq_transfer.analysis.estimation.parameters import has_additions
from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.conditions import Start
from aeq_transfer.equilibrium.pivot import pivot
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.inputs.study_file import override
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline, behaving, with_routes
from aeq_transfer.results.summary import warn_of_lost_trips

MOST_ROUNDS = 4
CLOSE_ENOUGH = 0.4
"""Of the miss that is promised. Each round generates routes again, which takes most of the time."""
DECIMALS = 3


def calibrate(study: Outline, shares: Mapping[str, float] | None = None) -> Calibrated:
    """`shares` replace those of `[calibration]`. Nothing is written."""
    if shares:
        study = replace(study, settings=override(study.settings, {"calibration.shares": dict(shares)}))
    observed = {str(mode): share for mode, share in study.settings.calibration.shares.items()}
    estimated = has_additions(study.settings) and len(Counts.of(study, Notes()))
    found = estimate(study, observed) if estimated else _fit(study, observed)
    return replace(found, warnings=[*study.notes.of_kind("warning"), *found.warnings])


def _fit(study: Outline, shares: Mapping[str, float]) -> Calibrated:
    notes = Notes()
    targets = find_targets(study, shares, notes)
    progress.report(STEP, 0)
    before = latest = _today(study, None)
    rounds: list[tuple[float, Outline, pd.DataFrame]] = []
    current = study
    while len(rounds) < MOST_ROUNDS and not (rounds and rounds[-1][0] <= CLOSE_ENOUGH):
        progress.report(STEP, (1 + len(rounds)) / (1 + MOST_ROUNDS))
        fit = fit_constants(latest, targets)
        previous, current = current, _with_constants(study, *_settle(study, current, fit, targets), targets)
        if current.settings != previous.settings:
            latest = _today(current, fit.equilibrium.start)
        table = fit_table(study, current, before, latest, targets)
        rounds.append((worst_miss(latest, targets), current, table))
    progress.report(STEP, 1)
    miss, best, table = min(rounds, key=lambda entry: entry[0])
    warn_of_lost_trips(latest, notes)
    explain(study, table, targets, miss, notes)
    return Calibrated(best.settings, table, None, notes.of_kind("warning"))


def _today(study: Outline, start: Start | None) -> Equilibrium:
    """No-build. Until blank thresholds are fitted the model uses half their headroom, just as it will once they are."""
    with progress.listening(None):
        problem = with_routes(study)
    model = replace(problem.model, tolerance=min(problem.model.tolerance, 1e-6))
    model, start = pivot(model, problem.today, start or problem.start)
    return solve(model, problem.today, start)


def _settle(study: Outline, current: Outline, fit: Fit, targets: Targets) -> tuple[dict[str, float], Floats]:
    """The mode and site constants after a fit. Where many give the same flows, those nearest the study's own."""
    model, prices = study.model, fit.equilibrium.site_prices
    given = {str(mode): minutes for mode, minutes in study.settings.choice.constants.items()}
    modes = {str(mode): minutes for mode, minutes in current.settings.choice.constants.items()}
    modes |= {mode: modes.get(mode, 0) + added for mode, added in fit.modes.items()}
    # Each counted site's change from the study's own constant, were no shadow price needed to hold it to its count.
    change = current.model.sites.cost - model.sites.cost + fit.sites
    change[targets.sites] += prices[targets.sites]
    for kind in targets.uncounted.keys() & targets.shares.keys():
        own = targets.sites[model.sites.mode[targets.sites] == model.modes.index(kind)]
        common = 0.0
        if len(others := targets.uncounted[kind]):
            if kind in targets.fitted and (price := prices[others].min()):
                common = min(modes[kind] + price, given.get(kind, 0)) - modes[kind]
        elif len(telling := np.setdiff1d(own, targets.full)):
            common = float(change[telling].mean())
        if common:
            modes[kind] = modes.get(kind, 0) + common
            change[own] -= common
    change[list(targets.full)] = np.minimum(change[list(targets.full)], 0)
    rounded = {mode: k if k == given.get(mode) else round(float(k), DECIMALS) + 0.0 for mode, k in modes.items()}
    return rounded, change[targets.sites]


def _with_constants(study: Outline, modes: dict[str, float], changes: Floats, targets: Targets) -> Outline:
    inputs, constants = study.inputs, dict(study.settings.sites.constants)
    for site, change in zip(inputs.sites.iloc[targets.sites].itertuples(), changes.tolist(), strict=True):
        constants[site.site_id] = round(constants.get(site.site_id, site.constant) + change, DECIMALS) + 0.0
    settings = override(study.settings, {"choice.constants": modes, "sites.constants": constants})
    return behaving(study, settings)
