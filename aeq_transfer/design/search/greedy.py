"""A first design: keep adding whatever gains most for its money."""

import heapq
from collections.abc import Callable

import numpy as np

from aeq_transfer.design.search.moves import opening_sizes
from aeq_transfer.design.space import Key, Space, key_of


def greedy_design(space: Space, gain_of: Callable[[Key], float], thrift: float = 1.0) -> Key:
    """Gains are divided by cost to the power `thrift`: 0 suits a design bound by its number of sites.

    An addition seldom gains more as others are made, so only the one at the head of the queue is valued afresh.
    """
    levels = space.least()
    queue = [(-np.inf, -1, site, level) for site in space.undecided.tolist() for level in opening_sizes(space, site)]
    additions, gain = 0, gain_of(key_of(levels))
    while queue:
        worth, valued_at, site, level = heapq.heappop(queue)
        larger = levels.copy()
        larger[site] = level
        if level <= levels[site] or not space.allows(larger):
            continue
        if valued_at < additions:
            cost = max((space.costs(larger) - space.costs(levels)).sum(), 1e-6)
            heapq.heappush(queue, ((gain - gain_of(key_of(larger))) / cost**thrift, additions, site, level))
        elif worth < 0:
            levels, additions, gain = larger, additions + 1, gain_of(key_of(larger))
    return key_of(levels)
