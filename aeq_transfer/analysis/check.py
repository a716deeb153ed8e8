"""Everything that can be said of a study without solving it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from aeq_transfer.equilibrium.conditions import Conditions, Guess
from aeq_transfer.equilibrium.newton import Effort
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.errors import InfeasibleError, InputError
from aeq_transfer.inputs.read import read_study, study_folder
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.network.supernetwork import build_supernetwork
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import outline
from aeq_transfer.results.summary import warn_of_lost_trips
from aeq_transfer.settings import Settings


def check_study(path: Path, overrides: Mapping[str, Any]) -> tuple[Notes, str]:
    """The study's notes, and a sentence on its size if it has no faults."""
    notes, folder = Notes(), study_folder(path)
    settings = read_settings(folder, overrides, notes)
    try:
        inputs = read_study(folder, settings, notes, with_budget=True)
    except InputError:
        _check_network_alone(folder, settings, notes)
        return notes, ""
    try:
        model = outline(inputs, settings, notes).model
    except (InputError, InfeasibleError) as error:
        for fault in error.faults if isinstance(error, InputError) else [str(error)]:
            notes.fault(fault)
        return notes, ""
    all_open = Conditions(model, model.sites.occupied + 1, model.tolerance)
    warn_of_lost_trips(Equilibrium(Guess(all_open, all_open.guess(None)), Effort()), notes)
    trips = np.sum([model.demand.free, *model.demand.captive.values()])
    return notes, (
        f"{model.zones:,} zones, {len(inputs.links):,} links, {len(inputs.sites):,} sites, {trips:,.0f} existing trips "
        f"and room for {model.demand.headroom.sum():,.0f} new ones."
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
