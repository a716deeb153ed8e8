"""A first design: keep adding whatever gains most for its money."""

import heapq
from collections.abc import Callable

from aeq_transfer.design.search.sizing import Sizes, SizeTables
from aeq_transfer.design.space import Key, key_of


def greedy_design(tables: SizeTables, has_time: Callable[[], bool], thrift: float = 1.0) -> Key:
    """Gains are divided by cost to the power `thrift`, so a lower one favours large sites.

    It is lazy: an addition seldom gains more as others are made, so only the head of the queue is valued afresh.
    """
    space, additions = tables.space, 0
    levels = space.least()
    spare = float(space.spare(levels))

    def entry(table: Sizes, valued_at: int) -> tuple[float, int, int, int]:
        ratio, level = table.best_step(space, levels[table.site], thrift, spare)
        return -ratio, table.site, level, valued_at

    queue = sorted(entry(table, -1) for table in tables.first_guesses.values())
    while queue and queue[0][0] < 0 and has_time():
        _, site, level, valued_at = heapq.heappop(queue)
        larger = levels.copy()
        larger[site] = levels[site] + 1
        if larger[site] > space.highest[site] or not space.allows(larger):
            continue
        larger[site] = level
        if valued_at == additions:
            if not (space.allows(larger) and tables.estimator(key_of(larger)) > tables.estimator(key_of(levels))):
                continue
            levels, additions, spare = larger, additions + 1, float(space.spare(larger))
        heapq.heappush(queue, entry(tables.in_design(levels, site), additions))
    return key_of(levels)
