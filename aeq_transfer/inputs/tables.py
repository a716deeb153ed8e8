"""Makes the node, link, zone and site tables of `Inputs` from their sources."""

from collections.abc import Sequence

import geopandas as gpd
import pandas as pd
import shapely

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.columns import conform
from aeq_transfer.inputs.geometry import WGS84, Shapes, as_points, lengths, located, straight_lines
from aeq_transfer.inputs.sources import Source
from aeq_transfer.inputs.spelling import mode_name, suggestion
from aeq_transfer.notes import Notes
from aeq_transfer.schema.column import Column
from aeq_transfer.schema.inputs import LINKS, NODES, SITES, ZONES
from aeq_transfer.schema.modes import SITE_KINDS


def node_table(source: Source, crs: str | None, notes: Notes) -> gpd.GeoDataFrame:
    nodes = _table(source, NODES, crs, notes)
    if nodes.empty:
        raise InputError(f"{source.name} has no nodes. Import or draw a network first.")
    if (lost := nodes.geometry.isna()).any():
        notes.fault(
            f"{source.name}: node {listed(nodes.node_id[lost])} has no position. "
            "Give each a point, `lon` and `lat`, or `x` and `y`."
        )
    return nodes.set_geometry(as_points(nodes.geometry))


def link_table(source: Source, nodes: gpd.GeoDataFrame | None, crs: str | None, notes: Notes) -> gpd.GeoDataFrame:
    links = _table(source, LINKS, crs, notes)
    if links.empty:
        raise InputError(f"{source.name} has no links. Import or draw a network first.")
    # Letter case matters to AequilibraE, whose `T` may be trucks; a table all in capitals has no such meaning.
    if not links.modes.str.contains("[a-z]").any():
        links["modes"] = links.modes.str.lower()
    if nodes is None:
        return links
    _check_link_nodes(links, nodes, source.name, notes)
    shapes = links.geometry.to_numpy().copy()
    in_parts = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[in_parts] = shapely.line_merge(shapes[in_parts], directed=True)
    bare = shapely.get_dimensions(shapes) != 1
    shapes[bare] = straight_lines(_points_of(links.a_node[bare], nodes), _points_of(links.b_node[bare], nodes))
    if (unmeasured := links["distance"].isna().to_numpy()).any():
        links.loc[unmeasured, "distance"] = lengths(shapes[unmeasured])
        straight = f", {(bare & unmeasured).sum()} of them as straight lines" if (bare & unmeasured).any() else ""
        notes.assume(f"{unmeasured.sum()} links have no `distance` and were measured on the map{straight}.")
    return links.set_geometry(gpd.GeoSeries(shapes, crs=WGS84))


def zone_table(
    source: Source | None, extra: Source | None, nodes: gpd.GeoDataFrame | None, crs: str | None, notes: Notes
) -> gpd.GeoDataFrame:
    """The zones of `source` and any other centroids, with the columns of `extra` laid over them.

    Where no node is marked as a centroid, the nodes that share an id with a zone are marked, in place.
    """
    source = source or Source("Zones", pd.DataFrame({"zone_id": pd.Series(dtype="int64")}))
    zones = _table(source, ZONES, crs, notes)
    if nodes is not None:
        others = nodes.node_id[nodes.is_centroid & ~nodes.node_id.isin(zones.zone_id)]
        if len(others) and len(zones):
            notes.assume(f"Centroid {listed(others)} is not in the zone table, and is a zone with blank values.")
        if len(others):
            added = _table(Source(source.name, pd.DataFrame({"zone_id": others})), ZONES, crs, notes)
            zones = pd.concat([zones, added], ignore_index=True)
    if extra is not None:
        zones = _joined(zones, extra, crs, notes)
    if nodes is not None:
        zones = _with_centroid_points(zones, nodes, (extra or source).name, notes)
    return zones.sort_values("zone_id", ignore_index=True)


