"""Setting up a study in an AequilibraE project."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.files import replacing
from aeq_transfer.inputs import database
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import PLAIN_STUDY, read_settings
from aeq_transfer.notes import Notes
from aeq_transfer.outputs.storage import write_candidates
from aeq_transfer.schema.modes import TRANSIT_MODES
from aeq_transfer.settings import STUDY_FILE, Settings
from aeq_transfer.starter.candidates import MOST_CANDIDATES, budget_for, propose_sites
from aeq_transfer.starter.demand_values import job_counts
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.study_values import assumed_parking, draft_study, settings_of, survey
from aeq_transfer.starter.window import Window, choose_window, window_of

ZONES_FILE = "transfer_zones.csv"
SUGGESTED_FILE = "transfer_suggested.toml"
_KEPT_SITES = f"Kept the layer {database.CANDIDATES_LAYER} as it is."
_GET_TRANSIT = (
    f'To add transit, give [transit] in {STUDY_FILE} source = "gtfs" and its `feeds`, `date`, `start` and `end`, '
    'or import a feed with AequilibraE and give it source = "project". Then run init again.'
)
_NO_TRANSIT = f"Proposed no sites: the project has no transit, so the study is a plain assignment. {_GET_TRANSIT}"


@dataclass(frozen=True)
class Setup:
    """What `init_study` did, in sentences for the planner."""

    messages: list[str]
    has_sites: bool


def init_study(folder: Path, period: int | None = None) -> Setup:
    """Writes `transfer.toml`, assumed parking costs and a layer of candidates, each only if it is not there yet."""
    if (folder / STUDY_FILE).exists():
        return _complete(folder, period)
    _require_project(folder)
    return _write_study(folder, choose_window(folder, period), STUDY_FILE)


def _write_study(folder: Path, window: Window, study_file: str) -> Setup:
    own_sites = _has_candidates(folder)
    inputs = survey(folder, window, own_sites)
    draft = draft_study(folder, inputs, window)
    sites, parking, wants_sites = inputs.sites, pd.DataFrame(), "sites" in draft.tables
    if wants_sites:
        if not own_sites:
            sites = propose_sites(inputs, settings_of(draft), job_counts(inputs.zones), MOST_CANDIDATES)
        draft.assume("design", "budget", budget_for(sites), "enough for only some of the candidates")
        draft.set("design", "objective", "new_trips", "Or travel_time, transit_share, car_distance, user_benefit")
        own_parking = (folder / ZONES_FILE).exists()
        if not own_parking:
            parking = assumed_parking(inputs)
        if own_parking or len(parking):
            draft.assume("network", "zones", ZONES_FILE, "parking charges and search times where jobs are dense")
    files, messages = {study_file: draft.text()}, [_opening(draft, window, study_file)]
    if len(parking):
        files[ZONES_FILE] = parking.to_csv(index=False, lineterminator="\n")
        paid = (parking["parking_charge"] > 0).sum()
        messages.append(f"Wrote {ZONES_FILE}: assumed parking costs in the {paid} zones where jobs are dense.")

    # Everything is staged before anything shows, and the study file shows last: with it, the study is whole.
    with ExitStack() as stack:
        for name, text in files.items():
            stack.enter_context(replacing(folder / name)).write_text(text, encoding="utf-8")
        messages.append(_offer(folder, sites, own_sites) if wants_sites else _NO_TRANSIT)
    return Setup(messages, wants_sites and len(sites) > 0)


def propose_candidates(folder: Path, period: int | None = None, count: int = MOST_CANDIDATES) -> gpd.GeoDataFrame:
    """Sites for a study, or for a project that is not one yet. Nothing is written."""
    if (folder / STUDY_FILE).exists():
        study = read_settings(folder)
        transit = study.transit.model_copy(update={"period": period, "start": None, "end": None} if period else {})
        settings = Settings(network=study.network, transit=transit, costs=study.costs)
        inputs = read_study(folder, settings, Notes())
    else:
        _require_project(folder)
        window = choose_window(folder, period)
        inputs = survey(folder, window, own_sites=False)
        settings = settings_of(draft_study(folder, inputs, window))
    if settings.transit.source == "none":
        raise InputError(f"{folder} has no transit, so no stops to propose sites at. {_GET_TRANSIT}")
    return propose_sites(inputs, settings, job_counts(inputs.zones), count)


def _complete(folder: Path, period: int | None) -> Setup:
    """A study that exists is the planner's. At most, a layer of candidates or a suggestion is added beside it."""
    settings = read_settings(folder)
    unused = []
    if period is not None and (period != settings.transit.period or settings.transit.start):
        unused.append(f"--period {period} was not used. Change [transit] in {STUDY_FILE}, or start afresh.")
    if database.is_project(folder) and _gained_a_timetable(settings):
        suggested = _suggest(folder, settings)
        return Setup([*unused, *suggested.messages], suggested.has_sites)
    messages = [f"Kept {STUDY_FILE} as it is. To start afresh, rename it and run init again.", *unused]
    if settings.sites.file or settings.sites.layer or not database.is_project(folder):
        return Setup(messages, bool(settings.sites.file or settings.sites.layer))
    if _has_candidates(folder):
        return Setup([*messages, _KEPT_SITES], True)
    if settings.transit.source == "none":
        return Setup(messages, False)
    sites = propose_candidates(folder)
    messages.append(_offer(folder, sites, own_sites=False))
    if len(sites) and "sites" not in settings.model_fields_set:
        messages.append(f"To use them, add a line [sites] to {STUDY_FILE}.")
    return Setup(messages, len(sites) > 0)


