"""Small networks built straight into checked tables, with positions in metres east and north of (0, 0)."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.network.supernetwork import build_supernetwork
from aeq_transfer.notes import Notes
from aeq_transfer.schema import inputs as schema
from aeq_transfer.settings import Settings

METRES_A_DEGREE = np.array([111_319.5, 110_574.3])


def point(xy):
    return None if xy is None else shapely.Point(np.array(xy) / METRES_A_DEGREE)


def _table(rows, columns, geometry):
    table = pd.DataFrame(rows)
    for column in columns:
        default = np.nan if column.default is None else column.default
        table[column.name] = table[column.name].fillna(default) if column.name in table else default
    return gpd.GeoDataFrame(table, geometry=list(geometry), crs=4326)


def make_inputs(nodes, links, zones, sites=(), zone_points=None):
    """`nodes` and `zone_points` map ids to positions, and `links` and `sites` are rows. A site's point is its `at`."""
    positions = nodes | (zone_points or {})
    links = [{"link_id": row + 1, "direction": 0, "modes": "c"} | link for row, link in enumerate(links)]
    ends = [(nodes[link["a_node"]], nodes[link["b_node"]]) for link in links]
    links = [{"distance": np.hypot(*np.subtract(*end))} | link for link, end in zip(links, ends, strict=True)]
    centroids = set(zones) - set(zone_points or {})
    site_table = _table(sites, schema.SITES, (point(site.get("at") or nodes[site["node_id"]]) for site in sites))
    return schema.Inputs(
        links=_table(links, schema.LINKS, (shapely.LineString(map(point, end)) for end in ends)),
        nodes=_table([{"node_id": n, "is_centroid": n in centroids} for n in nodes], (), map(point, nodes.values())),
        zones=_table({"zone_id": sorted(zones)}, schema.ZONES, (point(positions[zone]) for zone in sorted(zones))),
        sites=site_table.astype({"node_id": "Int64", "kind": object}),
        demand={},
        timetable=None,
        folder=None,
    )


def link(a_node, b_node, **fields):
    return {"a_node": a_node, "b_node": b_node, **fields}


def grid(size=4, **fields):
    """Nodes 100, 101, ... by rows, 1 km apart, and the two-way links between them."""
    nodes = {100 + row * size + column: (1000 * column, 1000 * row) for row in range(size) for column in range(size)}
    across = [link(node, node + 1, **fields) for node in nodes if (node - 100) % size < size - 1]
    return nodes, across + [link(node, node + size, **fields) for node in nodes if node + size in nodes]


def build(inputs, **tables):
    notes = Notes()
    return build_supernetwork(inputs, Settings.model_validate(tables), notes), notes


def least(network, layer):
    """Least free-flow costs [origins, targets]."""
    leg = network.legs[layer]
    return leg.router.assign(leg.arcs.time + leg.arcs.penalty)[0]
