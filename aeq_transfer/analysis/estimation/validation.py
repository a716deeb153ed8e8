"""Cross-validation: each counted site is forecast by a calibration that did not see its count."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from aeq_transfer import progress
from aeq_transfer.analysis.estimation.base_year import BaseYear
from aeq_transfer.analysis.estimation.behaviour import estimate_behaviour
from aeq_transfer.analysis.estimation.counts import Counts
from aeq_transfer.analysis.estimation.estimate import at_priors, within_reach
from aeq_transfer.analysis.estimation.parameters import Parameter, has_additions
from aeq_transfer.analysis.estimation.site_constants import SiteDemands
from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.errors import InputError
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline

STEP = "Validating"
FEWEST_COUNTS = 3
FORECASTS = ["forecast", "low", "high", "forecast_without_size", "low_without_size", "high_without_size", "rule"]


@dataclass(frozen=True)
class Validation:
    summary: dict[str, Any]
    table: pd.DataFrame
    """A row for each counted site: `site_id`, `name`, `spaces`, `count`, `fold` and `FORECASTS`."""
    warnings: list[str]


def checked_counts(study: Outline, folds: int, seed: int) -> Counts:
    """Whatever can be refused is refused before routes are generated."""
    notes = Notes()
    counts = Counts.of(study, notes)
    if len(counts) < FEWEST_COUNTS or not counts.vehicles.any():
        notes.fault(
            f"Validation needs cars counted at {FEWEST_COUNTS} sites or more, and {len(counts)} have a count. "
            "Give existing sites an `observed_use`."
        )
    notes.raise_faults()
    if not isinstance(folds, int | np.integer) or folds < 2:
        raise InputError(f"The number of folds cannot be {folds}. Give a whole number of at least 2.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed cannot be {seed}. Give a whole number of at least 0.")
    return counts


@one_thread
def validate(study: Outline, folds: int, seed: int) -> Validation:
    counts = checked_counts(study, folds, seed)
    folds = min(folds, len(counts))
    progress.report(STEP, 0, "solving today")
    year, parameters = at_priors(study, counts)
    fold = np.random.default_rng(seed).permutation(len(counts)) % folds
    forecasts, settled = np.empty((len(FORECASTS), len(counts))), True
    for number in range(folds):

        def on_step(done: float, number: int = number) -> None:
            progress.report(STEP, (number + done) / folds, f"fold {number + 1} of {folds}")

        forecasts[:, fold == number], own = _forecasts(
            year, parameters, counts[fold != number], counts[fold == number], on_step
        )
        settled &= own
    progress.report(STEP, 1)
    table = study.inputs.sites.iloc[counts.sites][["site_id", "name"]].reset_index(drop=True)
    table = pd.DataFrame(table).assign(spaces=counts.size, count=counts.vehicles, fold=fold + 1)
    table[FORECASTS] = forecasts.T
    warnings = [] if settled else ["In some folds the estimates had not quite settled."]
    if not has_additions(study.settings):
        warnings.append(
            "This is the forecast that `calibrate` would give if sites.spread were set. As the study stands, it fits "
            "only constants, which new sites do not inherit. `init` suggests a study with the model's additions."
        )
    return Validation(_scores(table, counts) | {"folds": int(folds), "seed": int(seed)}, table, warnings)


def _forecasts(
    year: BaseYear, parameters: list[Parameter], seen: Counts, unseen: Counts, on_step: Callable[[float], None]
) -> tuple[Floats, bool]:
    """[FORECASTS, unseen], and whether the estimates settled."""
    used = seen[within_reach(seen, year.solved)]
    behaviour = estimate_behaviour(year, used, parameters, lambda *found: found, on_step)
    model = year.model(SiteDemands.of(used, behaviour.solved).fitted(behaviour.settings, behaviour.solved))
    with_size = year.solve(model, behaviour.solved)
    new = np.isin(np.arange(len(model.sites.ids)), unseen.sites)
    spread = np.where(new, behaviour.settings.sites.spread, model.sites.spread)
    as_new = year.solve(model.with_sites(cost=model.sites.cost - new * year.evidence(model), spread=spread), with_size)
    rule = seen.vehicles.sum() / seen.size.sum() * unseen.size
    return np.vstack([np.array([*with_size.forecast, *as_new.forecast])[:, unseen.sites], rule]), behaviour.settled


def _scores(table: pd.DataFrame, counts: Counts) -> dict[str, Any]:
    """No forecast exceeds the spaces, so for the ranges a count above them is taken as full."""
    total, within = counts.vehicles.sum(), counts.within_spaces

    def error(forecast: str) -> float:
        return float((table[forecast] - table["count"]).abs().sum() / total)

    def coverage(suffix: str) -> float:
        return float(((table[f"low{suffix}"] - 1e-6 <= within) & (within <= table[f"high{suffix}"] + 1e-6)).mean())

    return {
        "error": error("forecast"),
        "error_without_size": error("forecast_without_size"),
        "rule_error": error("rule"),
        "coverage": coverage(""),
        "coverage_without_size": coverage("_without_size"),
        "counted_sites": len(counts),
        "counted": float(total),
        "forecast": float(table["forecast"].sum()),
    }
