"""One layer of streets: car, bike or walk."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.arc_table import freeze, in_order
from aeq_transfer.network.legs import LAYERS, Arcs, Graph
from aeq_transfer.network.places import Places
from aeq_transfer.network.reach import piece_sizes, reached

_MAIN_SHARE = 0.25
_DISTRICT = 2000
"""Metres of arcs from which a separate piece of the network is a district, and no slip in the drawing."""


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
    def own(self) -> Bools:
        """[arcs] Those of this layer, as against the transit links that may be laid over walking."""
        return self.table["layer"].to_numpy() == LAYERS.index(self.layer)

    @cached_property
    def _pieces(self) -> tuple[Floats, bool]:
        return piece_sizes(self.tail, self.place[self.head], self.table["distance"].to_numpy(), ~self.places.blocked)

    @cached_property
    def main(self) -> Bools:
        """[places] The main network, without its islands, one-way dead ends and blocked centroids."""
        size = self._pieces[0]
        return (size > 0) & (size >= _MAIN_SHARE * size.max(initial=0))

    @cached_property
    def useful(self) -> Bools:
        """[places] The main network, and any separate district that has a zone, such as the far bank of a river."""
        zones = self.places.zones
        return self.main | (self._pieces[0] >= _DISTRICT) & (self.reached_from(zones) | self.leading_to(zones))

    @property
    def schematic(self) -> bool:
        """Whether the layer is a diagram of one-way movements and not a web of streets."""
        return not self._pieces[1]

    @cached_property
    def speed(self) -> float:
        """Metres a minute on the median metre of street, for the arcs that the model adds; NaN if nothing tells."""
        moving = self.table[self.own & (self.table["time"] > 0) & (self.table["distance"] > 0)]
        moving = moving[moving["access"]] if moving["access"].any() else moving
        if moving.empty:
            return np.nan
        metres = moving["distance"].to_numpy()
        return float(np.quantile(metres / moving["time"].to_numpy(), 0.5, weights=metres, method="inverted_cdf"))

    def between(self, chosen: Bools) -> Bools:
        """[arcs] Those between `chosen` places, or between one and a blocked centroid."""
        ends = self.table[["tail", "head"]].to_numpy()
        return (chosen | self.places.blocked)[ends].all(axis=1) & chosen[ends].any(axis=1)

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