def site_table(
    source: Source | None, nodes: gpd.GeoDataFrame | None, crs: str | None, notes: Notes
) -> gpd.GeoDataFrame:
    source = source or Source("Sites", pd.DataFrame({"site_id": [], "kind": []}, dtype="str"))
    sites = _table(source, SITES, crs, notes)
    sites["kind"] = sites.kind.map(mode_name, na_action="ignore").astype("str")
    for kind, group in sites[~sites.kind.isin(SITE_KINDS)].groupby("kind"):
        advice = suggestion(kind, SITE_KINDS) or f" Use one of {listed(SITE_KINDS)}."
        notes.fault(f"{source.name}: site {listed(group.site_id)} has the unknown kind `{kind}`.{advice}")
    points = as_points(sites.geometry).to_numpy().copy()
    if nodes is not None:
        _check_site_places(sites, nodes, source.name, notes)
        bare = shapely.is_missing(points)
        points[bare] = _points_of(sites.node_id[bare], nodes)
    return sites.set_geometry(gpd.GeoSeries(points, crs=WGS84)).sort_values("site_id", ignore_index=True)


def _table(source: Source, columns: Sequence[Column], crs: str | None, notes: Notes) -> gpd.GeoDataFrame:
    frame = _without_duplicate_ids(conform(source, columns, notes), columns[0].name, source.name, notes)
    return located(frame, source.name, crs, notes).reset_index(drop=True)


def _without_duplicate_ids(frame: pd.DataFrame, key: str, name: str, notes: Notes) -> pd.DataFrame:
    if (again := frame[key].duplicated()).any():
        places = [f"{value} (row {row})" for row, value in frame.loc[again, key].items()]
        notes.fault(f"{name}: `{key}` is repeated: {listed(places)}. Give each row its own id, or delete the copy.")
    return frame[~again]


def _points_of(ids: pd.Series, nodes: gpd.GeoDataFrame) -> Shapes:
    """The point of each node, or None for one that is blank or unknown."""
    rows = pd.Index(nodes.node_id.astype("Int64")).get_indexer(ids.astype("Int64"))
    return nodes.geometry.array.take(rows, allow_fill=True).to_numpy()


def _joined(zones: gpd.GeoDataFrame, extra: Source, crs: str | None, notes: Notes) -> gpd.GeoDataFrame:
    table = _table(extra, ZONES, crs, notes).set_index("zone_id")
    zones = zones.set_index("zone_id")
    if len(unknown := table.index.difference(zones.index)):
        notes.fault(f"{extra.name}: zone {listed(unknown)} is not in the project. Correct the id, or delete the row.")
    if len(absent := zones.index.difference(table.index)):
        notes.assume(f"{len(absent)} zones have no row in {extra.name}, and keep the project's values or the defaults.")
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
        nodes["is_centroid"] = nodes.node_id.isin(zones.zone_id[zones.geometry.isna()])
        if nodes.is_centroid.any():
            notes.assume("No node has `is_centroid` = 1, so each zone's centroid is the node with the same id.")
    centroids = nodes[nodes.is_centroid]
    shapes = zones.geometry.to_numpy().copy()
    has_centroid = zones.zone_id.isin(centroids.node_id).to_numpy()
    if (lost := shapely.is_missing(shapes) & ~has_centroid).any():
        notes.fault(
            f"{name}: zone {listed(zones.zone_id[lost])} has neither a centroid nor a geometry. "
            "Correct the id, or give the node with that id `is_centroid` = 1."
        )
    pointed = has_centroid & (shapely.get_dimensions(shapes) != 2)
    shapes[pointed] = _points_of(zones.zone_id[pointed], centroids)
    return zones.set_geometry(gpd.GeoSeries(shapes, index=zones.index, crs=WGS84))


def _check_link_nodes(links: pd.DataFrame, nodes: pd.DataFrame, name: str, notes: Notes) -> None:
    for end in ("a_node", "b_node"):
        if len(lost := links[~links[end].isin(nodes.node_id)]):
            places = [f"{node} (link {link})" for node, link in zip(lost[end], lost.link_id, strict=True)]
            notes.fault(f"{name}: `{end}` is an unknown node: {listed(places)}. Correct the id, or add the node.")


def _check_site_places(sites: gpd.GeoDataFrame, nodes: pd.DataFrame, name: str, notes: Notes) -> None:
    if len(lost := sites[sites.node_id.notna() & ~sites.node_id.isin(nodes.node_id)]):
        places = [f"{node} (site {site})" for node, site in zip(lost.node_id, lost.site_id, strict=True)]
        notes.fault(f"{name}: `node_id` is an unknown node: {listed(places)}. Correct it, or give a point instead.")
    if (nowhere := sites.node_id.isna() & sites.geometry.isna()).any():
        notes.fault(
            f"{name}: site {listed(sites.site_id[nowhere])} has no place. Give a `node_id`, a point or `lon` and `lat`."
        )
