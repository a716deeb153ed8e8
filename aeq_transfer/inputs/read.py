"""Turns a project, a folder or frames into checked `Inputs`, reporting all faults at once."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from aeq_transfer.errors import InputError
from aeq_transfer.inputs import checks, database, tables
from aeq_transfer.inputs.demand import Trips, frame_demand, read_demand
from aeq_transfer.inputs.locations import locate
from aeq_transfer.inputs.sources import Source, from_file, from_frame, from_project
from aeq_transfer.inputs.transit import read_timetable
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column
from aeq_transfer.schema.inputs import LINKS, NODES, SITES, ZONES, Inputs
from aeq_transfer.settings import STUDY_FILE, Settings

Part = TypeVar("Part")

_COLUMNS: dict[str, Sequence[Column]] = {"links": LINKS, "nodes": NODES, "zones": ZONES, "sites": SITES}


def study_folder(study: Any) -> Path:
    """The folder of a path, of its study file or database, or of an open AequilibraE project's current scenario."""
    if not isinstance(study, str | os.PathLike):
        if (base := getattr(study, "project_base_path", None)) is None:
            raise InputError(f"A study is a folder or an open aequilibrae.Project, not this {type(study).__name__}.")
        study = base
    try:
        path = Path(study).expanduser().absolute()
        if path.name in (STUDY_FILE, database.PROJECT_DATABASE) and path.is_file():
            return path.parent
        if path.is_dir():
            return path
        problem = "is a file" if path.exists() else "does not exist"
    except (OSError, RuntimeError) as error:
        problem = f"cannot be opened ({error})"
    raise InputError(f"{study} {problem}. Give the folder of an AequilibraE project, or one that holds {STUDY_FILE}.")


def read_study(folder: Path, settings: Settings, notes: Notes, *, with_budget: bool = False) -> Inputs:
    """`with_budget` also holds required sites to the budget, so that this fault comes in one list with the others."""
    return _Reader(folder, settings, notes, {}).read(with_budget)


def read_frames(
    settings: Settings,
    notes: Notes,
    *,
    links: pd.DataFrame,
    nodes: pd.DataFrame,
    zones: pd.DataFrame | None = None,
    sites: pd.DataFrame | None = None,
    demand: pd.DataFrame | None = None,
) -> Inputs:
    """The frames are not changed. Files that the settings name for other tables are found from the working folder."""
    frames = {"links": links, "nodes": nodes, "zones": zones, "sites": sites, "demand": demand}
    return _Reader(None, settings, notes, {role: frame for role, frame in frames.items() if frame is not None}).read()


def _project_tables(folder: Path) -> set[str]:
    path = folder / database.PROJECT_DATABASE
    if not {"links", "nodes"} <= (names := database.table_names(path)):
        raise InputError(f"{path} has no links or nodes table, so it is empty or truncated. Restore it from a backup.")
    return names


class _Reader:
    def __init__(self, folder: Path | None, settings: Settings, notes: Notes, frames: dict[str, Any]) -> None:
        self.folder, self.settings, self.notes, self.frames = folder, settings, notes, frames
        self.base = folder or Path.cwd()
        self.is_project = folder is not None and database.is_project(folder)
        self.project_tables: set[str] = set()

    def read(self, with_budget: bool = False) -> Inputs:
        settings, notes, crs = self.settings, self.notes, self.settings.network.crs
        if self.is_project:
            self.project_tables = self.attempt(lambda: _project_tables(self.base)) or set()
            # Without the database, every other fault would only repeat this one.
            if not self.project_tables:
                notes.raise_faults()
        nodes = self.attempt(lambda: tables.node_table(self.network("nodes"), crs, notes))
        links = self.attempt(lambda: tables.link_table(self.network("links"), nodes, crs, notes))
        zones = self.attempt(lambda: tables.zone_table(*self.zones(), nodes, crs, notes))
        sites = self.attempt(lambda: tables.site_table(self.sites(), nodes, crs, notes))
        demand = self.attempt(lambda: self.demand(None if zones is None or nodes is None else pd.Index(zones.zone_id)))
        timetable = read_timetable(self.base, settings, notes)
        checks.check_study(settings, notes, links=links, nodes=nodes, zones=zones, sites=sites, demand=demand)
        if with_budget and sites is not None:
            checks.check_budget(sites, settings, notes)
        notes.raise_faults()
        return Inputs(links, nodes, zones, sites, demand or {}, timetable, self.folder)

    def attempt(self, read: Callable[[], Part]) -> Part | None:
        """None if the part cannot be read: its faults are noted, and the other parts still get their turn."""
        try:
            return read()
        except InputError as error:
            for fault in error.faults:
                self.notes.fault(fault)
            return None

    def given(self, role: str, file: str | None, setting: str, layer: str | None = None) -> Source | None:
        """The table from the caller's frame, or else from the file that the settings name."""
        if role in self.frames:
            return from_frame(self.frames[role], role, _COLUMNS[role])
        if file is None:
            return None
        source = from_file(locate(self.base, file, setting), role, _COLUMNS[role], layer)
        if not len(source.frame):
            self.notes.warn(f"{source.name} has no rows. Check that {setting} names the right file.")
        return source

    def network(self, role: str) -> Source:
        if source := self.given(role, getattr(self.settings.network, role), f"network.{role}"):
            return source
        if self.is_project:
            return from_project(self.base, role, _COLUMNS[role])
        raise InputError(
            f"network.{role} is not set, and the study is not an AequilibraE project. Name the {role} file."
        )

    def zones(self) -> tuple[Source | None, Source | None]:
        """The zones, and a table to join to them."""
        given = self.given("zones", self.settings.network.zones, "network.zones")
        if "zones" in self.project_tables and len((own := from_project(self.base, "zones", ZONES)).frame):
            return own, given
        return given, None

    def sites(self) -> Source | None:
        file, layer = self.settings.sites.file, self.settings.sites.layer
        if source := self.given("sites", file, "sites.file", layer):
            return source
        has_candidates = database.CANDIDATES_LAYER in self.project_tables
        if "sites" not in self.settings.model_fields_set:
            if has_candidates:
                self.notes.warn(
                    f"The project's `{database.CANDIDATES_LAYER}` layer is unused. Add a line [sites] to {STUDY_FILE}."
                )
            return None
        if self.is_project and (has_candidates or layer):
            return from_project(self.base, layer or database.CANDIDATES_LAYER, SITES)
        propose = ", or run `aeq-transfer init` to propose some" if self.is_project else ""
        self.notes.warn(f"The study has no candidate sites. Set sites.file{propose}.")
        return None

    def demand(self, zones: pd.Index | None) -> Trips:
        demand = self.settings.demand
        if "demand" in self.frames:
            return frame_demand(self.frames["demand"], zones, self.notes)
        if demand.existing is None:
            return {}
        return read_demand(self.base, demand.existing, demand.cores, zones, self.notes)
