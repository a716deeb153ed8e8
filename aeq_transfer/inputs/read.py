"""Turns a project, a folder or frames into checked `Inputs`, reporting all faults at once."""

import os
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from aeq_transfer import progress
from aeq_transfer.cache import kept_reading
from aeq_transfer.errors import InputError
from aeq_transfer.inputs import checks, database, tables
from aeq_transfer.inputs.column_names import Layout, check_mapped, guess_columns
from aeq_transfer.inputs.demand import Trips, frame_demand, read_demand
from aeq_transfer.inputs.ids import IdError, together
from aeq_transfer.inputs.links.ends import nodes_from_ends
from aeq_transfer.inputs.links.network import NetworkSources, in_our_layout, link_table, node_table
from aeq_transfer.inputs.locations import locate_layer
from aeq_transfer.inputs.site_changes import changed_sites
from aeq_transfer.inputs.sources import Source, from_file, from_frame, from_project
from aeq_transfer.inputs.transit import read_timetable
from aeq_transfer.inputs.trips.classes import read_classes
from aeq_transfer.inputs.trips.cores import Cores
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


@progress.step("Reading the study")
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


def with_site_changes(inputs: Inputs, settings: Settings, notes: Notes) -> Inputs:
    """What reading again would give after more `sites.changes`. What `notes` say of the sites is brought up to date."""

    def check(sites: pd.DataFrame, into: Notes) -> Notes:
        checks.check_study(settings, into, links=None, nodes=inputs.nodes, zones=None, sites=sites, demand=None)
        return into

    outdated = check(inputs.sites, Notes()).items
    notes.items = [note for note in notes.items if note not in outdated]
    sites = changed_sites(inputs.sites, settings.sites.changes, notes)
    check(sites, notes).raise_faults()
    return replace(inputs, sites=sites)


def _project_tables(folder: Path) -> set[str]:
    path = folder / database.PROJECT_DATABASE
    if not {"links", "nodes"} <= (names := database.table_names(path)):
        raise InputError(f"{path} has no links or nodes table, so it is empty or truncated. Restore it from a backup.")
    return names


def _with_zone_id(source: Source, notes: Notes) -> Source:
    """`columns.zones` has one name for the id, and a table that is joined may have another."""
    if not (name := guess_columns(source.frame, "zones").get("zone_id")):
        return source
    notes.assume(f"{source.name} is joined to the zones by its column `{name}`.")
    return replace(source, frame=source.frame.assign(zone_id=source.frame[name]))


