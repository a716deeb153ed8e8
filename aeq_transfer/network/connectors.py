"""Stranded zones: joining them to the network, in the model only, or warning of them."""

import numpy as np

from aeq_transfer.arrays import Ints
from aeq_transfer.errors import listed
from aeq_transfer.network.joins import find_joins, gap_of
from aeq_transfer.network.link_costs import METRES_A_MINUTE, gap_arcs
from aeq_transfer.network.splitting import split
from aeq_transfer.network.streets import Streets
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings

_FAR = 2000
"""Metres beyond which a straight connector may well cross a river or stand for roads that are missing."""


def connect_zones(streets: Streets, zone_ids: Ints, settings: Settings, notes: Notes) -> Streets:
    """Join each stranded zone to the nearest point of the main streets, in the directions that it lacks."""
    zones, (no_exit, no_entry), speed = streets.places.zones, streets.stranded(), streets.speed
    if not (no_exit | no_entry).any() or np.isnan(speed):
        return streets
    xy = np.where((no_exit | no_entry)[:, None], streets.places.xy[zones], np.nan)
    joins = find_joins(streets, xy, streets.main[streets.table[["tail", "head"]].to_numpy()].all(axis=1))
    if joins.empty:
        return streets
    streets, joins = split(streets, joins)
    zone, node, gap = (joins[column].to_numpy() for column in ("point", "place", "metres"))
    leaves, enters, metres = no_exit[zone], no_entry[zone], gap_of(joins, len(zones))
    tail, head = np.append(zones[zone[leaves]], node[enters]), np.append(node[leaves], zones[zone[enters]])
    arcs = gap_arcs(streets.layer, tail, head, np.append(gap[leaves], gap[enters]), speed, settings)
    joined = np.isfinite(metres)
    notes.assume(
        f"Stranded zones {listed(zone_ids[joined])} join the {streets.layer} layer by straight connectors of up to "
        f"{gap.max():,.0f} m, at {speed / METRES_A_MINUTE:.0f} km/h (`network.connectors`)."
    )
    if (far := joined & (metres > _FAR)).any():
        notes.warn(
            f"Connectors are rough guesses for zones more than {_FAR / 1000:g} km from the streets "
            f"({listed(zone_ids[far])}). Extend the network if their trips matter."
        )
    return streets.with_arcs(arcs.assign(connector=True))


def warn_of_stranded(streets: Streets, layer: str, zone_ids: Ints, notes: Notes) -> None:
    """A schematic layer serves only some zones in some directions, so it is suspect only if it serves none."""
    stranded = np.logical_or(*streets.stranded())
    if not streets.touches_zones().any():
        notes.warn(
            f"No zone has a {layer} link. Check the links' `modes`, open some to that layer in `network.link_types`, "
            "or set `network.connectors = true`."
        )
    elif stranded.any() and not streets.schematic:
        notes.warn(
            f"Zones {listed(zone_ids[stranded])} are stranded: they cannot be left or reached in the {layer} layer. "
            "Add connectors, or set `network.connectors = true`."
        )


def warn_of_isolated(layers: list[Streets], zone_ids: Ints, notes: Notes) -> None:
    isolated = ~np.any([layer.touches_zones() for layer in layers], axis=0)
    if isolated.any():
        notes.warn(
            f"Zones {listed(zone_ids[isolated])} are stranded: no link of any mode on offer touches them. "
            "Add connectors, or set `network.connectors = true`."
        )
