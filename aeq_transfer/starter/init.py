"""Setting up a study in an AequilibraE project or a plain folder."""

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
from aeq_transfer.network.offer import modes_on_offer
from aeq_transfer.notes import Notes
from aeq_transfer.outputs.storage import write_candidates
from aeq_transfer.settings import STUDY_FILE, Settings
from aeq_transfer.starter.candidates import MOST_CANDIDATES, budget_for, propose_sites
from aeq_transfer.starter.demand_values import job_counts
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.own_study import is_whole, kept_from, own_file
from aeq_transfer.starter.study_values import assumed_parking, draft_behaviour, draft_study, survey
from aeq_transfer.starter.window import Window, draft_window

ZONES_FILE = "transfer_zones.csv"
SUGGESTED_FILE = "transfer_suggested.toml"
_KEPT_SITES = f"Kept the layer {database.CANDIDATES_LAYER} as it is."
_GET_TRANSIT = (
    f'To add transit, give [transit] in {STUDY_FILE} source = "gtfs" and its `feeds`, `date`, `start` and `end`, '
    'or import a feed with AequilibraE and give it source = "project". Then run init again.'
)
_NO_TRANSIT = f"Proposed no sites: there is no transit, so the study is a plain assignment. {_GET_TRANSIT}"


@dataclass(frozen=True)
class Setup:
    """What `Study.init` did."""

    messages: list[str]
    """What was found, chosen and written, in sentences for the planner."""
    has_sites: bool
    """Whether there are candidates for a design to choose among."""
    file: Path | None = None
    """The study file that was written, if any."""


def init_study(folder: Path, period: int | None = None) -> Setup:
    """Writes `transfer.toml`, assumed parking costs and a layer of candidates, each only if it is not there yet."""
    if path := own_file(folder):
        return _beside(folder, path, period)
    _require_project(folder)
    draft = Draft()
    return _write_study(folder, draft, draft_window(draft, folder, period), STUDY_FILE)


def _write_study(folder: Path, draft: Draft, window: Window, study_file: str) -> Setup:
    own_sites = _names_sites(draft) or _has_candidates(folder)
    inputs = survey(folder, draft, own_sites)
    draft_study(draft, folder, inputs, window)
    sites, parking, wants_sites = inputs.sites, pd.DataFrame(), draft.get("transit", "source") != "none"
    if wants_sites and not own_sites:
        sites = propose_sites(inputs, draft.settings(), job_counts(inputs.zones), MOST_CANDIDATES)
    buildable = sites[(sites["max_capacity"] > sites["existing_capacity"]) | (sites["kind"] == "kiss_ride")]
    if wants_sites:
        if not _names_sites(draft):
            draft.remark("sites", f"The project's layer {database.CANDIDATES_LAYER}. To use a file, set `file`.")
        draft.assume("design", "budget", budget_for(buildable), "enough for only some of the candidates")
        draft.set("design", "objective", "new_trips", "Or travel_time, transit_share, car_distance, user_benefit")
    if wants_sites and database.is_project(folder) and draft.get("network", "zones") is None:
        own_parking = (folder / ZONES_FILE).exists()
        if not own_parking:
            parking = assumed_parking(inputs)
        if own_parking or len(parking):
            draft.assume("network", "zones", ZONES_FILE, "parking charges and search times where jobs are dense")
    when = f" for {window.period}" if window.has_timetable else ""
    files = {study_file: draft.text()}
    messages = [f"Wrote {study_file}{when}. Read it: its comments say which values are assumed.", *draft.messages]
    if len(parking):
        files[ZONES_FILE] = parking.to_csv(index=False, lineterminator="\n")
        paid = (parking["parking_charge"] > 0).sum()
        messages.append(f"Wrote {ZONES_FILE}: assumed parking costs in the {paid} zones where jobs are dense.")

    # Everything is staged before anything shows, and the study file shows last: with it, the study is whole.
    with ExitStack() as stack:
        for name, text in files.items():
            stack.enter_context(replacing(folder / name)).write_text(text, encoding="utf-8")
        if not wants_sites:
            messages.append(_NO_TRANSIT)
        elif not own_sites:
            messages.append(_offer(folder, sites))
        elif not _names_sites(draft):
            messages.append(_KEPT_SITES)
    return Setup(messages, wants_sites and len(buildable) > 0, folder / study_file)