def _gained_a_timetable(settings: Settings) -> bool:
    """Whether the study names a timetable, but was written without one or says nothing else."""
    if settings.transit.source not in ("project", "gtfs"):
        return False
    if settings.choice.modes is None:
        return settings.model_fields_set <= {"format", "transit"}
    return not set(settings.choice.modes) & set(TRANSIT_MODES)


def _suggest(folder: Path, settings: Settings) -> Setup:
    """Transit changes most tables of the study file, so a whole new one is written beside the planner's."""
    advice = (
        f"Kept {STUDY_FILE} as it is, but it makes no use of its timetable. Replace it with {SUGGESTED_FILE}, "
        "which does, and repeat there any changes of your own."
    )
    if (folder / SUGGESTED_FILE).exists():
        return Setup([f"Kept {SUGGESTED_FILE}. To have it written afresh, delete it.", advice], _has_candidates(folder))
    setup = _write_study(folder, window_of(folder, settings.transit), SUGGESTED_FILE)
    return Setup([*setup.messages, advice], setup.has_sites)


def _opening(draft: Draft, window: Window, study_file: str) -> str:
    when = f" for {window.period}" if window.has_timetable else ""
    synthetic = " The project has no matrix, so demand is synthetic." if "demand.gravity" in draft.tables else ""
    return f"Wrote {study_file}{when}. Read it: its comments say which values are assumed.{synthetic}"


def _offer(folder: Path, sites: gpd.GeoDataFrame, own_sites: bool) -> str:
    if not own_sites and sites.empty:
        return "Proposed no sites: no served stop is near the streets. Check that both cover the same area."
    if own_sites or not write_candidates(folder, sites):
        return _KEPT_SITES
    car, bike = ((sites["kind"] == kind).sum() for kind in ("park_ride", "bike_ride"))
    return (
        f"Proposed {car} Park-and-Ride and {bike} Bike-and-Ride sites, with assumed sizes and costs, as the layer "
        f"{database.CANDIDATES_LAYER} of {database.PROJECT_DATABASE}. Edit it in QGIS: nobody has checked the land."
    )


def _require_project(folder: Path) -> None:
    if not database.is_project(folder):
        raise InputError(
            f"{folder} is not an AequilibraE project: it has no {database.PROJECT_DATABASE}. Give a project's folder. "
            f"{PLAIN_STUDY}"
        )


def _has_candidates(folder: Path) -> bool:
    return database.CANDIDATES_LAYER in database.table_names(folder / database.PROJECT_DATABASE)
