"""The edges that OSMnx saves, from a directed graph or an undirected one."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from aeq_transfer.inputs.links import osm_values
from aeq_transfer.inputs.links.fields import directions
from aeq_transfer.inputs.sources import Source
from aeq_transfer.notes import Notes

_MODES = {
    **dict.fromkeys(("motorway", "motorway_link"), "c"),
    **dict.fromkeys(("footway", "pedestrian", "steps", "corridor", "elevator", "platform"), "w"),
    **dict.fromkeys(("cycleway", "path", "track", "bridleway"), "bw"),
    **dict.fromkeys(("busway", "bus_guideway", "construction", "proposed", "abandoned", "raceway"), "-"),
}


def osmnx_links(source: Source, in_minutes: bool, notes: Notes) -> Source:
    """`in_minutes` converts `travel_time`, which OSMnx gives in seconds."""
    edges = source.frame.copy()
    one_way = directions(edges["oneway"]).isin([1, True]) if "oneway" in edges else pd.Series(True, edges.index)
    edges = _one_row_a_street(edges.assign(direction=edges.get("direction", one_way.astype(int))))
    types = _each(edges["highway"], _items)
    found = {
        "link_type": types.map(lambda items: items[0] if items else ""),
        "osm_id": _each(edges.get("osmid", edges["u"]), _items).map(lambda items: items[0] if items else None),
    }
    if "modes" not in {*edges, *source.layout.defaults}:
        found["modes"] = types.map(_modes)
        notes.assume(f"{source.name} is from OSMnx, so each link's `modes` follow from its `highway`.")
    if "maxspeed" in edges:
        found["speed"] = osm_values.speeds(_each(edges["maxspeed"], _text), 1, True, notes)
    if "speed_kph" in edges:
        found["speed"] = found.get("speed", edges["speed_kph"]).fillna(edges["speed_kph"])
    if "lanes" in edges:
        lanes = osm_values.lanes(_each(edges["lanes"], _text), True, notes).astype(float)
        edges["lanes"] = lanes.where(edges["direction"] != 0, (lanes / 2).clip(lower=1))
    if in_minutes and "travel_time" in edges:
        edges["travel_time"] = pd.to_numeric(edges["travel_time"], errors="coerce") / 60
    return replace(source, frame=edges.assign(**{name: one for name, one in found.items() if name not in edges}))


def _one_row_a_street(edges: pd.DataFrame) -> pd.DataFrame:
    """A directed graph has each two-way street twice."""
    a, b = (pd.to_numeric(edges[end], errors="coerce") for end in ("a_node", "b_node"))
    metres = pd.to_numeric(edges.get("distance", a * 0), errors="coerce").round(1)
    pair = pd.DataFrame({"low": np.minimum(a, b), "high": np.maximum(a, b), "metres": metres, "way": edges.direction})
    return edges[~(pair.duplicated() & (edges["direction"] == 0) & a.notna() & b.notna())]


def _each(cells: pd.Series, read: Callable[[object], object]) -> pd.Series:
    return pd.Series([read(cell) for cell in cells], cells.index, name=cells.name, dtype=object)


def _items(cell: object) -> list[str]:
    """An edge made of several ways has a list of values, which a file holds as text."""
    return re.findall(r"\w+", text) if isinstance(text := _text(cell), str) else [] if pd.isna(text) else [str(text)]


def _text(cell: object) -> object:
    return str([str(item) for item in cell]) if isinstance(cell, list | np.ndarray) else cell


def _modes(types: list[str]) -> str:
    """Those that every part of the edge allows."""
    return "".join(letter for letter in "cbw" if all(letter in _MODES.get(one, "cbw") for one in types)) or "-"
