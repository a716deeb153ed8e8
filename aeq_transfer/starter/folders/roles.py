"""Which table holds the links, the nodes, the zones and the sites."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.link_formats import format_of
from aeq_transfer.schema.inputs import ZONES
from aeq_transfer.starter.demand_values import JOB_FIELDS, POPULATION_FIELDS
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.folders.columns import PLANNED, axes_of, guessed, is_key, names_in
from aeq_transfer.starter.folders.feeds import draft_feeds
from aeq_transfer.starter.folders.gaps import draft_centroids, draft_crs, draft_defaults
from aeq_transfer.starter.folders.scan import Table, scan
from aeq_transfer.starter.folders.trips import as_matrix, zones_of
from aeq_transfer.starter.matrix_list import Matrix

_SETTINGS = {
    "links": ("network", "links"),
    "nodes": ("network", "nodes"),
    "zones": ("network", "zones"),
    "sites": ("sites", "file"),
}
_ROADS = "link links road roads roadway street streets edge edges network highway highways hwy centerline centerlines"
_NOT_ROADS = "route routes transit bus rail railways river rivers waterways shapes boundary bike cycle desire geometry"
_NODES = "node nodes junction junctions intersections"
_ZONES = "zone zones taz tazs zoning centroid centroids"
_SITES = "site sites lot lots parkride bikeride pnr pr"
_LINK_COLUMNS = {"link_type", "modes", "highway", "capacity", "capacity_ab", "speed", "speed_ab", "lanes", "lanes_ab"}
_SITE_COLUMNS = {"kind", "existing_capacity", "max_capacity", "observed_use", "fixed_cost", "unit_cost"}
_ZONE_COLUMNS = {*(column.name for column in ZONES[1:]), *POPULATION_FIELDS, *JOB_FIELDS}
_BESIDE_GMNS = re.compile(r"(config|geometry|use_group|use_definition)\.csv")


def draft_files(draft: Draft, folder: Path, may_write: bool) -> list[Matrix]:
    """Names the files, columns and feeds that the draft lacks. Returns the matrices, which are chosen by period."""
    contents = scan(folder)
    trips = {table: matrix for table in contents.tables if not _is_network(table) and (matrix := as_matrix(table))}
    free = [table for table in contents.tables if table not in trips and table.rows]

    def take(role: str, found: list[Table], own: dict[str, str] | None = None) -> list[Table]:
        """The planner's own file stands. `own` has the columns that were told by their values."""
        if named := draft.get(*_SETTINGS[role]):
            found, own = [table for table in free if table.name == named], None
        elif found:
            names = [table.name for table in found]
            draft.set(*_SETTINGS[role], names if len(names) > 1 else names[0], f"Guessed: {found[0].rows:,} {role}")
            draft.say(f"The {role} are in {' and '.join(names)}.")
        columns: dict[str, str] = {}
        for table in reversed(found):
            columns |= guessed(table, role)
            free.remove(table)
        if columns := {ours: theirs for ours, theirs in (columns | (own or {})).items() if ours != theirs}:
            if draft.get("columns", role) is None:
                draft.say(
                    f"Guessed their columns: {', '.join(f'{ours} is `{theirs}`' for ours, theirs in columns.items())}."
                )
            draft.set("columns", role, columns, "Guessed: ours = theirs")
        if found:
            draft_defaults(draft, role, found[0])
        return found

    links = take("links", _links(free))
    if not draft.get("network", "links"):
        others = f" Nothing could be made of {listed(contents.unread)}." if contents.unread else ""
        raise InputError(
            f"{folder} is not an AequilibraE project, and has no layer of street lines nor table of links with "
            f"`a_node` and `b_node`. Check the path, or add one as a GeoPackage, Shapefile or CSV file.{others}"
        )
    nodes = take("nodes", *_nodes(free, links))
    sites, matrix_zones = _sites(free), zones_of(contents, list(trips))
    zones = take("zones", *_zones([table for table in free if table not in sites], matrix_zones))
    if may_write and links and _has_ends(links[0]) and not draft.get("network", "zones"):
        draft_centroids(draft, folder, nodes, matrix_zones)
    draft_crs(draft, links + nodes + zones + take("sites", sites[:1]), contents.tables)
    draft_feeds(draft, folder, contents.feeds)
    for other in (table for table in sites if table in free):
        growing = " with room to build" if "max_capacity" in names_in(other, "sites") else ""
        draft.remark("sites", f"{other.name} also lists sites{growing}")
        draft.say(f"{other.name} also lists sites{growing}. Name it in sites.file instead, or merge the two.")
    if idle := [table.name for table in free if table not in sites and not _BESIDE_GMNS.fullmatch(table.path.name)]:
        draft.say(f"Not used: {listed(idle, 20)}.")
    if contents.unread:
        draft.say(f"Could not read {listed(contents.unread, 20)}. Export what matters as GeoPackage, CSV or OMX.")
    return [*(Matrix(name, path) for name, path in contents.matrices.items()), *trips.values()]


def _has_ends(table: Table) -> bool:
    return {"a_node", "b_node"} <= set(names_in(table, "links"))


