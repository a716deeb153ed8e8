"""The columns by which each format is known, and what they are called here."""

from collections.abc import Collection

_SIGNS = {
    "gmns": ({"from_node_id", "to_node_id"}, {"node_id", "x_coord", "y_coord"}),
    "osmnx": ({"u", "v", "highway"}, {"osmid", "x", "y"}),
}
# Columns that are all present, and then our name for each of theirs.
_RENAMED = {
    "links": (
        (
            {"from_node_id", "to_node_id"},
            {"a_node": "from_node_id", "b_node": "to_node_id", "distance": "length", "speed": "free_speed"},
        ),
        # In OSMnx's undirected graphs, `u` and `v` are in no order.
        ({"u", "v", "highway", "from", "to"}, {"a_node": "from", "b_node": "to", "distance": "length"}),
        ({"u", "v", "highway"}, {"a_node": "u", "b_node": "v", "distance": "length"}),
    ),
    "nodes": (({"osmid"}, {"node_id": "osmid"}),),
    "demand": (
        ({"row", "column"}, {"origin": "row", "destination": "column"}),
        ({"o_zone_id", "d_zone_id"}, {"origin": "o_zone_id", "destination": "d_zone_id", "trips": "volume"}),
    ),
}
LAYER_NAMES = {"links": ("edges", "link"), "nodes": ("node",), "zones": ("zone",)}


def format_of(names: Collection[str]) -> str | None:
    """`gmns` or `osmnx`, from a table of links or nodes, or from its column names."""
    return next((name for name, signs in _SIGNS.items() if any(sign <= set(names) for sign in signs)), None)


def usual_names(names: Collection[str], role: str) -> dict[str, str]:
    """Their name for each of ours that the table lacks. One that has our first is in our own layout."""
    renamed = next((renamed for sign, renamed in _RENAMED.get(role, ()) if sign <= set(names)), {})
    if next(iter(renamed), None) in names:
        return {}
    return {ours: theirs for ours, theirs in renamed.items() if ours not in names and theirs in names}


def known_names(role: str) -> set[str]:
    return {name for sign, renamed in _RENAMED.get(role, ()) for name in (*sign, *renamed.values())}