class _Reader:
    def __init__(self, folder: Path | None, settings: Settings, notes: Notes, frames: dict[str, Any]) -> None:
        self.folder, self.settings, self.notes, self.frames = folder, settings, notes, frames
        self.base = folder or Path.cwd()
        self.is_project = folder is not None and database.is_project(folder)
        self.project_tables: set[str] = set()
        self.id_errors: list[IdError] = []

    def read(self, with_budget: bool = False) -> Inputs:
        settings, notes = self.settings, self.notes
        if self.is_project:
            self.project_tables = self.attempt(lambda: _project_tables(self.base)) or set()
            # Without the database, every other fault would only repeat this one.
            if not self.project_tables:
                notes.raise_faults()
        layouts = [Layout.of(settings, role) for role in ("links", "nodes")]
        depends_on = settings.network, settings.units, layouts
        network, nodes, links = kept_reading("network", self.project_network, depends_on, self.checked_network, notes)
        crs = settings.network.crs or network.stated.crs
        zones = self.attempt(lambda: tables.zone_table(*self.zones(), nodes, crs, notes))
        sites = self.attempt(lambda: tables.site_table(self.sites_on(network), nodes, crs, notes))
        sites = sites if sites is None else changed_sites(sites, settings.sites.changes, notes)
        ids = None if zones is None or nodes is None else checks.zones_for_demand(zones, nodes, notes)
        trips = self.attempt(lambda: read_classes(settings.demand, partial(self.demand, ids), notes))
        demand, classes = trips or (None, {})
        for fault in together(self.id_errors):
            notes.fault(fault)
        timetable = read_timetable(self.base, settings, notes)
        checks.check_study(settings, notes, links=links, nodes=nodes, zones=zones, sites=sites, demand=demand)
        if with_budget and sites is not None:
            checks.check_budget(sites, settings, notes)
        notes.raise_faults()
        return Inputs(links, nodes, zones, sites, demand or {}, timetable, self.folder, classes)

    def project_network(self) -> str | None:
        """Stands for the links and nodes, if both are a project's own."""
        if not self.is_project or self.settings.network.links or self.settings.network.nodes or self.id_errors:
            return None
        try:
            return database.digest_of(self.base / database.PROJECT_DATABASE, ("links", "nodes", "modes"))
        except InputError:
            return None

    def checked_network(self, notes: Notes) -> tuple[NetworkSources, pd.DataFrame | None, pd.DataFrame | None]:
        """What its format says, without the sources; the nodes; and the links."""
        reader = copy(self)
        reader.notes = notes
        network = reader.attempt(reader.network) or NetworkSources(None, None)
        crs = self.settings.network.crs or network.stated.crs
        nodes = reader.attempt(lambda: network.nodes and node_table(network.nodes, crs, notes))
        return replace(network, links=None, nodes=None), nodes, reader.attempt(lambda: reader.links(network, nodes))

    def attempt(self, read: Callable[[], Part]) -> Part | None:
        """None if the part cannot be read: its faults are noted, and the other parts still get their turn."""
        try:
            return read()
        except IdError as error:
            self.id_errors.append(error)
            return None
        except InputError as error:
            for fault in error.faults:
                self.notes.fault(fault)
            return None

    def given(
        self, role: str, file: str | None, setting: str, layer: str | None = None, layout: Layout | None = None
    ) -> Source | None:
        """The table from the caller's frame, or else from the file that the settings name."""
        layout = layout or Layout.of(self.settings, role)
        if role in self.frames:
            return from_frame(self.frames[role], role, _COLUMNS[role], layout)
        if file is None:
            return None
        path, named = locate_layer(self.base, file, setting)
        source = from_file(path, role, _COLUMNS[role], named or layer, layout)
        if not len(source.frame):
            self.notes.warn(f"{source.name} has no rows. Check that {setting} names the right file.")
        return source

    def network(self) -> NetworkSources:
        has_nodes = self.is_project or "nodes" in self.frames or self.settings.network.nodes is not None
        nodes = self.attempt(lambda: self.network_table("nodes")) if has_nodes else None
        network = in_our_layout(self.attempt(lambda: self.network_table("links")), nodes, self.settings, self.notes)
        if has_nodes or network.links is None:
            return network
        links, nodes = nodes_from_ends(network.links, self.settings.network.crs or network.stated.crs, self.notes)
        return replace(network, links=links, nodes=nodes)

    def network_table(self, role: str) -> Source:
        if source := self.given(role, getattr(self.settings.network, role), f"network.{role}"):
            return source
        if self.is_project:
            return from_project(self.base, role, _COLUMNS[role], Layout.of(self.settings, role))
        raise InputError(
            f"network.{role} is not set, and the study is not an AequilibraE project. Name the {role} file."
        )

    def links(self, network: NetworkSources, nodes: pd.DataFrame | None) -> pd.DataFrame | None:
        if network.links is None:
            return None
        settings, mode_names = self.settings, {}
        if self.is_project and settings.network.links is None:
            mode_names = database.mode_names(self.base / database.PROJECT_DATABASE)
            if settings.units.distance not in (None, "m") and "distance" not in network.links.layout.renamed:
                self.notes.warn("units.distance is not used, since a project's `distance` is metres. Remove it.")
                settings = settings.model_copy(update={"units": settings.units.model_copy(update={"distance": "m"})})
        return link_table(network.links, nodes, settings, network.stated, mode_names, self.notes)

    def zones(self) -> tuple[Source, list[Source]]:
        """The zones, and the tables to join to them."""
        layout, named = Layout.of(self.settings, "zones"), self.settings.network.zones
        files: list[Any] = named if isinstance(named, list) and "zones" not in self.frames else [named]
        shared = replace(layout, defaults={}, shared=True)
        found = [self.given("zones", file, "network.zones", layout=shared) for file in files]
        if "zones" in self.project_tables and len((own := from_project(self.base, "zones", ZONES, shared)).frame):
            found.insert(0, own)
        first, *others = [source for source in found if source] or [Source("Zones", pd.DataFrame({"zone_id": []}))]
        check_mapped(layout, {name for one in (first, *others) for name in one.frame}, (others or [first])[-1].name)
        return replace(first, layout=layout), [_with_zone_id(other, self.notes) for other in others]

    def sites_on(self, network: NetworkSources) -> Source | None:
        return (sites := self.sites()) and network.renumbered(sites, "node_id")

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
            return from_project(self.base, layer or database.CANDIDATES_LAYER, SITES, Layout.of(self.settings, "sites"))
        propose = ", or run `aeq-transfer init` to propose some" if self.is_project else ""
        self.notes.warn(f"The study has no candidate sites. Set sites.file{propose}.")
        return None

    def demand(self, zones: pd.Index | None, names: str | Sequence[str] | None, cores: Cores) -> Trips:
        """From the named matrices, or else from the study's own."""
        layout = Layout.of(self.settings, "demand")
        if names is None and "demand" in self.frames:
            return frame_demand(self.frames["demand"], cores, zones, self.notes, layout)
        if (names := self.settings.demand.existing if names is None else names) is None:
            return {}
        return read_demand(self.base, names, cores, zones, self.notes, layout)
