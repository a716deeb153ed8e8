"""Stranded zones: joining them to the network, in the model only, or warning of them."""

import numpy as np

from aeq_transfer.arrays import Ints
from aeq_transfer.errors import listed
from aeq_transfer.network.arc_table import arc_table
from aeq_transfer.network.link_costs import METRES_A_MINUTE, penalties
from aeq_transfer.network.streets import Streets
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings

_FAR = 2000
"""Metres beyond which a straight connector may well cross a river or stand for roads that are missing."""


def connect_zones(streets: Streets, zone_ids: Ints, settings: Settings, notes: Notes) -> Streets:
    """Join each stranded zone to the nearest node of the main network, in the directions that it lacks."""
    zones = streets.places.zones
    node, metres = streets.snap(streets.places.xy[zones])
    no_exit, no_entry = (stranded & (node >= 0) for stranded in streets.stranded())
    joined = no_exit | no_entry
    if not joined.any() or np.isnan(streets.speed):
        return streets
    distance = np.append(metres[no_exit], metres[no_entry])
    time = distance / streets.speed
    tail, head = np.append(zones[no_exit], node[no_entry]), np.append(node[no_exit], zones[no_entry])
    penalty = penalties(streets.layer, time, distance, 0.0, settings)
    notes.assume(
        f"Stranded zones {listed(zone_ids[joined])} join the {streets.layer} layer by straight connectors of up to "
        f"{distance.max():,.0f} m, at {streets.speed / METRES_A_MINUTE:.0f} km/h (`network.connectors`)."
    )
    if (far := joined & (metres > _FAR)).any():
        notes.warn(
            f"Connectors are rough guesses for zones more than {_FAR / 1000:g} km from the streets "
            f"({listed(zone_ids[far])}). Extend the network if their trips matter."
        )
    return streets.with_arcs(arc_table(streets.layer, tail, head, time=time, distance=distance, penalty=penalty))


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
