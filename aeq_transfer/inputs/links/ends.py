"""Nodes for links that come without any: the ends of their lines."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.errors import InputError, listed
from aeq_transfer.inputs.geometry import WGS84, Shapes, joined_lines, located
from aeq_transfer.inputs.sources import Source
from aeq_transfer.notes import Notes

_SAME_PLACE = 0.5
"""Metres within which two ends meet."""
_METRES_A_DEGREE = 111_200
_FIRST_ID = 10_000_001


def nodes_from_ends(links: Source, crs: str | None, notes: Notes) -> tuple[Source, Source]:
    """The links, with `a_node` and `b_node` if they had none, and their nodes."""
    frame = located(links.frame, links.name, crs, notes)
    lines = joined_lines(frame.geometry.to_numpy())
    drawn = shapely.get_dimensions(lines) == 1
    if not drawn.any():
        raise InputError(f"network.nodes is not set, and {links.name} has no lines to take nodes from. Name the file.")
    points, line = shapely.get_coordinates(lines[drawn], return_index=True)
    last = np.flatnonzero(np.diff(line, append=-1))
    ends = points[np.append(np.append(0, last[:-1] + 1), last)]
    if not {"a_node", "b_node"} <= set(frame):
        if not drawn.all():
            raise InputError(f"{links.name}: row {listed(frame.index[~drawn])} has no line. Draw it, or delete it.")
        frame["a_node"], frame["b_node"] = _FIRST_ID + _meeting(ends).reshape(2, -1)
        _warn_of_unsplit_lines(frame, lines, ends, links.name, notes)
    ids = pd.concat([frame["a_node"][drawn], frame["b_node"][drawn]], ignore_index=True)
    nodes = gpd.GeoDataFrame({"node_id": ids}, geometry=shapely.points(ends), crs=WGS84)
    nodes = nodes.dropna(subset="node_id").drop_duplicates("node_id")
    notes.assume(f"network.nodes is not set, so the {len(nodes):,} nodes are the ends of the lines in {links.name}.")
    return replace(links, frame=frame), Source(f"The ends of {links.name}", nodes)


def _meeting(ends: Floats) -> Ints:
    """A number for each end, shared by those that meet."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    lon, lat = np.radians(ends.T)
    on_globe = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    pairs = KDTree(np.degrees(on_globe) * _METRES_A_DEGREE).query_pairs(_SAME_PLACE, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(ends), len(ends)))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def _warn_of_unsplit_lines(frame: pd.DataFrame, lines: Shapes, ends: Floats, name: str, notes: Notes) -> None:
    alone = ~pd.concat([frame["a_node"], frame["b_node"]]).duplicated(keep=False).to_numpy()
    own = np.tile(np.arange(len(lines)), 2)[alone]
    end, line = shapely.STRtree(lines).query(shapely.points(ends[alone]), "dwithin", _SAME_PLACE / _METRES_A_DEGREE)
    if len(rows := frame.index[np.unique(own[end][own[end] != line])]):
        notes.warn(
            f"{name}: row {listed(rows)} ends on the middle of another line, and lines join only at their ends. "
            "Split the lines at their junctions, as QGIS's `Split with lines` does."
        )
