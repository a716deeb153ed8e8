"""Sites that serve the same trips at nearly the same cost count as one choice between them, not as several.

Each open site's weight is `m / (likeness @ m)`, with `m` at first its size. That is unchanged when a site is cut into
parts in one place. It is repeated with the weights for `m`, which leaves size to matter only among sites that are
nearly the same, so that empty spaces earn next to nothing. Of N sites, n are open.
"""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats

PASSES = 4


@dataclass(frozen=True)
class Overlap:
    legs: Floats
    """[N, N] From 1 to 0: how alike the legs to and from each site are to the row's own, for the row's travellers."""
    cost: Floats
    """[N] Minutes felt at the site, as far as they are known and not estimated. The fee comes on top."""
    minutes_per_fee: Floats
    """[N]"""
    scale: float

    def likeness(self, sites: np.ndarray, fee: Floats) -> Floats:
        """[n, n] Among some sites, at the fees [N]."""
        own = (self.cost + self.minutes_per_fee * fee)[sites]
        return self.legs[np.ix_(sites, sites)] * np.exp(-self.scale * np.abs(own[:, None] - own))


class OverlapCost:
    """`minutes` [N] is what overlap adds to each open site's cost, given each site's `room` [N] in persons."""

    def __init__(self, overlap: Overlap | None, room: Floats, fee: Floats) -> None:
        self.open, self.room, self.minutes = np.flatnonzero(room > 0), room, np.zeros(len(room))
        self.passes: list[tuple[Floats, Floats]] = []
        self.scale, self.likeness = 1.0, np.zeros((0, 0))
        if overlap is None:
            return
        self.scale, self.likeness = overlap.scale, overlap.likeness(self.open, fee)
        weights = np.where(np.isfinite(room), room, 1)[self.open]
        for _ in range(PASSES):
            self.passes.append((weights, total := self.likeness @ weights))
            weights = weights / total
        self.minutes[self.open] = -np.log(weights) / self.scale

    def pooled(self, amounts: Floats) -> Floats:
        """[N] Each open site's amount, with those of the others as far as they are like it."""
        pooled = amounts.copy()
        if self.passes:
            pooled[self.open] = self.likeness @ amounts[self.open]
        return pooled

    def change(self, room_change: Floats) -> Floats:
        """[N] The change in `minutes` for a small change in room."""
        minutes, relative = np.zeros(len(self.room)), room_change[self.open] / self.room[self.open]
        for weights, total in self.passes:
            relative = relative - self.likeness @ (weights * relative) / total
            minutes[self.open] = -relative / self.scale
        return minutes

    def gradient(self, per_minute: Floats) -> Floats:
        """[N] A measure's derivative in room, from its derivative in `minutes`. The transpose of `change`."""
        per_person, pull = np.zeros(len(self.room)), -per_minute[self.open] / self.scale
        for weights, total in reversed(self.passes):
            pull = pull - weights * ((pull / total) @ self.likeness)
            per_person[self.open] = pull / self.room[self.open]
        return per_person
