"""Looking at a project, and drafting the settings that it needs."""

from pathlib import Path

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.inputs.read import read_study
from aeq_transfer.network.link_values import open_to
from aeq_transfer.network.places import Projection, find_places
from aeq_transfer.network.street_layers import build_streets
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import MODES, Mode
from aeq_transfer.settings import Settings
from aeq_transfer.settings.network import Network
from aeq_transfer.starter.behaviour import draft_choice, draft_costs, draft_waits
from aeq_transfer.starter.centres import Jobs
from aeq_transfer.starter.demand_values import DemandSource, draft_demand, find_demand, job_counts
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.matrix_list import Matrix
from aeq_transfer.starter.money import draft_in_own_money
from aeq_transfer.starter.project_values import draft_car_values, own_link_types
from aeq_transfer.starter.street_values import draft_network, draft_toll, has_transit_links
from aeq_transfer.starter.unit_values import draft_distance_unit, draft_speed_and_capacity_units
from aeq_transfer.starter.window import Window


def survey(folder: Path, draft: Draft, own_sites: bool) -> Inputs:
    """The tables that the draft names so far. Their units are guessed on the way, and added to it."""
    inputs, distance = _read(folder, draft, own_sites), draft.get("units", "distance")
    draft_distance_unit(draft, inputs)
    draft_speed_and_capacity_units(draft, inputs)
    # Speeds and capacities matter here only by whether they are blank, but lengths tell the unit of time.
    return inputs if draft.get("units", "distance") == distance else _read(folder, draft, own_sites)


def _read(folder: Path, draft: Draft, own_sites: bool) -> Inputs:
    tables = draft.settings(without=("demand", "choice", "costs", "design")).model_dump(exclude_unset=True)
    sites = tables.pop("sites", {})
    # Any value of time will do, so that fees in the planner's own tables are no fault.
    tables |= {"costs": {"value_of_time": 1}} | ({"sites": sites} if own_sites else {})
    inputs = read_study(folder, Settings.model_validate(tables), Notes())
    if len(inputs.zones) < 2:
        raise InputError(f"{folder} has only one zone, so no trips to study. Add zones.")
    return inputs


def draft_study(draft: Draft, folder: Path, inputs: Inputs, window: Window, matrices: list[Matrix]) -> None:
    """Fills in what the draft lacks, but for the sites and the design."""
    demand = find_demand(draft, folder, matrices, inputs.zones, window)
    if not window.has_timetable:
        source = "links" if has_transit_links(inputs.links) and not draft.get("defaults", "links") else "none"
        draft.set("transit", "source", source, "There is no timetable")
    transit, by_links = draft.get("transit", "source") != "none", draft.get("transit", "source") == "links"
    modes = _modes(draft, inputs, demand, transit)
    layers: list[str] = [mode for mode in ("car", "bike", "walk") if mode in modes]
    matrix_sets_period = demand.matrices.used and window.whole_day and not window.has_timetable

    hours = None if matrix_sets_period else window.busy_hours
    draft_network(draft, inputs, own_link_types(draft, folder), hours, layers, by_links)
    toll = draft_toll(draft, inputs.links)
    draft_car_values(draft, folder, toll)
    draft_demand(draft, demand, inputs, window, modes)
    if draft.get("demand", "pivot") and None not in (travelled := {core.mode for core in demand.matrices.used}):
        # A mode that has no trips today gains none, unless it is through a site.
        modes = [mode for mode in modes if mode in travelled or mode not in ("bike", "walk")]
    draft_behaviour(draft, modes, window.has_timetable, charges=bool(toll or inputs.zones["parking_charge"].any()))
    if _strands_zones(inputs, draft.settings(), layers):
        draft.assume("network", "connectors", True, "stranded zones join the nearest street, in the model only")


def _modes(draft: Draft, inputs: Inputs, demand: DemandSource, transit: bool) -> list[Mode]:
    offered = {"car", "bike", "walk"} if transit or not demand.matrices.used else {"car"}
    if transit:
        offered |= {"transit", "park_ride", "bike_ride", *inputs.sites["kind"]}
        cycled = {"bike", "bike_ride"} & {*inputs.sites["kind"], *(core.mode for core in demand.matrices.used)}
        if draft.get("sites", "file") and not cycled and not open_to(inputs.links, Network(), "bike")[0].any():
            offered -= {"bike", "bike_ride"}
    return [mode for mode in MODES if mode in offered]


def draft_behaviour(draft: Draft, modes: list[Mode], has_timetable: bool, charges: bool) -> None:
    """`charges` says that money is paid, so that even a plain assignment needs a value of time."""
    if has_timetable:
        draft_waits(draft)
    draft_choice(draft, modes)
    if modes != ["car"] or charges:
        draft_costs(draft, has_timetable)
        draft_in_own_money(draft)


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
