"""A transit leg must make progress: it spares its travellers some of the walk from their origin to their destination.

That rules out riding away and back, walking away to ride back, and a token ride, all of which count as a boarding.
"""

from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats, in_blocks
from aeq_transfer.network.legs import LAYERS, Arcs
from aeq_transfer.network.timetable.search import search
from aeq_transfer.network.timetable.walks import Walks

LEAST_SAVING = 2.0
"""Minutes of walking. Less is the way between the two stops of one street corner."""


class Walking(NamedTuple):
    minutes: Floats
    """[arcs] Spent on foot."""
    most: Floats
    """[zones, origins] The most that a leg to each zone may walk."""


def walking_allowed(arcs: Arcs, access: Walks, egress: Walks, max_walk: float | None) -> Walking:
    minutes = np.where(arcs.layer == LAYERS.index("walk"), arcs.time, 0.0)
    web, seeds, targets = access.trees.web, access.trees.seeds, egress.trees.seeds.items
    edge_time, seed_time = minutes[access.edge_arc], np.where(access.seed_arc < 0, 0.0, minutes[access.seed_arc])
    limit = 2 * (max_walk or np.inf) + LEAST_SAVING
    most = np.empty((len(targets), len(seeds.first) - 1), np.float32)

    def walk_from(first: int, stop: int) -> None:
        for root in range(first, stop):
            own = slice(seeds.first[root], seeds.first[root + 1])
            most[:, root] = search(web, edge_time, 0.0, seeds.items[own], seed_time[own], limit).cost[targets]

    in_blocks(walk_from, most.shape[1])
    np.fill_diagonal(most, 0)
    return Walking(minutes, most - LEAST_SAVING)
