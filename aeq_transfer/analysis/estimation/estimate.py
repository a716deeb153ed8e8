"""Calibration with counts, for a study that has the model's additions: behaviour first, then each site's constant."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.analysis.calibration.calibrated import Calibrated
from aeq_transfer.analysis.calibration.fit import fit_constants
from aeq_transfer.analysis.calibration.notes import fit_table, warn_of_shares, warn_of_unseen_kinds
from aeq_transfer.analysis.calibration.targets import find_targets, worst_miss
from aeq_transfer.analysis.estimation.base_year import BaseYear
from aeq_transfer.analysis.estimation.behaviour import estimate_behaviour
from aeq_transfer.analysis.estimation.counts import FULL, Counts
from aeq_transfer.analysis.estimation.parameters import Parameter, parameters_of, values_at, without_estimates
from aeq_transfer.analysis.estimation.site_constants import SiteDemands
from aeq_transfer.arrays import Bools, one_thread
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import listed
from aeq_transfer.inputs.study_file import override
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline
from aeq_transfer.results.summary import warn_of_lost_trips
from aeq_transfer.settings import Settings

STEP = "Calibrating"
MOST_ROUNDS = 4
"""Of finding routes and congestion again with the new values, and fitting the constants to those."""
DRIFT = 0.02
"""The share by which the sites' use may differ from what was fitted, for those rounds to end."""


def at_priors(study: Outline, counts: Counts) -> tuple[BaseYear, list[Parameter]]:
    """Today as it is modelled before any of its counts is known."""
    sites = study.inputs.sites.iloc[counts.sites]
    parameters = parameters_of(study.settings, list(dict.fromkeys(sites["kind"])))
    settings = without_estimates(study.settings, sites["site_id"].tolist())
    return BaseYear.of(study, override(settings, values_at(parameters, np.zeros(len(parameters))))), parameters


def within_reach(counts: Counts, solved: Equilibrium) -> Bools:
    """[counted] Whether any trip has a path through each site."""
    return solved.use[counts.sites] > 1e-100


@one_thread
def estimate(study: Outline, shares: Mapping[str, float]) -> Calibrated:
    notes = Notes()
    every = Counts.of(study, notes)
    targets = find_targets(study, shares, notes, estimated=set(study.inputs.sites["kind"].iloc[every.sites]))
    progress.report(STEP, 0, "solving today")
    year, parameters = at_priors(study, every)
    before, counts = year.solved, every[within_reach(every, year.solved)]

    def meet_shares(settings: Settings, solved: Equilibrium) -> tuple[Settings, Equilibrium]:
        if not targets.fitted:
            return settings, solved
        fit = fit_constants(year.solve(year.model(settings), solved, 1e-6), targets)
        given = {str(mode): minutes for mode, minutes in settings.choice.constants.items()}
        constants = {mode: round(given.get(mode, 0) + added, 3) + 0.0 for mode, added in fit.modes.items()}
        return override(settings, {"choice.constants": given | constants}), fit.equilibrium

    behaviour = estimate_behaviour(
        year, counts, parameters, meet_shares, lambda done: progress.report(STEP, 0.1 + 0.6 * done, "behaviour")
    )
    values = {one.setting: float(f"{_value(behaviour.settings, one):.3g}") for one in parameters}
    settings = override(behaviour.settings, values)
    demands = SiteDemands.of(counts, year.solve(year.model(settings), behaviour.solved))
    for turn in range(MOST_ROUNDS):
        progress.report(STEP, 0.7 + 0.3 * turn / MOST_ROUNDS, "site constants")
        solved = year.solved
        for _ in range(3 if targets.fitted else 1):
            settings = demands.fitted(settings, year.solve(year.model(settings), solved))
            settings, solved = meet_shares(settings, year.solve(year.model(settings), solved))
        year = BaseYear.of(study, settings)
        drift = np.abs(year.solved.use - solved.use).sum() / max(solved.use.sum(), 1e-9)
        if drift <= DRIFT and worst_miss(year.solved, targets) <= 1:
            break
    progress.report(STEP, 1)

    after, fitted = year.solved, replace(year.study, settings=settings)
    table = fit_table(study, fitted, before, after, replace(targets, sites=every.sites))
    table.loc[table["kind"] == "site", "remark"] = _remarks(every, demands, after)
    warn_of_lost_trips(after, notes)
    warn_of_shares(study, table, targets, worst_miss(after, targets), notes)
    warn_of_unseen_kinds(study, table, targets, notes)
    _explain(table[table["kind"] == "site"], behaviour.settled and drift <= DRIFT, notes)
    rows = [(one.setting, one.prior, values[one.setting], behaviour.errors[one.setting]) for one in parameters]
    priors = dict(settings.calibration.priors) | {one.name: one.prior for one in parameters}
    return Calibrated(
        override(settings, {"calibration.priors": priors}),
        table,
        pd.DataFrame(rows, columns=["setting", "prior", "estimate", "standard_error"]),
        notes.of_kind("warning"),
    )


def _value(settings: Settings, parameter: Parameter) -> float:
    value = settings.model_dump()
    for key in parameter.setting.split("."):
        value = value[key]
    return float(value)  # type: ignore[arg-type]


NO_PATH, UNEXPLAINED, IS_FULL = "no trip has a path through it", "the network cannot explain its count", "full"


def _remarks(every: Counts, demands: SiteDemands, after: Equilibrium) -> list[str]:
    counts, remarks = demands.counts, dict.fromkeys(every.sites.tolist(), NO_PATH)
    missed = np.abs(counts.misses(after.use[counts.sites])) > 0.5
    for site, full, odd, demand in zip(
        counts.sites, counts.full, demands.unexplained | missed, demands.demand, strict=True
    ):
        remarks[site] = UNEXPLAINED if odd else f"{IS_FULL}: demand is about {demand:,.0f}" if full else ""
    return list(remarks.values())


def _explain(sites: pd.DataFrame, settled: bool, notes: Notes) -> None:
    if len(cut_off := sites["id"][sites["remark"] == NO_PATH]):
        notes.warn(
            f"No trip has a path through site {listed(cut_off)}, so its count was not used. "
            "Check its position in the `joins` layer, the timetable and costs.max_walk."
        )
    if len(odd := sites[sites["remark"] == UNEXPLAINED]):
        shown = (f"{row.id} ({row.observed:,.0f} counted, {row.before:,.0f} modelled)" for row in odd.itertuples())
        notes.warn(
            f"The network cannot explain the count at site {listed(shown)}. Its constant goes only part of the way. "
            "Check its position, its transit service and the count."
        )
    if len(full := sites["id"][sites["remark"].str.startswith(IS_FULL)]):
        notes.warn(
            f"Site {listed(full)} is at least {FULL:.0%} full, so its count shows only that demand is at least that "
            "large. Its demand is estimated, and the range for enlarging it is wide."
        )
    if not settled:
        notes.warn("The estimates had not quite settled. Raise choice.routes, or check the sites that are named.")
