"""Where sites meet the layers that lead to them and away from them."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.errors import listed
from aeq_transfer.network.legs import Graph
from aeq_transfer.network.places import Places
from aeq_transfer.network.streets import Streets
from aeq_transfer.notes import Notes

FAR = 300
"""Metres beyond which a site is not really where it was snapped to."""


@dataclass(frozen=True)
class SitePoints:
    """All arrays are [sites]."""

    ids: np.ndarray
    places: Places
    node: Ints
    """The place of the site's `node_id`, or -1 if it has only a point."""
    xy: Floats

    @classmethod
    def of(cls, sites: gpd.GeoDataFrame, places: Places) -> "SitePoints":
        named = sites["node_id"].notna().to_numpy()
        node = np.full(len(sites), -1)
        node[named] = places.of_nodes(sites["node_id"][named].astype("int64"))
        xy = places.projection.metres(sites.geometry)
        xy[node >= 0] = places.xy[node[node >= 0]]
        return cls(sites["site_id"].to_numpy(), places, node, xy)

    def attach(self, wanted: Bools, usable: Bools, network: str, notes: Notes) -> tuple[Ints, Floats]:
        """The place of each `wanted` site among those `usable` in `network`, or -1, and the metres it was moved."""
        place, metres = self.places.nearest(self.xy, usable & ~self.places.blocked)
        named = self.node >= 0
        place[named], metres[named] = np.where(usable[self.node[named]], self.node[named], -1), 0.0
        if (lost := wanted & (place < 0)).any():
            notes.warn(
                f"Nobody can use sites {listed(self.ids[lost])}: they have no connection with the {network} network. "
                "Move them, clear their `node_id` so that they snap to a node that has, or add the missing links."
            )
        place[~wanted] = -1
        metres[place < 0] = 0.0
        if (far := metres > FAR).any():
            gaps = listed(f"{site} ({gap:,.0f} m)" for site, gap in zip(self.ids[far], metres[far], strict=True))
            notes.warn(
                f"Sites {gaps} are far from any usable node of the {network} network, and crossing the gap takes no "
                "time in the model. Check their position and coordinate system, or add it to their `time`."
            )
        return place, metres


def access_places(streets: Streets, points: SitePoints, wanted: Bools, notes: Notes) -> tuple[Ints, Floats]:
    """A point snaps to where the main network leads. A named node will do if any zone can get there."""
    usable = streets.reached_from(streets.places.zones)
    usable[streets.places.zones] = True
    named = points.node >= 0
    connected = usable if streets.schematic else usable & streets.reached_from(np.flatnonzero(streets.main))
    at_node, _ = points.attach(wanted & named, usable, streets.layer, notes)
    snapped, metres = points.attach(wanted & ~named, connected, streets.layer, notes)
    return np.where(named, at_node, snapped), metres


def access_graph(streets: Streets, site_places: Ints) -> Graph:
    """From zones to zones, then sites."""
    graph = streets.graph()
    return replace(graph, targets=np.append(graph.targets, np.where(site_places < 0, -1, streets.entry[site_places])))