def _is_network(table: Table) -> bool:
    """A loaded network has a from, a to and a volume, as a table of trips does."""
    return _has_ends(table) and (
        (table.says(_ROADS) and not table.says("trips demand od"))
        or len(_LINK_COLUMNS & set(names_in(table, "links"))) > 1
    )


def _links(tables: list[Table]) -> list[Table]:
    def score(table: Table) -> tuple[int, int]:
        names = _LINK_COLUMNS & set(names_in(table, "links"))
        return 2 * _has_ends(table) + 3 * table.says(_ROADS) - 5 * table.says(_NOT_ROADS) + min(
            len(names), 4
        ), table.rows

    lines = [table for table in tables if table.shape == "line" or (table.shape is None and _has_ends(table))]
    return sorted(lines, key=score, reverse=True)[:1]


def _is_placed(table: Table) -> bool:
    return table.shape == "point" or bool(axes_of(table))


def _best_key(table: Table, role: str, wanted: list[pd.Index]) -> tuple[float, str | None]:
    """The column of ids that is most like one of the `wanted` lists, and how like, from 0 to 1."""
    named = names_in(table, role).get(f"{role.removesuffix('s')}_id")
    keys = sorted((str(name) for name in table.sample if is_key(table.sample[name])), key=lambda name: name != named)
    likeness = {}
    for name in keys if wanted else []:
        own = pd.Index(table.frame[name]).unique()
        likeness[name] = max(len(ids.intersection(own)) / len(ids.union(own)) for ids in wanted)
    best = max(likeness, key=likeness.__getitem__, default=None)
    # A row number may fit by chance, so a column with the right name need only fit about as well.
    if best is None or likeness[best] < 0.5 or likeness.get(named or "", 0) > 0.8 * likeness[best]:
        return likeness.get(named or "", 0), named
    return likeness[best], best


def _nodes(tables: list[Table], links: list[Table]) -> tuple[list[Table], dict[str, str]]:
    """The points that have the ids at which the links end."""
    if not links or not _has_ends(links[0]):
        return [], {}
    ends = links[0].frame[[names_in(links[0], "links")[end] for end in ("a_node", "b_node")]]
    wanted = [pd.Index(np.ravel(ends)).unique()]
    fits = []
    for table in filter(_is_placed, tables):
        if format_of(table.sample.columns) and format_of(table.sample.columns) == format_of(links[0].sample.columns):
            return [table], {}
        likeness, key = _best_key(table, "nodes", wanted) if table.rows >= len(wanted[0]) / 2 else (0, None)
        if key and (likeness > 0.9 or (table.says(_NODES) and wanted[0].isin(table.frame[key]).mean() > 0.9)):
            fits.append((table.says(_NODES), likeness, table, key))
    best = max(fits, key=lambda fit: fit[:2], default=None)
    return ([best[2]], {"node_id": best[3]}) if best else ([], {})


def _sites(tables: list[Table]) -> list[Table]:
    """The likeliest first. Lots that exist come before a list that is only of candidates, or partly invented."""

    def score(table: Table) -> tuple[bool, ...]:
        names = set(names_in(table, "sites"))
        return table.words == {"sites"}, "existing_capacity" in names, "max_capacity" in names, table.says(_SITES)

    def is_sites(table: Table) -> bool:
        names = set(names_in(table, "sites"))
        placed = _is_placed(table) or table.shape == "polygon" or "node_id" in names
        named = table.says(f"{_SITES} candidates candidate") and not table.says("count counts counter parcel parcels")
        return placed and (named or len(_SITE_COLUMNS & names) > (0 if table.says(f"parking parks {PLANNED}") else 1))

    return sorted(filter(is_sites, tables), key=score, reverse=True)


def _zones(tables: list[Table], wanted: list[pd.Index]) -> tuple[list[Table], dict[str, str]]:
    """The layer that fits the matrices best, and then any table of residents, jobs or parking by the same zones."""
    fits = []
    for table in tables:
        names = names_in(table, "zones")
        useful = bool(_ZONE_COLUMNS & set(names))
        plainly = table.says(_ZONES) or bool(re.match("zone|taz", names.get("zone_id", "")))
        if table.shape == "line" or not (plainly or useful or table.shape == "polygon"):
            continue
        likeness, key = _best_key(table, "zones", wanted)
        if key and is_key(table.frame[key]) and (likeness > 0.5 or plainly or useful):
            placed = 2 if table.shape == "polygon" else int(_is_placed(table))
            fits.append(
                ((likeness > 0.5, table.says(_ZONES) or useful, placed, round(likeness, 1), useful), table, key)
            )
    if not fits:
        return [], {}
    (_, main, key), *others = sorted(fits, key=lambda fit: ((*fit[0][:1], fit[0][2] > 0), fit[0]), reverse=True)
    chosen, columns = [main], _ZONE_COLUMNS & set(names_in(main, "zones"))
    for _, table, other in others:
        own = _ZONE_COLUMNS & set(names_in(table, "zones"))
        by_name = other in (key, names_in(table, "zones").get("zone_id"))
        if own - columns and by_name and table.frame[other].isin(main.frame[key]).all():
            chosen, columns = [*chosen, table], columns | own
    return chosen, {"zone_id": key}
