"""Least costs, and route sets that are merged from shortest-path trees. Both are kept in the cache."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Floats, Ints, in_order
from aeq_transfer.cache import kept
from aeq_transfer.network.legs import Graph, Router, RouteSet
from aeq_transfer.network.routing.best_routes import Edges, best_routes
from aeq_transfer.network.routing.hierarchy import Prices
from aeq_transfer.network.routing.searches import Searches
from aeq_transfer.network.routing.trees import Planting, RouteTrees, Trees, plant


class PathRouter(Router):
    """`size` [arcs] measures how routes overlap.

    Routes to zones grow from their origins. Those to a site grow backwards from it, and so leave the others alone.
    """

    def __init__(self, graph: Graph, size: Floats) -> None:
        self.graph, self.size = graph, np.asarray(size, float)

    @cached_property
    def searches(self) -> Searches:
        return Searches(self.graph, self.size)

    def assign(self, costs: Floats, trips: Floats | None = None) -> tuple[Floats, Floats]:
        searches, edge_costs = self.searches, self.searches.edge_costs(costs)
        if trips is not None:
            least = searches.empty_costs()
            return least, searches.from_origins(edge_costs, least, trips)

        def between_zones() -> Floats:
            searches.from_origins(edge_costs, least := searches.empty_costs())
            return least[:, : len(searches.chains.targets)].astype(np.float32)

        least = kept("costs", (self._between_zones, edge_costs[: searches.count]), between_zones)
        return np.hstack([least, searches.to_sites(edge_costs)]), np.zeros(len(costs))

    def load(self, costs: Floats, trips: Floats) -> Floats:
        return self.searches.from_origins(self.searches.edge_costs(costs), None, trips)

    def to_sites(self, costs: Floats) -> Floats:
        """[origins, sites] The last columns of the least costs."""
        return self.searches.to_sites(self.searches.edge_costs(costs))

    def routes(self, rounds: list[Floats], most: int, allowed: Ints | None = None) -> RouteSet:
        """A pair that is `allowed` [origins, zones] 0 gets no route, and one allowed 1 only the last round's best."""
        searches, chains, count = self.searches, self.searches.chains, self.searches.count
        costs = [searches.edge_costs(each) for each in rounds]
        size = (chains.arcs @ self.size).astype(np.float32).astype(float)
        growth = _Growth(searches, costs, size, most, allowed)
        key = self._between_zones, most, chains.street[:count], size[:count], [each[:count] for each in costs], allowed
        zones, sites = kept("routes", key, lambda: growth.planting(backwards=False)), None
        if len(chains.site):
            ways = self._between_zones, most, chains.street, size, costs, (searches.sites, chains.site, chains.tail)
            sites = kept("site-routes", ways, lambda: growth.planting(backwards=True))
        return RouteTrees.of((len(self.graph.sources), len(self.graph.targets)), chains.arcs, zones, sites)

    @property
    def _between_zones(self) -> tuple[object, ...]:
        """What paths between zones depend on, apart from costs."""
        chains = self.searches.chains
        return self.searches.layout, chains.sources, chains.targets, chains.home, self.graph.stay


@dataclass(frozen=True)
class _Growth:
    searches: Searches
    costs: list[Floats]
    """[edges] In each round."""
    size: Floats
    most: int
    allowed: Ints | None

    def planting(self, backwards: bool) -> Planting:
        """From the origins, or `backwards` from the sites."""
        searches = self.searches
        roots = searches.sites if backwards else len(searches.chains.sources)
        prices = list(in_order(lambda costs: searches.hierarchy.priced(costs[: searches.count]), self.costs))

        def trees_of(some: Ints) -> list[Trees]:
            batches = [some[lanes] for lanes in searches.hierarchy.batches(len(some))]
            return list(in_order(lambda batch: self._trees(batch, prices, backwards), batches))

        return plant(trees_of, roots)

    def _trees(self, roots: Ints, prices: list[Prices], backwards: bool) -> Trees:
        """A site is the node after the last junction."""
        searches, chains, hierarchy = self.searches, self.searches.chains, self.searches.hierarchy
        star = searches.backwards if backwards else searches.forwards
        last_edges = np.empty((len(prices), len(roots), chains.junctions + 1), np.int32)
        origins = None if backwards else searches.origin_seeds(roots)
        for price, costs, out in zip(prices, self.costs, last_edges, strict=True):
            seeds = origins or searches.site_seeds(roots, costs)
            hierarchy.last_edges(star, price.costs, seeds, hierarchy.least(price, seeds, len(roots), backwards), out)
        if backwards:
            tail = np.append(chains.head, np.full(len(chains.site), chains.junctions))
            sources, ends = np.full(len(roots), chains.junctions), np.tile(chains.sources, (len(roots), 1))
        else:
            tail, sources, ends = chains.tail, chains.sources[roots], searches.ends(roots)
        first_round = np.zeros(ends.shape, np.uint32)
        if self.allowed is not None and not backwards:
            ends[self.allowed[roots] == 0], first_round[self.allowed[roots] == 1] = -1, len(prices) - 1
        edges = Edges(tail.astype(np.uint32), chains.street, self.costs[-1], self.size)
        return best_routes(edges, last_edges, np.maximum(sources, 0), ends, first_round, self.most)
