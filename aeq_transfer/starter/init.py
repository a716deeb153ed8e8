"""Setting up a study in an AequilibraE project or a plain folder."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from aeq_transfer.errors import InputError, warn
from aeq_transfer.files import replacing, write_text
from aeq_transfer.inputs import database
from aeq_transfer.inputs.read import read_study
from aeq_transfer.inputs.study_file import read_settings
from aeq_transfer.network.offer import modes_on_offer
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import SITE_KINDS
from aeq_transfer.settings import STUDY_FILE, Settings
from aeq_transfer.settings.transit import seconds_of
from aeq_transfer.starter import site_values
from aeq_transfer.starter.candidates import MOST_CANDIDATES, propose_sites
from aeq_transfer.starter.draft import ZONES_FILE, Draft
from aeq_transfer.starter.folders import draft_files
from aeq_transfer.starter.matrix_choice import labelled_hours
from aeq_transfer.starter.matrix_list import project_matrices
from aeq_transfer.starter.matrix_values import draft_pivot_of_named
from aeq_transfer.starter.money import in_own_money, price_level
from aeq_transfer.starter.own_study import is_whole, kept_from, own_file
from aeq_transfer.starter.project_values import draft_car_values
from aeq_transfer.starter.study_values import assumed_parking, draft_behaviour, draft_study, survey
from aeq_transfer.starter.window import Window, draft_window

SUGGESTED_FILE = "transfer_suggested.toml"
_GET_TRANSIT = (
    f'To add transit, give [transit] in {STUDY_FILE} source = "gtfs" and its `feeds`, '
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
    """Writes `transfer.toml`, assumed parking costs and candidate sites, each only if it is not there yet."""
    if path := own_file(folder):
        return _beside(folder, path, period)
    draft = Draft()
    try:
        return _write_study(folder, draft, period, STUDY_FILE)
    except InputError as error:
        if not draft.get("network", "links") or period is not None:
            raise
        # The remedy is often a setting, which needs a file to go in.
        write_text(folder / STUDY_FILE, draft.text(without=("choice", "costs", "demand")))
        advice = f"Wrote {STUDY_FILE} with the files that were found. Mend it or them, and run init again for the rest."
        raise InputError(*error.faults[:-1], "\n".join([error.faults[-1], *draft.messages, advice])) from error


def _fill(folder: Path, draft: Draft, period: int | None, whole: bool) -> tuple[Inputs, Window]:
    """Drafts all but the design. Unless it is for a `whole` study, no sites are read and nothing is written."""
    matrices = project_matrices(folder) if database.is_project(folder) else draft_files(draft, folder, whole)
    if whole and not site_values.names_sites(draft) and site_values.has_candidates(folder):
        site_values.draft_candidates(draft, folder)
        draft.say(site_values.kept_candidates(folder))
        own_sites = True
    else:
        own_sites = whole and site_values.names_sites(draft)
    window = draft_window(draft, folder, period, labelled_hours(matrices))
    inputs = survey(folder, draft, own_sites)
    draft_study(draft, folder, inputs, window, matrices)
    return inputs, window


def _write_study(folder: Path, draft: Draft, period: int | None, study_file: str) -> Setup:
    inputs, window = _fill(folder, draft, period, whole=True)
    sites, parking, has_transit = inputs.sites, pd.DataFrame(), draft.get("transit", "source") != "none"
    proposing = has_transit and not site_values.names_sites(draft) and not site_values.has_candidates(folder)
    surveyed = draft.settings()
    if has_transit:
        parking = _draft_parking(draft, folder, inputs)
        site_values.draft_goal(draft, window.hours if window.has_timetable else None)
    if proposing:
        sites, warning = propose_sites(
            inputs, surveyed, lambda: _drafted(folder, draft, parking), MOST_CANDIDATES, price_level(draft)
        )
        draft.messages += filter(None, [warning])
        if len(sites):
            site_values.draft_candidates(draft, folder)
    has_sites = has_transit and site_values.draft_design(draft, sites)
    when = f" for {window.period}" if window.has_timetable else ""
    files = {study_file: draft.text()}
    messages = [f"Wrote {study_file}{when}. Read it: its comments say which values are assumed.", *draft.messages]
    if len(parking):
        files[ZONES_FILE] = parking.to_csv(index=False, lineterminator="\n")
        paid = (parking["parking_charge"] > 0).sum()
        messages.append(f"Wrote {ZONES_FILE}: assumed parking costs where jobs are dense, in {paid} of the zones.")

    # Everything is staged before anything shows, and the study file shows last: with it, the study is whole.
    with ExitStack() as stack:
        for name, text in files.items():
            stack.enter_context(replacing(folder / name)).write_text(text, encoding="utf-8")
        if proposing or not has_transit:
            messages.append(site_values.offer(folder, sites) if proposing else _NO_TRANSIT)
    return Setup(messages, has_sites, folder / study_file)


def _draft_parking(draft: Draft, folder: Path, inputs: Inputs) -> pd.DataFrame:
    """Returns the table to write, which is empty if it exists or is not needed."""
    own = draft.get("network", "zones") or []
    files = [own] if isinstance(own, str) else own
    exists = (folder / ZONES_FILE).exists()
    parking = pd.DataFrame() if exists else in_own_money(assumed_parking(inputs), draft)
    if ZONES_FILE not in files and (exists or len(parking)):
        draft.pop("network", "zones")
        comment = f"{ZONES_FILE} has " * bool(files) + "parking charges and search times where jobs are dense"
        draft.assume("network", "zones", [*files, ZONES_FILE] if files else ZONES_FILE, comment)
    return parking


def propose_candidates(folder: Path, period: int | None = None, count: int = MOST_CANDIDATES) -> gpd.GeoDataFrame:
    """Sites for a study, or for a folder that is not one yet. Nothing is written."""
    draft, parking = Draft(), pd.DataFrame()
    if own_file(folder):
        study = read_settings(folder)
        transit = study.transit.model_copy(update={"period": period, "start": None, "end": None} if period else {})
        stated: dict[str, Any] = study.model_dump(exclude_unset=True) | {"transit": transit}
        settings = Settings.model_validate(
            {name: table for name, table in stated.items() if name not in ("sites", "demand")}
        )
        if "sites" in stated and not (study.sites.file or study.sites.layer or site_values.has_candidates(folder)):
            # How people choose among sites still holds, but what was fitted to sites that are gone does not.
            stated["sites"] |= {"constants": {}, "spreads": {}}
        inputs, whole = read_study(folder, settings, Notes()), Settings.model_validate(stated)
        draft.set("costs", "value_of_time", settings.costs.value_of_time)
    else:
        inputs, window = _fill(folder, draft, period, whole=False)
        settings, whole, parking = draft.settings(), None, _draft_parking(draft, folder, inputs)
        site_values.draft_goal(draft, window.hours)
    if settings.transit.source == "none":
        raise InputError(f"{folder} has no transit, so no stops to propose sites at. {_GET_TRANSIT}")

    def read() -> tuple[Inputs, Settings]:
        return _drafted(folder, draft, parking) if whole is None else (read_study(folder, whole, Notes()), whole)

    sites, warning = propose_sites(inputs, settings, read, count, price_level(draft))
    warn(filter(None, [warning]))
    return sites


def _drafted(folder: Path, draft: Draft, parking: pd.DataFrame) -> tuple[Inputs, Settings]:
    """The study as it will be, with `parking` costs that are not written yet, and no sites."""
    settings = draft.settings()
    stated = settings.model_dump(exclude_unset=True, exclude={"sites"})
    if len(parking):
        files = stated["network"].pop("zones")
        stated["network"] |= {} if isinstance(files, str) else {"zones": files[:-1]}
    inputs = read_study(folder, Settings.model_validate(stated), Notes())
    if len(parking):
        costs = parking.set_index("zone_id").reindex(inputs.zones["zone_id"], fill_value=0)
        inputs = replace(inputs, zones=inputs.zones.assign(**{name: costs[name].to_numpy() for name in costs}))
    return inputs, settings


def _beside(folder: Path, path: Path, period: int | None) -> Setup:
    """A study that exists is the planner's. At most, a suggestion and a layer of candidates are added beside it."""
    settings = read_settings(folder)
    draft, whole = kept_from(path, settings), is_whole(settings)
    inherited = "" if path.parent == folder else ", which this scenario inherits from its project,"
    messages = [f"Kept {STUDY_FILE}{inherited} as it is. To start afresh, rename it and run init again."]
    open_window = not whole and not settings.transit.model_fields_set & {"period", "start", "end"}
    if period is not None and not open_window and (period != settings.transit.period or settings.transit.start):
        messages.append(f"--period {period} was not used. Change [transit] in {STUDY_FILE}, or start afresh.")
    advice = f"To use it, rename it {STUDY_FILE}. It keeps your inputs, and has our values for how people choose."
    if (folder / SUGGESTED_FILE).exists():
        messages.insert(0, f"Kept {SUGGESTED_FILE}. To have it written afresh, delete it.")
    elif not whole:
        setup = _write_study(folder, draft, period if open_window else None, SUGGESTED_FILE)
        return Setup([*messages, setup.messages[0], advice, *setup.messages[1:]], setup.has_sites, setup.file)
    elif _behaves_otherwise(draft, folder, settings):
        offered, has_sites = _complete_sites(folder, settings)
        write_text(folder / SUGGESTED_FILE, draft.text())
        messages += [f"Wrote {SUGGESTED_FILE}. {advice}", *draft.messages, *offered]
        return Setup(messages, has_sites, folder / SUGGESTED_FILE)
    offered, has_sites = _complete_sites(folder, settings)
    return Setup([*messages, *offered], has_sites)


