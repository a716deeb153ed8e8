"""How well a calibration fits, and what it could not settle."""

import numpy as np
import pandas as pd

from aeq_transfer.analysis.calibration.targets import SHARE_MISS, SHARES, Targets
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline
from aeq_transfer.schema.modes import SITE_KINDS

NOTABLE = 0.2
"""Minutes times the mode scale that change the odds of a choice by about a fifth."""

_COLUMNS = ["kind", "id", "observed", "before", "after", "constant_before", "constant", "fitted", "remark"]


def fit_table(
    study: Outline, fitted: Outline, before: Equilibrium, after: Equilibrium, targets: Targets
) -> pd.DataFrame:
    """`observed`, `before` and `after` are shares for a mode and vehicles for a site. Constants are minutes."""
    rows = []
    for mode in after.loading.modes:
        shares = [found.trips[mode] / sum(found.trips.values()) for found in (before, after)]
        old, new = (
            {str(m): k for m, k in one.settings.choice.constants.items()}.get(mode, 0) for one in (study, fitted)
        )
        is_fitted = mode in targets.fitted or new != old
        observed = targets.shares.get(mode, np.nan)
        rows.append(
            ["mode", mode, observed, *shares, old, new, is_fitted, _mode_remark(mode, new, new != old, after, targets)]
        )
    for position, site in zip(targets.sites, study.inputs.sites.iloc[targets.sites].itertuples(), strict=True):
        old, new = (one.settings.sites.constants.get(site.site_id, site.constant) for one in (study, fitted))
        remark = _bound(new + after.site_prices[position]) if position in targets.full else ""
        uses = before.use[position], after.use[position]
        is_fitted = position not in targets.full or new != old
        rows.append(["site", site.site_id, site.observed_use, *uses, old, new, is_fitted, remark])
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"constant_before": float, "constant": float})


def _bound(minutes: float) -> str:
    return f"full: any constant up to {minutes:z.2f} fits"


def _mode_remark(mode: str, constant: float, changed: bool, after: Equilibrium, targets: Targets) -> str:
    if mode == targets.reference:
        return "reference: constant kept"
    if mode not in targets.shares:
        return "" if changed else "no share given: constant kept"
    if mode not in targets.fitted:
        return "share follows from the counts"
    price = after.site_prices[targets.uncounted[mode]].min() if mode in targets.uncounted else 0
    return _bound(constant + price) if price else ""


def explain(study: Outline, table: pd.DataFrame, targets: Targets, miss: float, notes: Notes) -> None:
    """For a calibration that fits constants alone."""
    warn_of_shares(study, table, targets, miss, notes)
    if targets.full:
        notes.warn(
            f"Site {listed(study.model.sites.ids[site] for site in targets.full)} is full, so its count shows only "
            "that demand is at least that large. Enlarging it may draw more people than the model says."
        )
    warn_of_unseen_kinds(study, table, targets, notes)
    _warn_of_candidates(study, _changes(table, "site"), targets, notes)


def _changes(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    return (
        table[table["kind"] == kind]
        .assign(change=lambda rows: rows["constant"] - rows["constant_before"])
        .set_index("id")
    )


def warn_of_shares(study: Outline, table: pd.DataFrame, targets: Targets, miss: float, notes: Notes) -> None:
    modes = _changes(table, "mode")
    if miss > 1:
        notes.warn(
            "The fit is looser than 0.1 points or 1% of a count, because the routes change with the constants. "
            "Raise choice.routes and calibrate again."
        )
    if study.settings.demand.growth == "planned":
        notes.warn(
            "Growth is planned, so the fit is to existing trips alone. A run adds new trips, and its shares differ."
        )
    misses = (modes["after"] - modes["observed"]).abs().drop(list(targets.fitted))
    if miss <= 1 and len(missed := modes.loc[misses.index[misses > SHARE_MISS]]):
        shares = listed(
            f"{row.Index} has {row.after:.2%} of trips, not {row.observed:.2%}" for row in missed.itertuples()
        )
        notes.warn(
            f"The site counts contradict {SHARES}. The counts were fitted, so {shares}. Check both, and add any "
            "sites that are missing."
        )


def warn_of_unseen_kinds(study: Outline, fit: pd.DataFrame, targets: Targets, notes: Notes) -> None:
    """A new site has only its mode's constant, so that is what a forecast rests on."""
    table, notable = study.inputs.sites, NOTABLE / study.model.scales.mode
    unseen = [kind for kind in study.model.modes if kind in SITE_KINDS and kind not in targets.uncounted]
    if unseen := [kind for kind in unseen if (table["kind"] == kind).any()]:
        moved = _changes(fit, "mode")["change"].get("transit", 0)
        notes.warn(
            f"No {' or '.join(unseen)} site is in use today, so the constant of that kind is still an assumption."
            + (f" Transit's moved by {moved:+.1f} minutes: consider doing the same." if abs(moved) > notable else "")
        )


def _warn_of_candidates(study: Outline, sites: pd.DataFrame, targets: Targets, notes: Notes) -> None:
    table, notable = study.inputs.sites, NOTABLE / study.model.scales.mode
    for kind in sorted(targets.uncounted.keys() - targets.shares.keys()):
        own = table[table["kind"] == kind]
        moved = sites["change"][sites.index.isin(own["site_id"])].mean()
        if abs(moved) > notable and (own["existing_capacity"] == 0).any():
            notes.warn(
                f"The counted {kind} sites needed {moved:+.1f} minutes on average, which new sites do not inherit. "
                f"To pass it on, add it to choice.constants.{kind} or set sites.spread, and calibrate again."
            )
