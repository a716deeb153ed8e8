"""The links and nodes of a study, in our names and units, whichever program they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import shapely

from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs import units
from aeq_transfer.inputs.geometry import WGS84, as_points, joined_lines, lengths, straight_lines
from aeq_transfer.inputs.link_formats import format_of
from aeq_transfer.inputs.links import fields
from aeq_transfer.inputs.links.fields import Stated
from aeq_transfer.inputs.links.gmns import gmns_links, gmns_nodes, renumbered
from aeq_transfer.inputs.links.modes import our_modes
from aeq_transfer.inputs.links.osmnx import osmnx_links
from aeq_transfer.inputs.sources import Source
from aeq_transfer.inputs.tables import checked_table, points_of
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import LINKS, NODES
from aeq_transfer.settings import Settings


@dataclass(frozen=True)
class NetworkSources:
    """A table is None if it could not be read."""

    links: Source | None
    nodes: Source | None
    stated: Stated = field(default_factory=Stated)
    numbers: dict[str, int] = field(default_factory=dict)
    """The new id of each node whose own cannot stay."""

    def renumbered(self, source: Source, *columns: str) -> Source:
        changed = {name: renumbered(source.frame[name], self.numbers) for name in columns if name in source.frame}
        return replace(source, frame=source.frame.assign(**changed))


def in_our_layout(links: Source | None, nodes: Source | None, settings: Settings, notes: Notes) -> NetworkSources:
    """Links that have our own columns for their ends are in no other format, whatever else they have kept."""
    network = NetworkSources(links, nodes)
    kind = format_of(links.frame) if links is not None and links.foreign else None
    if links is not None and kind == "osmnx":
        return NetworkSources(osmnx_links(links, settings.units.time is None, notes), nodes, Stated(crs=WGS84))
    if links is not None and kind == "gmns":
        links, stated = gmns_links(links, settings.units, notes)
        nodes, numbers = (None, {}) if nodes is None else gmns_nodes(nodes, notes)
        network = NetworkSources(links, nodes, stated, numbers)
        return replace(network, links=network.renumbered(links, "a_node", "b_node"))
    return network


def node_table(source: Source, crs: str | None, notes: Notes) -> gpd.GeoDataFrame:
    nodes = checked_table(source, NODES, crs, notes)
    if nodes.empty:
        raise InputError(f"{source.name} has no nodes. Import or draw a network first.")
    if (lost := nodes.geometry.isna()).any():
        notes.fault(
            f"{source.name}: node {listed(nodes.node_id[lost])} has no position. "
            "Give each a point, `lon` and `lat`, or `x` and `y`."
        )
    return nodes.set_geometry(as_points(nodes.geometry))


def link_table(
    source: Source,
    nodes: gpd.GeoDataFrame | None,
    settings: Settings,
    stated: Stated,
    mode_names: Mapping[str, str],
    notes: Notes,
) -> gpd.GeoDataFrame:
    """`mode_names` is a project's name for each letter of `modes`."""
    links = checked_table(_with_ids_and_directions(source, notes), LINKS, settings.network.crs or stated.crs, notes)
    if links.empty:
        raise InputError(f"{source.name} has no links. Import or draw a network first.")
    links["modes"] = our_modes(links["modes"], settings.network.mode_codes, mode_names, source.name, notes)
    fields.convert(links, settings, stated, notes)
    if nodes is None:
        return links
    _check_link_nodes(links, nodes, source.name, notes)
    shapes = joined_lines(links.geometry.to_numpy())
    if "dir_flag" in links and source.foreign:
        backward = (links["dir_flag"] == -1).to_numpy()
        shapes[backward] = shapely.reverse(shapes[backward])
    bare = shapely.get_dimensions(shapes) != 1
    shapes[bare] = straight_lines(points_of(links.a_node[bare], nodes), points_of(links.b_node[bare], nodes))
    links = links.set_geometry(gpd.GeoSeries(shapes, crs=WGS84))
    if source.foreign and settings.units.distance is None and stated.distance == "m":
        _scale_to_the_map(links, source.name, notes)
    if (unmeasured := links["distance"].isna().to_numpy()).any():
        links.loc[unmeasured, "distance"] = lengths(shapes[unmeasured])
        straight = f", {(bare & unmeasured).sum()} of them as straight lines" if (bare & unmeasured).any() else ""
        notes.assume(f"{unmeasured.sum()} links have no `distance` and were measured on the map{straight}.")
    return links


def _with_ids_and_directions(source: Source, notes: Notes) -> Source:
    frame = source.frame
    if "direction" in frame:
        frame = frame.assign(direction=fields.directions(frame["direction"]))
    if "link_id" not in frame:
        frame = frame.assign(link_id=np.asarray(frame.index, dtype=np.int64))
        notes.assume(f"{source.name} has no `link_id`, so each link's id is the number of its row.")
    return replace(source, frame=frame)


def _scale_to_the_map(links: gpd.GeoDataFrame, name: str, notes: Notes) -> None:
    """GMNS leaves the unit to `config.csv`, which many of its writers omit."""
    if (unit := units.guess_distance_unit(links)) not in (None, "m"):
        links["distance"] *= fields.METRES[unit or "m"]
        notes.warn(f'{name} states no unit of length, and the map suggests {unit}. Set units.distance = "{unit}".')


def _check_link_nodes(links: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame, name: str, notes: Notes) -> None:
    for end in ("a_node", "b_node"):
        if len(lost := links[~links[end].isin(nodes.node_id)]):
            places = [f"{node} (link {link})" for node, link in zip(lost[end], lost.link_id, strict=True)]
            notes.fault(f"{name}: `{end}` is an unknown node: {listed(places)}. Correct the id, or add the node.")
