"""The physical nodes that all layers share, in metres and in an order that owes nothing to their ids."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import ArrayLike

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.link_shapes import LinkShapes
from aeq_transfer.schema.inputs import Inputs


@dataclass(frozen=True)
class Projection:
    """A flat map in metres, true to scale at the middle of the study."""

    proj: pyproj.Proj

    @classmethod
    def around(cls, geometry: gpd.GeoSeries) -> "Projection":
        degrees = _degrees(geometry)
        degrees = degrees[np.isfinite(degrees).all(axis=1)]
        if len(degrees) and np.ptp(degrees[:, 0]) > 180:
            degrees[:, 0] %= 360  # The study straddles the date line.
        lon, lat = (degrees.min(axis=0) + degrees.max(axis=0)) / 2 if len(degrees) else (0, 0)
        return cls(pyproj.Proj(proj="sterea", lon_0=float(lon), lat_0=float(lat), ellps="WGS84"))

    def metres(self, geometry: gpd.GeoSeries) -> Floats:
        """[geometries, 2] A point of each geometry in EPSG:4326; NaN for a missing one."""
        xy = np.column_stack(self.proj(*_degrees(geometry).T))
        return np.where(np.isfinite(xy), xy, np.nan)

    def degrees(self, xy: Floats) -> Floats:
        return np.column_stack(self.proj(xy[:, 0], xy[:, 1], inverse=True))


def _degrees(geometry: gpd.GeoSeries) -> Floats:
    points = shapely.point_on_surface(np.asarray(geometry, dtype=object))
    return shapely.bounds(points)[:, :2].copy()


@dataclass(frozen=True)
class Places:
    """The network's nodes, and a centroid for each zone that has none. A layer may add its own after those."""

    projection: Projection
    xy: Floats
    """[places, 2] Metres."""
    blocked: Bools
    """[places] Centroids, where paths may start or end but not pass."""
    zones: Ints
    """[zones] The place of each zone."""
    by_node: pd.Series
    """The place of each `node_id`."""
    shapes: LinkShapes

    def __len__(self) -> int:
        return len(self.xy)

    def with_points(self, xy: Floats) -> "Places":
        return replace(self, xy=np.vstack([self.xy, xy]), blocked=np.pad(self.blocked, (0, len(xy))))

    def of_nodes(self, node_ids: ArrayLike) -> Ints:
        """The place of each id, or -1 for an unknown one."""
        return self.by_node.reindex(np.asarray(node_ids), fill_value=-1).to_numpy()

    def nearest(self, xy: Floats, among: Bools) -> tuple[Ints, Floats]:
        """For each of `xy`, the nearest place that `among` allows and the metres to it; -1 and infinity if none."""
        allowed = np.flatnonzero(among & np.isfinite(self.xy).all(axis=1))
        known = np.flatnonzero(np.isfinite(xy).all(axis=1))
        place, metres = np.full(len(xy), -1), np.full(len(xy), np.inf)
        tree = shapely.STRtree(shapely.points(self.xy[allowed]) if len(known) else [])
        (point, found), apart = tree.query_nearest(shapely.points(xy[known]), all_matches=False, return_distance=True)
        place[known[point]], metres[known[point]] = allowed[found], apart
        return place, metres


def find_places(inputs: Inputs, through_centroids: bool) -> Places:
    nodes, zones = inputs.nodes, inputs.zones
    projection = Projection.around(nodes.geometry)
    flagged = nodes["is_centroid"].to_numpy(dtype=bool)
    zone_rows = pd.Index(nodes["node_id"]).get_indexer(zones["zone_id"])
    # A street corner that happens to share a zone's id is not its centroid.
    zone_rows = np.where(flagged[zone_rows], zone_rows, -1)
    added = zone_rows < 0
    zone_rows[added] = len(nodes) + np.arange(added.sum())
    xy = np.vstack([projection.metres(nodes.geometry), projection.metres(zones.geometry[added])])
    centroid = np.append(flagged, np.ones(added.sum(), dtype=bool))
    centroid[zone_rows] = True

    surroundings = np.pad(_surroundings(inputs), ((0, 0), (0, added.sum())))
    order = np.lexsort((*surroundings, centroid, *xy.T, _along_curve(xy)))
    place = np.argsort(order)
    by_node = pd.Series(place[: len(nodes)], index=nodes["node_id"].to_numpy())
    shapes = _shapes(inputs.links, projection, *(xy[order][by_node[inputs.links[end]]] for end in ("a_node", "b_node")))
    return Places(projection, xy[order], centroid[order] & (not through_centroids), place[zone_rows], by_node, shapes)


def _shapes(links: gpd.GeoDataFrame, projection: Projection, a_xy: Floats, b_xy: Floats) -> LinkShapes:
    lines = np.array(links.geometry, dtype=object)
    in_parts = shapely.get_num_geometries(lines) > 1
    lines[in_parts] = shapely.line_merge(lines[in_parts])
    degrees, link = shapely.get_coordinates(lines, return_index=True)
    return LinkShapes.of(np.column_stack(projection.proj(*degrees.T)), link, a_xy, b_xy)


def _along_curve(xy: Floats) -> Ints:
    """Position on a Hilbert curve, so that neighbours on the map are neighbours in memory."""
    points = gpd.GeoSeries.from_xy(*np.nan_to_num(xy).T)
    return points.hilbert_distance().to_numpy() if len(points) else np.zeros(0, dtype=int)


def _surroundings(inputs: Inputs) -> Floats:
    """[2, nodes] Count and millimetres of the links at each node, which order nodes that share a position."""
    ends = pd.Index(inputs.nodes["node_id"]).get_indexer(pd.concat([inputs.links["a_node"], inputs.links["b_node"]]))
    length = np.tile(np.nan_to_num(inputs.links["distance"].to_numpy(dtype=float) * 1000).round(), 2)
    count = len(inputs.nodes)
    return np.array([np.bincount(ends, minlength=count), np.bincount(ends, length, minlength=count)], dtype=float)
