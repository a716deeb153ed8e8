"""Everything that can be said of a study without solving it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from aeq_transfer.equilibrium.conditions import Conditions, Guess
from aeq_transfer.equilibrium.model import Model
from aeq_transfer.equilibrium.newton import Effort
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import InfeasibleError, InputError, listed
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.network.supernetwork import build_supernetwork
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import Outline, outline
from aeq_transfer.results.summary import warn_of_lost_trips
from aeq_transfer.settings import Settings
from aeq_transfer.starter.sample_list import note_sample


@dataclass(frozen=True)
class Check:
    """What `Study.check` found, as sentences."""

    faults: list[str]
    warnings: list[str]
    assumptions: list[str]
    """Values that were filled in or derived."""
    synthetic: list[str]
    """Inputs that were generated, not observed."""
    size: str
    """Blank if there are faults."""

    @classmethod
    def of(cls, notes: Notes, size: str = "") -> "Check":
        faults, warnings = notes.of_kind("fault"), notes.of_kind("warning")
        return cls(faults, warnings, notes.of_kind("assumption"), notes.of_kind("synthetic"), "" if faults else size)

    def __repr__(self) -> str:
        kinds = {"Synthetic": self.synthetic, "Assumption": self.assumptions, "Warning": self.warnings}
        lines = [f"{kind}: {text}" for kind, texts in (kinds | {"Fault": self.faults}).items() for text in texts]
        return "\n".join(lines if self.faults else [*lines, f"No faults. {self.size}"])


def check_study(folder: Path, overrides: Mapping[str, Any]) -> Check:
    notes = Notes()
    note_sample(folder, notes)
    try:
        settings = read_settings(folder, overrides, notes)
        try:
            inputs = read_study(folder, settings, notes, with_budget=True)
        except InputError:
            _check_network_alone(folder, settings, notes)
            raise
        return check_outline(outline(inputs, settings, notes))
    except (InputError, InfeasibleError) as error:
        for fault in error.faults if isinstance(error, InputError) else [str(error)]:
            notes.fault(fault)
        return Check.of(notes)


def check_outline(study: Outline) -> Check:
    model, inputs, notes = study.model, study.inputs, Notes(list(study.notes.items))
    warn_of_lost_trips(all_open := _with_all_sites_open(model), notes)
    if fault := _most_trips_lost(all_open):
        notes.fault(fault)
    trips = model.demand.origins.sum()
    return Check.of(
        notes,
        f"{model.zones:,} zones, {len(inputs.links):,} links, {len(inputs.sites):,} sites, {trips:,.0f} existing trips "
        f"and room for {model.demand.headroom.sum():,.0f} new ones.",
    )


def refuse_if_most_trips_are_lost(no_build: Equilibrium) -> None:
    """Trips that a candidate site would give a path are not lost."""
    if _most_trips_lost(no_build) and (fault := _most_trips_lost(_with_all_sites_open(no_build.model))):
        raise InputError(fault)


def _with_all_sites_open(model: Model) -> Equilibrium:
    conditions = Conditions(model, model.sites.occupied + 1, model.tolerance)
    return Equilibrium(Guess(conditions, conditions.guess(None)), Effort())


def _most_trips_lost(equilibrium: Equilibrium) -> str | None:
    demand = equilibrium.model.demand
    lost = {mode: trips for mode, trips in equilibrium.unserved().items() if mode != "new" and trips.any()}
    if not lost or (by_zone := np.sum(list(lost.values()), axis=0)).sum() <= demand.origins.sum() * (0.5 + 1e-9):
        return None
    worst = np.argsort(-by_zone, kind="stable")[: np.count_nonzero(by_zone)]
    return (
        f"{by_zone.sum():,.0f} of the {demand.origins.sum():,.0f} existing trips have no path (by {listed(lost)}), "
        f"from zone {listed(demand.zone_ids[worst])}. Check the links' `modes` and `direction`, and choice.modes. "
        "Set network.connectors if zones are not joined to the streets, or network.through_centroids if they are "
        "its junctions."
    )


def _check_network_alone(folder: Path, settings: Settings, notes: Notes) -> None:
    """Faulty demand or sites need not hide the network's own faults."""
    for left_out in ({"demand"}, {"demand", "sites"}):
        lean = Settings.model_validate(settings.model_dump(exclude=left_out, exclude_unset=True))
        try:
            inputs = read_study(folder, lean, Notes())
        except InputError:
            continue
        try:
            build_supernetwork(inputs, lean, Notes())
        except InputError as error:
            for fault in error.faults:
                notes.fault(fault)
        return
    notes.warn("The links' times and capacities will be checked once these faults are corrected.")
