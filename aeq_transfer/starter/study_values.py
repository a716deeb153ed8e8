"""Looking at a project, and drafting the settings that it needs."""

from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

from aeq_transfer.errors import InputError
from aeq_transfer.inputs import database
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import parse_settings
from aeq_transfer.network.places import Projection, find_places
from aeq_transfer.network.street_layers import build_streets
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import MODES
from aeq_transfer.settings import STUDY_FILE, STUDY_FORMAT, Settings
from aeq_transfer.settings.choice import Sites
from aeq_transfer.settings.transit import Transit
from aeq_transfer.starter.behaviour import draft_choice, draft_costs
from aeq_transfer.starter.centres import Jobs
from aeq_transfer.starter.demand_values import draft_demand, find_demand, job_counts
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.street_values import draft_network, has_transit_links
from aeq_transfer.starter.window import Window

_HEADING = [
    "A Park-and-Ride and Bike-and-Ride study. Times are minutes; money is on the scale of US dollars or euros.",
    "Values marked Assumed are typical of a large city and not measured in this one. Replace those that you know.",
]


def survey(folder: Path, window: Window, own_sites: bool) -> Inputs:
    """The project's tables as they are."""
    transit = Transit.model_validate({"source": "project", **window.transit} if window.has_timetable else {})
    # Any value of time will do, so that fees in the planner's own tables are no fault.
    tables = {"transit": transit, "costs": {"value_of_time": 1}} | ({"sites": Sites()} if own_sites else {})
    inputs = read_study(folder, Settings.model_validate(tables), Notes())
    if len(inputs.zones) < 2:
        raise InputError(f"{folder} has only one zone, so no trips to study. Add zones in AequilibraE.")
    return inputs


def draft_study(folder: Path, inputs: Inputs, window: Window) -> Draft:
    demand = find_demand(folder, inputs.zones)
    by_links = not window.has_timetable and has_transit_links(inputs.links)
    transit = window.has_timetable or by_links
    street_modes = ["car", "bike", "walk"] if transit or demand.matrix is None else ["car"]
    kinds = {"park_ride", "bike_ride", *inputs.sites["kind"]}
    matrix_sets_period = demand.matrix is not None and window.whole_day and not window.has_timetable

    draft = Draft(_HEADING)
    draft.set("", "format", STUDY_FORMAT)
    hours = window.busy_hours if window.transit else 2
    draft_network(draft, inputs, None if matrix_sets_period else hours, len(street_modes) > 1, by_links)
    _draft_transit(draft, window, by_links)
    if transit:
        draft.remark("sites", f"The project's layer {database.CANDIDATES_LAYER}. To use a file, set `file`.")
    offered = {*street_modes, "transit", *kinds} if transit else set(street_modes)
    modes = [mode for mode in MODES if mode in offered]
    draft_demand(draft, demand, inputs, hours, modes)
    draft_choice(draft, modes)
    if len(street_modes) > 1 or inputs.zones["parking_charge"].any():
        draft_costs(draft, window.has_timetable)
    if _strands_zones(inputs, settings_of(draft), street_modes):
        draft.assume("network", "connectors", True, "stranded zones join the nearest street, in the model only")
    return draft


def _draft_transit(draft: Draft, window: Window, by_links: bool) -> None:
    if window.has_timetable:
        if "source" not in window.transit:
            draft.set("transit", "source", "project", "The project's timetable")
        for position, (key, value) in enumerate(window.transit.items()):
            draft.set("transit", key, value, "" if position else window.reason)
        if "wait_factor" not in window.transit:
            draft.assume("transit", "wait_factor", 0.6, "mean wait as a share of the headway")
    else:
        draft.set("transit", "source", "links" if by_links else "none", "The project has no timetable")


def _strands_zones(inputs: Inputs, settings: Settings, layers: list[str]) -> bool:
    places = find_places(inputs, settings.network.through_centroids)
    streets = [build_streets(layer, inputs, places, settings, Notes()) for layer in layers]
    touched = np.any([layer.touches_zones() for layer in streets], axis=0)
    return not touched.all() or any(np.any(layer.stranded()) for layer in streets if not layer.schematic)


def settings_of(draft: Draft) -> Settings:
    return parse_settings(tomlkit.parse(draft.text()).unwrap(), STUDY_FILE)


def assumed_parking(inputs: Inputs) -> pd.DataFrame:
    zones, jobs = inputs.zones, job_counts(inputs.zones)
    if jobs is None or zones[["parking_charge", "parking_time"]].any(axis=None):
        return pd.DataFrame()
    table = Jobs(Projection.around(zones.geometry).metres(zones.geometry), jobs).parking(zones["zone_id"])
    return table if table["parking_charge"].any() else pd.DataFrame()
