"""One layer of streets: car, bike or walk."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.arc_table import freeze, in_order
from aeq_transfer.network.legs import Arcs, Graph
from aeq_transfer.network.places import Places
from aeq_transfer.network.reach import main_network, reached


@dataclass(frozen=True)
class Streets:
    """A layer's arcs as a graph in which edge i is arc i.

    The first `len(places)` nodes are the places. Each blocked centroid has a second node after those, at which the
    edges into it end, so that no path can pass through.
    """

    layer: str
    places: Places
    table: pd.DataFrame
    """The arcs, as `arc_table` describes them."""
    vdf: str

    @cached_property
    def arcs(self) -> Arcs:
        return freeze(self.table, self.vdf)

    @cached_property
    def place(self) -> Ints:
        """[nodes] The place of each node."""
        return np.append(np.arange(len(self.places)), np.flatnonzero(self.places.blocked))

    @property
    def nodes(self) -> int:
        return len(self.place)

    @cached_property
    def entry(self) -> Ints:
        """[places] The node at which paths to each place end."""
        blocked = self.places.blocked
        return np.where(blocked, len(blocked) + np.cumsum(blocked) - 1, np.arange(len(blocked)))

    @cached_property
    def tail(self) -> Ints:
        return self.table["tail"].to_numpy(copy=True)

    @cached_property
    def head(self) -> Ints:
        return self.entry[self.table["head"].to_numpy()]

    @property
    def zone_sources(self) -> Ints:
        return self.places.zones

    @property
    def zone_targets(self) -> Ints:
        return self.entry[self.places.zones]

    @cached_property
    def _main(self) -> tuple[Bools, bool]:
        return main_network(self.tail, self.place[self.head], ~self.places.blocked)

    @property
    def main(self) -> Bools:
        """[places] The main network, without its islands, one-way dead ends and blocked centroids."""
        return self._main[0]

    @property
    def schematic(self) -> bool:
        """Whether the layer is a diagram of one-way movements and not a web of streets."""
        return not self._main[1]

    @cached_property
    def speed(self) -> float:
        """Metres a minute on a typical arc, for the arcs that the model adds; NaN if there is none to go by."""
        moving = self.table[(self.table["time"] > 0) & (self.table["distance"] > 0)]
        return float((moving["distance"] / moving["time"]).median())

    def snap(self, xy: Floats) -> tuple[Ints, Floats]:
        """The nearest node of the main network to each of `xy`, and the metres to it; -1 and infinity if none."""
        return self.places.nearest(xy, self.main)

    def reached_from(self, starts: Ints) -> Bools:
        """[places] Whether a path from one of the places `starts` ends there."""
        return reached(self.nodes, self.tail, self.head, starts)[self.entry]

    def leading_to(self, ends: Ints) -> Bools:
        """[places] Whether a path from there ends at one of the places `ends`."""
        return reached(self.nodes, self.head, self.tail, self.entry[ends])[: len(self.places)]

    def touches_zones(self) -> Bools:
        """[zones] Those with an arc in this layer."""
        return np.isin(self.places.zones, self.table[["tail", "head"]])

    def stranded(self) -> tuple[Bools, Bools]:
        """[zones] Those from which the main network cannot be reached, and those that cannot be reached from it."""
        main, zones = np.flatnonzero(self.main), self.places.zones
        return ~self.leading_to(main)[zones], ~self.reached_from(main)[zones]

    def graph(self) -> Graph:
        """The graph of trips from zone to zone."""
        arc = np.arange(len(self.table))
        return Graph(self.nodes, self.tail, self.head, arc, self.zone_sources, self.zone_targets, self.place)

    def with_arcs(self, added: pd.DataFrame) -> "Streets":
        return replace(self, table=in_order(self.table, added))
