"""The neighbours of a design: one site resized, opened or closed, or money and places swapped between two."""

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.space import Key, Solution, Space, key_of

SIZES_TO_OPEN = 4


def opening_sizes(space: Space, site: int) -> list[int]:
    """A few levels, spread from a site's smallest addition to its largest."""
    first, last = space.kept[site] + 1, space.highest[site]
    return sorted({round(level) for level in np.geomspace(first, last, SIZES_TO_OPEN)}) if last >= first else []


def _other_levels(space: Space, levels: Ints, site: int) -> list[int]:
    """Strides grow threefold, so that a wide range of sizes is crossed in few moves."""
    level, lowest, highest = int(levels[site]), int(space.lowest[site]), int(space.highest[site])
    others = {lowest, int(space.unbuilt[site]), highest}
    if level <= space.kept[site]:
        others.update(opening_sizes(space, site))
    else:
        strides = [1, 2, *(3**power for power in range(1, 26) if 3**power < highest)]
        others.update(min(max(level + way * stride, lowest), highest) for stride in strides for way in (-1, 1))
    return sorted(others - {level})


def _with_each(levels: Ints, changed: Ints, sites: Ints) -> Ints:
    """[sites, N] `levels` with each of `sites` in turn taken from `changed`."""
    return np.where(np.arange(len(levels)) == sites[:, None], changed, levels)


def neighbours(space: Space, levels: Ints) -> list[Key]:
    found = [levels[None]]
    for site in space.undecided.tolist():
        for level in _other_levels(space, levels, site):
            moved = levels.copy()
            moved[site] = level
            found.append(moved[None])
            # Another site takes all the money that this frees, or gives up what this lacks.
            balanced = space.level_for(space.costs(moved) + space.spare(moved))
            others = space.undecided[space.undecided != site]
            if level < levels[site]:
                wanted = (balanced > moved) & ((moved > space.kept) | (level <= space.kept[site]))
                found.append(_with_each(moved, balanced, others[wanted[others]]))
            elif not space.allows(moved):
                giving = others[moved[others] > space.lowest[others]]
                found.append(_with_each(moved, np.minimum(balanced, moved), giving))
                if np.count_nonzero(moved) > space.max_sites:
                    found.append(_with_each(moved, space.lowest, giving))
    designs = np.concatenate(found)
    return list(dict.fromkeys(map(key_of, designs[space.allows(designs)])))[1:]


def other_fees(space: Space, solution: Solution) -> list[Solution]:
    """The design with one site's fee a step higher or lower, or back at its first."""
    levels, fee, moves = np.array(solution.key), space.fee_of(solution), []
    for site in np.flatnonzero(space.has_fees & (levels > 0)):
        options = np.unique(space.fees[site])
        here = int(np.searchsorted(options, fee[site]))
        for money in (*options[max(here - 1, 0) : here + 2], space.fees[site, 0]):
            moves.append(space.solution(levels, np.where(np.arange(len(fee)) == site, money, fee)))
    return moves


def typical_sizes(space: Space, occupied: Floats) -> Floats:
    """[N] A middling size for each site, with room beyond the spaces that are `occupied`."""
    return space.capacity(np.maximum((space.highest + 1) // 2, space.level_holding(occupied + 1)))


def combined(space: Space, levels: Ints, moves: list[Key]) -> list[Key]:
    """The first two of `moves` that touch different sites made together, then the first three, and so on."""
    designs = [levels]
    for move in map(np.array, moves):
        touched = move != levels
        together = np.where(touched, move, designs[-1])
        if (designs[-1] == levels)[touched].all() and space.allows(together):
            designs.append(together)
    return [key_of(design) for design in designs[2:]]


def trimmed(space: Space, levels: Ints, taken: Floats) -> Ints:
    """The design without the spaces that stand empty, given those `taken` [N]."""
    return np.minimum(levels, np.maximum(space.level_holding(taken), space.unbuilt))