def _behaves_otherwise(draft: Draft, folder: Path, settings: Settings) -> bool:
    """Adds our behaviour to the draft, and tells whether it then differs from the planner's `settings`."""
    modes = settings.choice.modes or list(modes_on_offer(read_study(folder, settings, Notes()), settings, Notes()))
    has_timetable = settings.transit.source in ("project", "gtfs")
    draft_car_values(draft, folder)
    draft_pivot_of_named(draft, modes)
    draft_behaviour(draft, modes, has_timetable, charges=settings.costs.value_of_time is not None)
    if settings.transit.source != "none" and any(mode in SITE_KINDS for mode in modes):
        start, end = settings.transit.start, settings.transit.end
        site_values.draft_goal(draft, (seconds_of(start) / 3600, seconds_of(end) / 3600) if start and end else None)
    return draft.settings().model_dump(exclude={"format"}) != settings.model_dump(exclude={"format"})


def _complete_sites(folder: Path, settings: Settings) -> tuple[list[str], bool]:
    """Gives a project's study its layer of candidates if it lacks one. Returns messages, and whether it has sites."""
    if (named := bool(settings.sites.file or settings.sites.layer)) or not database.is_project(folder):
        return [], named
    if site_values.has_candidates(folder):
        return [site_values.kept_candidates(folder)], True
    if settings.transit.source == "none":
        return [], False
    sites = propose_candidates(folder)
    messages = [site_values.offer(folder, sites)]
    if len(sites) and "sites" not in settings.model_fields_set:
        messages.append(f"To use them, add a line [sites] to {STUDY_FILE}.")
    return messages, len(sites) > 0
