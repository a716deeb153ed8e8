"""Transit from links with mode `t`, joined by walking."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Bools, Ints
from aeq_transfer.network.legs import LAYERS, Graph
from aeq_transfer.network.reach import reached
from aeq_transfer.network.streets import Streets


@dataclass(frozen=True)
class LinkTransit:
    """Two copies of the walk layer, before and after the first boarding. Only a ride leads from one to the other."""

    joined: Streets
    """Walk and transit arcs together."""

    @cached_property
    def _edges(self) -> tuple[Ints, Ints, Ints]:
        joined, aboard = self.joined, self.joined.nodes
        rides = joined.arcs.layer == LAYERS.index("transit")
        tail = np.append(joined.tail, joined.tail + aboard)
        head = np.append(joined.head + aboard * rides, joined.head + aboard)
        return tail, head, np.tile(np.arange(len(rides)), 2)

    def graph(self, site_places: Ints) -> Graph:
        """From zones, then sites, to zones."""
        joined = self.joined
        sources, targets = np.append(joined.zone_sources, site_places), joined.zone_targets + joined.nodes
        return Graph(2 * joined.nodes, *self._edges, sources, targets, np.tile(joined.place, 2), stay=False)

    def served(self) -> Bools:
        """[places] Whether a leg that starts there can board and end at a zone."""
        joined, (tail, head, _) = self.joined, self._edges
        return reached(2 * joined.nodes, head, tail, joined.zone_targets + joined.nodes)[: len(joined.places)]
