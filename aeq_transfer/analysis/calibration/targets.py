"""From observed shares and counts to targets, each with one constant of its own to fit.

Not every observation can have one. Shares add up to one, so some mode must keep its constant; and where every open
site of a kind is counted, the counts already say what that mode's share is.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from aeq_transfer.analysis.estimation.counts import Counts
from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.equilibrium.loading import Loading
from aeq_transfer.equilibrium.pivot import pivot_at
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import InputError, listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline
from aeq_transfer.problem.fields import numbers
from aeq_transfer.schema.modes import SITE_KINDS

ROUNDING = 0.011
"""How far from 1 rounded shares may add up."""
EMPTY = 0.1
"""Vehicles that stand for a count of 0, which no finite constant gives."""
SHARE_MISS, COUNT_MISS, VEHICLE_MISS = 0.001, 0.01, 0.1
"""What is promised: a share within 0.1 points, and a count within 1% or a tenth of a vehicle."""
SHARES = "calibration.shares"


@dataclass(frozen=True)
class Targets:
    shares: dict[str, float]
    """As observed, for modes that can be used today."""
    fitted: tuple[str, ...]
    """The modes among them whose share is met by a constant."""
    reference: str | None
    """The mode that keeps its constant although its share is given."""
    sites: Ints
    """[counted] Positions of the counted sites."""
    persons: Floats
    """[counted] Travellers wanted at each."""
    full: tuple[int, ...]
    """Positions of the sites that were counted full."""
    uncounted: dict[str, Ints]
    """For each kind of site in use today, the sites in use that have no count."""


def worst_miss(found: Equilibrium, targets: Targets) -> float:
    """As a multiple of what is promised."""
    total, vehicle = sum(found.trips.values()), found.model.sites.persons_per_space[targets.sites]
    shares = [abs(found.trips[mode] / total - targets.shares[mode]) / SHARE_MISS for mode in targets.fitted]
    allowed = np.maximum(COUNT_MISS * targets.persons, VEHICLE_MISS * vehicle)
    return float(max([sum(shares), *np.abs(found.travellers[targets.sites] - targets.persons) / allowed]))


def find_targets(study: Outline, shares: Mapping[str, float], notes: Notes, estimated: Collection[str] = ()) -> Targets:
    """The counts are no targets if the constants of some kinds of site are `estimated` from them."""
    model = study.model
    room, observed = model.sites.room(study.today), numbers(study.inputs.sites, "observed_use")
    counted = np.zeros(0, np.int64) if estimated else _counted(study, notes)
    wanted = np.where(observed > 0, observed, EMPTY) * model.sites.persons_per_space
    full = tuple(site for site in counted.tolist() if wanted[site] >= room[site] * (1 - 1e-4))
    free_flow = Loading(model, room, np.zeros(model.resources))
    if any(each.pivots for each in model.demand.classes):
        free_flow = Loading(pivot_at(model, free_flow), room, free_flow.costs)
    flows = free_flow.flows
    in_use = [mode for mode, trips in zip(model.modes, flows[model.slices["modes"]], strict=True) if trips > 0]
    if not in_use:
        raise InputError("The study has no trips to calibrate. Set demand.existing or demand.gravity.")
    used = flows[model.slices["sites"]] > 0
    uncounted = {
        kind: np.setdiff1d(np.flatnonzero((model.sites.mode == model.modes.index(kind)) & used), counted)
        for kind in SITE_KINDS
        if kind in in_use
    }
    if not shares and np.isnan(observed).all():
        notes.fault(f"There is nothing to fit. Set {SHARES} or --share, or give existing sites an `observed_use`.")
    if shares and any(each.pivots for each in model.demand.classes):
        notes.fault(f"With demand.pivot the matrices give the shares. Remove {SHARES}, or set demand.pivot = false.")
    given = _usable(shares, model.modes, in_use, notes)
    adjustable = [mode for mode in in_use if mode not in estimated and len(uncounted.get(mode, [mode]))]
    given = _within_one(given, in_use, notes)
    notes.raise_faults()
    fitted, reference = [mode for mode in adjustable if mode in given], None
    if fitted and fitted == adjustable:
        reference = "car" if "car" in fitted else max(fitted, key=given.__getitem__)
        fitted.remove(reference)
    return Targets(given, tuple(fitted), reference, counted, np.minimum(wanted, room)[counted], full, uncounted)


def _counted(study: Outline, notes: Notes) -> Ints:
    counts = Counts.of(study, notes)
    if empty := [study.model.sites.ids[site] for site in counts.sites[counts.vehicles == 0]]:
        notes.warn(
            f"Site {listed(empty)} has an `observed_use` of 0, which no constant gives, so it is fitted to "
            f"{EMPTY:g} vehicles. If it was not counted, leave the cell blank."
        )
    return counts.sites


def _usable(shares: Mapping[str, float], modes: tuple[str, ...], in_use: list[str], notes: Notes) -> dict[str, float]:
    for mode, share in shares.items():
        if share > 0 and mode not in modes:
            notes.fault(f"{SHARES} has {mode}, which is not on offer. Add it to choice.modes, or remove its share.")
        elif share > 0 and mode not in in_use and mode in SITE_KINDS:
            notes.fault(
                f"{SHARES} has {mode}, but no such site is open and within reach today. Give the sites that exist an "
                "`existing_capacity`, or add that share to transit's."
            )
        elif share > 0 and mode not in in_use:
            notes.fault(f"{SHARES} has {mode}, but no trip can go that way. Check its links and who may use it.")
        elif share == 0 and mode in in_use:
            notes.fault(
                f"{SHARES} gives {mode} a share of 0, which no constant gives. State a small one, or remove the "
                "mode from choice.modes."
            )
    return {mode: shares[mode] for mode in in_use if shares.get(mode)}


def _within_one(shares: dict[str, float], in_use: list[str], notes: Notes) -> dict[str, float]:
    total, others = sum(shares.values()), [mode for mode in in_use if mode not in shares]
    adds_up = f"The shares of {listed(shares)} add up to {100 * total:.4g}%"
    if shares and not others and abs(total - 1) <= ROUNDING:
        if abs(total - 1) > 1e-6:
            notes.warn(f"{adds_up}, and are scaled to 100%.")
        return {mode: share / total for mode, share in shares.items()}
    if shares and not others:
        notes.fault(f"{adds_up}, but no other mode is in use. Correct {SHARES}, or add the missing choice.modes.")
    elif total > 1 - 1e-9:
        notes.fault(
            f"{adds_up}, which leaves nothing for {listed(others)}. In {SHARES}, state the share of every mode, "
            "or leave out the largest, which then has what remains."
        )
    return shares
