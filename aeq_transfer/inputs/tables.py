"""Makes the zone and site tables of `Inputs` from their sources."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import pandas as pd
import shapely

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.column_names import guess_columns
from aeq_transfer.inputs.columns import conform
from aeq_transfer.inputs.geometry import WGS84, Shapes, as_points, located
from aeq_transfer.inputs.sources import Source
from aeq_transfer.inputs.spelling import mode_name, suggestion
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column
from aeq_transfer.schema.inputs import SITES, ZONES
from aeq_transfer.schema.modes import SITE_KINDS


def zone_table(
    source: Source, extras: Sequence[Source], nodes: gpd.GeoDataFrame | None, crs: str | None, notes: Notes
) -> gpd.GeoDataFrame:
    """The zones of `source` and any other centroids, with the columns of `extras` laid over them.

    Where no node is marked as a centroid, the nodes that share an id with a zone are marked, in place.
    """
    zones = checked_table(source, ZONES, crs, notes)
    if nodes is not None:
        others = nodes.node_id[nodes.is_centroid & ~nodes.node_id.isin(zones.zone_id)]
        if len(others) and len(zones):
            notes.assume(f"Centroid {listed(others)} is not in the zone table, and is a zone with blank values.")
        if len(others):
            layout = replace(source.layout, renamed={})
            added = checked_table(Source(source.name, pd.DataFrame({"zone_id": others}), layout), ZONES, crs, notes)
            zones = pd.concat([zones, added], ignore_index=True)
    for extra in extras:
        zones = _joined(zones, extra, source.name, crs, notes)
    if nodes is not None:
        zones = _with_centroid_points(zones, nodes, [source, *extras][-1].name, notes)
    return zones.sort_values("zone_id", ignore_index=True)


def site_table(
    source: Source | None, nodes: gpd.GeoDataFrame | None, crs: str | None, notes: Notes
) -> gpd.GeoDataFrame:
    source = source or Source("Sites", pd.DataFrame({"site_id": [], "kind": []}, dtype="str"))
    sites = checked_table(source, SITES, crs, notes)
    sites["kind"] = sites.kind.map(mode_name, na_action="ignore").astype("str")
    for kind, group in sites[~sites.kind.isin(SITE_KINDS)].groupby("kind"):
        advice = suggestion(kind, SITE_KINDS) or f" Use one of {listed(SITE_KINDS)}."
        notes.fault(f"{source.name}: site {listed(group.site_id)} has the unknown kind `{kind}`.{advice}")
    points = as_points(sites.geometry).to_numpy().copy()
    if nodes is not None:
        _check_site_places(sites, nodes, source.name, notes)
        bare = shapely.is_missing(points)
        points[bare] = points_of(sites.node_id[bare], nodes)
    return sites.set_geometry(gpd.GeoSeries(points, crs=WGS84)).sort_values("site_id", ignore_index=True)


def checked_table(source: Source, columns: Sequence[Column], crs: str | None, notes: Notes) -> gpd.GeoDataFrame:
    frame = _without_duplicate_ids(conform(source, columns, notes), columns[0].name, source.name, notes)
    return located(frame, source.name, crs, notes).reset_index(drop=True)


def _without_duplicate_ids(frame: pd.DataFrame, key: str, name: str, notes: Notes) -> pd.DataFrame:
    if (again := frame[key].duplicated()).any():
        places = [f"{value} (row {row})" for row, value in frame.loc[again, key].items()]
        notes.fault(f"{name}: `{key}` is repeated: {listed(places)}. Give each row its own id, or delete the copy.")
    return frame[~again]


def points_of(ids: pd.Series, nodes: gpd.GeoDataFrame) -> Shapes:
    """The point of each node, or None for one that is blank or unknown."""
    rows = pd.Index(nodes.node_id.astype("Int64")).get_indexer(ids.astype("Int64"))
    return nodes.geometry.array.take(rows, allow_fill=True).to_numpy()


def _joined(zones: gpd.GeoDataFrame, extra: Source, base: str, crs: str | None, notes: Notes) -> gpd.GeoDataFrame:
    if "zone_id" not in extra.frame and (key := guess_columns(extra.frame, "zones").get("zone_id")):
        notes.assume(f"{extra.name} is joined to the zones by its column `{key}`.")
        extra = replace(extra, frame=extra.frame.rename(columns={key: "zone_id"}))
    table = checked_table(extra, ZONES, crs, notes).set_index("zone_id")
    base = "the project" if base.startswith("The project") else base
    zones = zones.set_index("zone_id")
    if len(unknown := table.index.difference(zones.index)):
        notes.fault(f"{extra.name}: zone {listed(unknown)} is not in {base}. Correct the id, or delete the row.")
    if len(absent := zones.index.difference(table.index)):
        notes.assume(f"{len(absent)} zones have no row in {extra.name}, and keep their other values or the defaults.")
    table = table.reindex(zones.index)
    for name in extra.frame.columns.intersection(table.columns).drop("geometry", errors="ignore"):
        zones[name] = table[name].where(table[name].notna(), zones[name]) if name in zones else table[name]
    return zones.set_geometry(zones.geometry.fillna(table.geometry)).reset_index()


def _with_centroid_points(
    zones: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame, name: str, notes: Notes
) -> gpd.GeoDataFrame:
    if zones.empty:
        raise InputError("The study has no zones. Add zones, or set `is_centroid` to 1 on the nodes where trips start.")
    if not nodes.is_centroid.any():
        nodes["is_centroid"] = nodes.node_id.isin(zones.zone_id[zones.geometry.isna() | _share_ids(zones, nodes)])
        if nodes.is_centroid.any():
            notes.assume("No node has `is_centroid` = 1, so each zone's centroid is the node with the same id.")
    centroids = nodes[nodes.is_centroid]
    shapes = zones.geometry.to_numpy().copy()
    has_centroid = zones.zone_id.isin(centroids.node_id).to_numpy()
    if (lost := shapely.is_missing(shapes) & ~has_centroid).any():
        notes.fault(
            f"{name}: zone {listed(zones.zone_id[lost])} has neither a centroid nor a geometry. "
            "Correct the id, give the node with that id `is_centroid` = 1, or delete the row."
        )
    pointed = has_centroid & (shapely.get_dimensions(shapes) != 2)
    shapes[pointed] = points_of(zones.zone_id[pointed], centroids)
    return zones.set_geometry(gpd.GeoSeries(shapes, index=zones.index, crs=WGS84))


def _share_ids(zones: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame) -> bool:
    """Whether most nodes with a zone's id lie in or by that zone. Otherwise their ids agree only by chance."""
    placed = zones[zones.geometry.notna()]
    namesakes = nodes[nodes.node_id.isin(placed.zone_id) & nodes.geometry.notna()]
    if namesakes.empty:
        return False
    node, zone = shapely.STRtree(placed.geometry.to_numpy()).query_nearest(namesakes.geometry.to_numpy())
    return bool((namesakes.node_id.to_numpy()[node] == placed.zone_id.to_numpy()[zone]).sum() > len(placed) / 2)


def _check_site_places(sites: gpd.GeoDataFrame, nodes: pd.DataFrame, name: str, notes: Notes) -> None:
    if len(lost := sites[sites.node_id.notna() & ~sites.node_id.isin(nodes.node_id)]):
        places = [f"{node} (site {site})" for node, site in zip(lost.node_id, lost.site_id, strict=True)]
        notes.fault(f"{name}: `node_id` is an unknown node: {listed(places)}. Correct it, or give a point instead.")
    if (nowhere := sites.node_id.isna() & sites.geometry.isna()).any():
        notes.fault(
            f"{name}: site {listed(sites.site_id[nowhere])} has no place. Give a `node_id`, a point or `lon` and `lat`."
        )
