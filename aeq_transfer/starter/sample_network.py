"""Writing a sample's nodes and links into a new project's database, without the SpatiaLite extension.

AequilibraE's triggers call SpatiaLite, so they are lifted for the moment and their work is done here.
"""

import sqlite3
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from aeq_transfer.inputs.database import quoted, read_table
from aeq_transfer.inputs.geometry import lengths
from aeq_transfer.outputs.transaction import connect, explained, insert, transaction

_EXAMPLE_ROWS = ("links", "nodes", "zones", "matrices", "idx_links_geometry", "idx_nodes_geometry")
_NODE_MODES = """
    UPDATE nodes SET link_types = 'y', modes = (
        SELECT group_concat(mode_id, '') FROM modes WHERE EXISTS (
            SELECT 1 FROM links WHERE nodes.node_id IN (a_node, b_node) AND instr(links.modes, mode_id)))"""
_STATISTICS = """
    UPDATE geometry_columns_statistics SET (row_count, extent_min_x, extent_min_y, extent_max_x, extent_max_y) = (
        SELECT count(*), min(xmin), min(ymin), max(xmax), max(ymax) FROM idx_{0}_geometry) WHERE f_table_name = '{0}'"""


def empty_project(path: Path) -> None:
    """Leaves the schema of an example's database, and nothing of its network."""
    with without_triggers(path) as database:
        for table in (*_EXAMPLE_ROWS, "geometry_columns_field_infos"):
            database.execute(f"DELETE FROM {table}")
        database.execute("DELETE FROM geometry_columns_statistics WHERE f_table_name = 'zones'")
    with explained(path), connect(path) as database:
        database.execute("VACUUM")


def add_network(path: Path, nodes: pd.DataFrame, links: pd.DataFrame) -> dict[int, shapely.Point]:
    """Links are straight, and may join the project's nodes too. Gives the position of every node."""
    present = read_table(path, "nodes")
    points = dict(zip(present["node_id"], present["geometry"], strict=True)) if len(present) else {}
    points |= dict(zip(nodes["node_id"], shapely.points(nodes["lon"], nodes["lat"]), strict=True))
    lines = [shapely.LineString([points[a], points[b]]) for a, b in zip(links["a_node"], links["b_node"], strict=True)]
    links = links.assign(capacity_ab=links["capacity"], capacity_ba=links["capacity"], link_type="default")
    if "distance" not in links:
        links["distance"] = lengths(np.array(lines))
    with without_triggers(path) as database:
        for node in nodes.to_dict("records"):
            add_feature(database, "nodes", node, points[node["node_id"]])
        for link, line in zip(links.to_dict("records"), lines, strict=True):
            add_feature(database, "links", link, line)
        database.execute(_NODE_MODES)
        for table in ("nodes", "links"):
            database.execute(_STATISTICS.format(table))
    return points


@contextmanager
def without_triggers(path: Path) -> Iterator[sqlite3.Connection]:
    with transaction(path) as database:
        # The order in which triggers were made is the order in which they fire.
        triggers = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger' ORDER BY rowid")
        definitions = dict(triggers.fetchall())
        for name in definitions:
            database.execute(f"DROP TRIGGER {quoted(name)}")
        yield database
        for definition in definitions.values():
            database.execute(definition)


def add_feature(database: sqlite3.Connection, table: str, row: Mapping[str, object], shape: shapely.Geometry) -> None:
    """A SpatiaLite blob is WKB with the system and the bounds put after its first byte."""
    west, south, east, north = shape.bounds
    header = struct.pack("<BBi4dB", 0, 1, 4326, west, south, east, north, 0x7C)
    insert(database, table, **row, geometry=header + shapely.to_wkb(shape, byte_order=1)[1:] + b"\xfe")
    box = west, east, south, north
    database.execute(f"INSERT INTO idx_{table}_geometry VALUES (last_insert_rowid(), ?, ?, ?, ?)", box)
