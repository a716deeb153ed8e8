"""The `joins` layer: a line from each site and stop to where it meets the network."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.network.drawing import straight_lines
from aeq_transfer.network.places import Places
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.run import JOINS


@dataclass(frozen=True)
class Joined:
    """Points of one kind, and how they join one layer."""

    kind: str
    mode: str
    ids: np.ndarray
    names: np.ndarray
    xy: Floats
    wanted: Bools
    """[points] Those that ought to join it."""
    joins: pd.DataFrame
    """With their `time`. A walk straight to a stop has that `stop`'s id."""


def join_lines(groups: list[Joined], inputs: Inputs, places: Places) -> gpd.GeoDataFrame:
    """A point that joins nothing has a line of no length."""
    node_ids = pd.Series(places.by_node.index, index=places.by_node.to_numpy(), dtype="Int64")
    zone_ids = pd.Series(inputs.zones["zone_id"].to_numpy(), index=places.zones, dtype="Int64")
    link_ids = pd.Series(inputs.links["link_id"].to_numpy(), dtype="Int64")
    types = {column.name: "str" if column.type == "text" else "float64" for column in JOINS}
    frames = [gpd.GeoDataFrame(columns=list(types), geometry=[], crs=4326).astype(types)]
    for group in groups:
        lost = np.setdiff1d(np.flatnonzero(group.wanted), group.joins["point"])
        unjoined = pd.DataFrame({"point": lost, "x": group.xy[lost, 0], "y": group.xy[lost, 1]})
        rows = pd.concat([group.joins, unjoined]).sort_values("point", kind="stable")
        rows = rows[group.wanted[rows["point"]]].reset_index(drop=True)
        point = rows["point"].to_numpy()
        others = {
            "stop": rows.get("stop", pd.Series(None, index=rows.index, dtype="str")),
            "link": link_ids.reindex(rows["link"]),
            "zone": zone_ids.reindex(rows["place"]),
            "node": node_ids.reindex(rows["place"]),
        }
        found = [ids.notna().to_numpy() for ids in others.values()]
        columns = {
            "kind": group.kind,
            "point_id": group.ids[point],
            "name": group.names[point],
            "mode": group.mode,
            "joined_to": np.select(found, list(others), "nothing"),
            "to_id": np.select(found, [ids.to_numpy(dtype=object) for ids in others.values()], ""),
            "distance": rows["metres"],
            "time": rows["time"],
        }
        lines = straight_lines(places.projection, group.xy[point], rows[["x", "y"]].to_numpy())
        frames.append(gpd.GeoDataFrame(pd.DataFrame(columns).astype(types), geometry=lines, crs=4326))
    return pd.concat(frames, ignore_index=True)
