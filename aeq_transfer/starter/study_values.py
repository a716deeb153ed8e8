"""Looking at a project, and drafting the settings that it needs."""

from pathlib import Path

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.read import read_study
from aeq_transfer.network.places import Projection, find_places
from aeq_transfer.network.street_layers import build_streets
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import MODES, Mode
from aeq_transfer.settings import Settings
from aeq_transfer.starter.behaviour import draft_choice, draft_costs
from aeq_transfer.starter.centres import Jobs
from aeq_transfer.starter.demand_values import draft_demand, find_demand, job_counts
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.street_values import draft_network, has_transit_links
from aeq_transfer.starter.window import Window


def survey(folder: Path, draft: Draft, own_sites: bool) -> Inputs:
    """The tables that the draft names so far, as they are."""
    tables = draft.settings(without=("demand", "choice", "costs", "design")).model_dump(exclude_unset=True)
    sites = tables.pop("sites", {})
    # Any value of time will do, so that fees in the planner's own tables are no fault.
    tables |= {"costs": {"value_of_time": 1}} | ({"sites": sites} if own_sites else {})
    inputs = read_study(folder, Settings.model_validate(tables), Notes())
    if len(inputs.zones) < 2:
        raise InputError(f"{folder} has only one zone, so no trips to study. Add zones.")
    return inputs


def draft_study(draft: Draft, folder: Path, inputs: Inputs, window: Window) -> None:
    """Fills in what the draft lacks, but for the sites and the design."""
    demand = find_demand(draft, folder, inputs.zones)
    if not window.has_timetable:
        source = "links" if has_transit_links(inputs.links) else "none"
        draft.set("transit", "source", source, "There is no timetable")
    transit, by_links = draft.get("transit", "source") != "none", draft.get("transit", "source") == "links"
    street_modes = ["car", "bike", "walk"] if transit or demand.matrix is None else ["car"]
    kinds = {"park_ride", "bike_ride", *inputs.sites["kind"]}
    matrix_sets_period = demand.matrix is not None and window.whole_day and not window.has_timetable

    hours = 2 if window.whole_day and not window.chosen else window.busy_hours
    draft_network(draft, inputs, None if matrix_sets_period else hours, len(street_modes) > 1, by_links)
    offered = {*street_modes, "transit", *kinds} if transit else set(street_modes)
    modes = [mode for mode in MODES if mode in offered]
    draft_demand(draft, demand, inputs, hours, modes)
    draft_behaviour(draft, folder, modes, window.has_timetable, charges=inputs.zones["parking_charge"].any())
    if _strands_zones(inputs, draft.settings(), street_modes):
        draft.assume("network", "connectors", True, "stranded zones join the nearest street, in the model only")


def draft_behaviour(draft: Draft, folder: Path, modes: list[Mode], has_timetable: bool, charges: bool) -> None:
    """`charges` says that money is paid, so that even a plain assignment needs a value of time."""
    if has_timetable:
        draft.assume("transit", "wait_factor", 0.6, "mean wait as a share of the headway")
    draft_choice(draft, modes)
    if modes != ["car"] or charges:
        draft_costs(draft, has_timetable)


def _strands_zones(inputs: Inputs, settings: Settings, layers: list[str]) -> bool:
    places = find_places(inputs, settings.network.through_centroids)
    streets = [build_streets(layer, inputs, places, settings, Notes()) for layer in layers]
    touched = np.any([layer.touches_zones() for layer in streets], axis=0)
    return not touched.all() or any(np.any(layer.stranded()) for layer in streets if not layer.schematic)


def assumed_parking(inputs: Inputs) -> pd.DataFrame:
    zones, jobs = inputs.zones, job_counts(inputs.zones)
    if jobs is None or zones[["parking_charge", "parking_time"]].any(axis=None):
        return pd.DataFrame()
    table = Jobs(Projection.around(zones.geometry).metres(zones.geometry), jobs).parking(zones["zone_id"])
    return table if table["parking_charge"].any() else pd.DataFrame()
