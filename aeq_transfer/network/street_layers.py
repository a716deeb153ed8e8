"""Links to the arcs of one layer."""

import numpy as np
import pandas as pd

from aeq_transfer.network.access import gives_access
from aeq_transfer.network.arc_table import arc_table, in_order
from aeq_transfer.network.connectors import connect_zones
from aeq_transfer.network.link_costs import free_flow_times, link_tolls, penalties
from aeq_transfer.network.link_delay import delay_columns
from aeq_transfer.network.link_values import find_directions
from aeq_transfer.network.places import Places
from aeq_transfer.network.streets import Streets
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.settings import Settings


def link_arcs(layer: str, links: pd.DataFrame, places: Places, settings: Settings, notes: Notes) -> pd.DataFrame:
    ways = find_directions(links, layer, settings.network, notes)
    a_place, b_place = (places.of_nodes(ways.column(end)) for end in ("a_node", "b_node"))
    tail, head = np.where(ways.forward, a_place, b_place), np.where(ways.forward, b_place, a_place)
    time, distance = free_flow_times(ways), np.nan_to_num(ways.column("distance").astype(float))
    columns = {"time": time, "distance": distance, "link": ways.row, "forward": ways.forward}
    columns["direction"] = ways.column("direction").astype(int)
    columns["access"] = gives_access(links, settings.network)[ways.row]
    columns["penalty"] = penalties(layer, time, distance, link_tolls(ways, settings), settings)
    if layer in ("car", "transit") and len(ways):
        columns |= delay_columns(ways, time, settings.choice.occupancy)
    return in_order(arc_table(layer, tail, head, **columns))


def build_streets(layer: str, inputs: Inputs, places: Places, settings: Settings, notes: Notes) -> Streets:
    """The layer's links, and connectors if the study asks for them. Faults are left in `notes`."""
    streets = Streets(layer, places, link_arcs(layer, inputs.links, places, settings, notes), settings.network.vdf)
    if settings.network.connectors:
        return connect_zones(streets, inputs.zones["zone_id"].to_numpy(), settings, notes)
    return streets