def propose_candidates(folder: Path, period: int | None = None, count: int = MOST_CANDIDATES) -> gpd.GeoDataFrame:
    """Sites for a study, or for a project that is not one yet. Nothing is written."""
    if own_file(folder):
        study = read_settings(folder)
        transit = study.transit.model_copy(update={"period": period, "start": None, "end": None} if period else {})
        settings = Settings.model_validate(
            study.model_dump(exclude_unset=True, exclude={"sites", "demand", "design"}) | {"transit": transit}
        )
        inputs = read_study(folder, settings, Notes())
    else:
        _require_project(folder)
        draft = Draft()
        window = draft_window(draft, folder, period)
        inputs = survey(folder, draft, own_sites=False)
        draft_study(draft, folder, inputs, window)
        settings = draft.settings()
    if settings.transit.source == "none":
        raise InputError(f"{folder} has no transit, so no stops to propose sites at. {_GET_TRANSIT}")
    return propose_sites(inputs, settings, job_counts(inputs.zones), count)


def _beside(folder: Path, path: Path, period: int | None) -> Setup:
    """A study that exists is the planner's. At most, a suggestion and a layer of candidates are added beside it."""
    settings = read_settings(folder)
    draft, whole = kept_from(path, settings), is_whole(settings)
    inherited = "" if path.parent == folder else ", which this scenario inherits from its project,"
    messages = [f"Kept {STUDY_FILE}{inherited} as it is. To start afresh, rename it and run init again."]
    open_window = not whole and "transit" not in settings.model_fields_set
    if period is not None and not open_window and (period != settings.transit.period or settings.transit.start):
        messages.append(f"--period {period} was not used. Change [transit] in {STUDY_FILE}, or start afresh.")
    advice = f"To use it, rename it {STUDY_FILE}. It keeps your inputs, and has our values for how people choose."
    if (folder / SUGGESTED_FILE).exists():
        messages.insert(0, f"Kept {SUGGESTED_FILE}. To have it written afresh, delete it.")
    elif not whole:
        window = draft_window(draft, folder, period if open_window else None)
        setup = _write_study(folder, draft, window, SUGGESTED_FILE)
        return Setup([*messages, setup.messages[0], advice, *setup.messages[1:]], setup.has_sites, setup.file)
    elif _behaves_otherwise(draft, folder, settings):
        offered, has_sites = _complete_sites(folder, settings)
        with replacing(folder / SUGGESTED_FILE) as staged:
            staged.write_text(draft.text(), encoding="utf-8")
        messages += [f"Wrote {SUGGESTED_FILE}. {advice}", *draft.messages, *offered]
        return Setup(messages, has_sites, folder / SUGGESTED_FILE)
    offered, has_sites = _complete_sites(folder, settings)
    return Setup([*messages, *offered], has_sites)


def _behaves_otherwise(draft: Draft, folder: Path, settings: Settings) -> bool:
    """Adds our behaviour to the draft, and tells whether it then differs from the planner's `settings`."""
    modes = settings.choice.modes or list(modes_on_offer(read_study(folder, settings, Notes()), settings, Notes()))
    has_timetable = settings.transit.source in ("project", "gtfs")
    draft_behaviour(draft, folder, modes, has_timetable, charges=settings.costs.value_of_time is not None)
    return draft.settings().model_dump(exclude={"format"}) != settings.model_dump(exclude={"format"})


def _complete_sites(folder: Path, settings: Settings) -> tuple[list[str], bool]:
    """Gives a project's study its layer of candidates if it lacks one. Returns messages, and whether it has sites."""
    if (named := bool(settings.sites.file or settings.sites.layer)) or not database.is_project(folder):
        return [], named
    if _has_candidates(folder):
        return [_KEPT_SITES], True
    if settings.transit.source == "none":
        return [], False
    sites = propose_candidates(folder)
    messages = [_offer(folder, sites)]
    if len(sites) and "sites" not in settings.model_fields_set:
        messages.append(f"To use them, add a line [sites] to {STUDY_FILE}.")
    return messages, len(sites) > 0


def _offer(folder: Path, sites: gpd.GeoDataFrame) -> str:
    if sites.empty:
        return "Proposed no sites: no served stop is near the streets. Check that both cover the same area."
    if not write_candidates(folder, sites):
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


def _names_sites(draft: Draft) -> bool:
    return bool(draft.get("sites", "file") or draft.get("sites", "layer"))


def _has_candidates(folder: Path) -> bool:
    path = folder / database.PROJECT_DATABASE
    return database.is_project(folder) and database.CANDIDATES_LAYER in database.table_names(path)
