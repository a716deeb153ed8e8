"""The course of each link in metres, and the nearest point on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from aeq_transfer.arrays import Bools, Floats, Ints

_AT_NODE = 0.05
"""Metres from the end of a link within which a point is at its node. Coordinates are seldom written more finely."""


@dataclass(frozen=True)
class LinkShapes:
    """Straight stretches, each running the way of its link from a to b. All arrays but `metres` are [stretches]."""

    link: Ints
    start: Floats
    step: Floats
    """[stretches, 2] From its start to its end."""
    before: Floats
    """Metres along the link to its start."""
    metres: Floats
    """[links] Length as drawn."""

    @classmethod
    def of(cls, xy: Floats, link: Ints, a_xy: Floats, b_xy: Floats) -> "LinkShapes":
        """From the corners `xy` of each `link` in turn. A link with none runs straight between its nodes."""
        count = np.bincount(link, minlength=len(a_xy))
        bare, drawn = np.flatnonzero(count < 2), np.flatnonzero(count >= 2)
        first, last = xy[(np.cumsum(count) - count)[drawn]], xy[np.cumsum(count)[drawn] - 1]
        a, b, backwards = a_xy[drawn], b_xy[drawn], np.zeros(len(count), dtype=bool)
        backwards[drawn] = _lengths(first - b) + _lengths(last - a) < _lengths(first - a) + _lengths(last - b)
        order = np.lexsort((np.where(backwards[link], -1, 1) * np.arange(len(link)), link))
        xy, inner = xy[order], np.flatnonzero(link[1:] == link[:-1])
        link = np.append(link[inner], bare)
        start, end = np.vstack([xy[inner], a_xy[bare]]), np.vstack([xy[inner + 1], b_xy[bare]])
        known = np.isfinite(start + end).all(axis=1)
        link, start, end = link[known], start[known], end[known]
        lengths = _lengths(end - start)
        before = pd.Series(lengths).groupby(link).cumsum().to_numpy() - lengths
        return cls(link, start, end - start, before, np.bincount(link, lengths, len(count)).astype(float))

    @cached_property
    def _lines(self) -> np.ndarray:
        return shapely.linestrings(np.stack([self.start, self.start + self.step], axis=1))

    def near(self, xy: Floats, among: Bools, slack: float) -> pd.DataFrame:
        """The nearest points to each of `xy` on the links that `among` allows, and others up to `slack` metres farther.

        A row has the `point`, the `link`, the share of it `at` which the foot lies, the foot's `x` and `y`, the
        `metres` to it, and the link's heading there as `east` and `north`.
        """
        allowed, known = np.flatnonzero(among[self.link]), np.flatnonzero(np.isfinite(xy).all(axis=1))
        tree, points = shapely.STRtree(self._lines[allowed] if len(known) else []), shapely.points(xy[known])
        (found, _), least = tree.query_nearest(points, all_matches=False, return_distance=True)
        # A box, since GEOS' own test of distance passes over stretches of no length.
        corner = (least + slack)[:, None]
        point, stretch = tree.query(shapely.box(*(xy[known[found]] - corner).T, *(xy[known[found]] + corner).T))
        limit, point, stretch = corner[point, 0], known[found[point]], allowed[stretch]
        link, start, length = self.link[stretch], self.start[stretch], _lengths(self.step[stretch])
        heading = self.step[stretch] / np.maximum(length, 1e-9)[:, None]
        along = np.clip(((xy[point] - start) * heading).sum(axis=1), 0, length)
        foot, along, whole = start + along[:, None] * heading, self.before[stretch] + along, self.metres[link]
        at = np.select([along < _AT_NODE, along > whole - _AT_NODE], [0.0, 1.0], along / np.maximum(whole, 1e-9))
        columns = {"point": point, "link": link, "at": at, "x": foot[:, 0], "y": foot[:, 1]}
        feet = pd.DataFrame(columns | {"metres": _lengths(xy[point] - foot), "east": heading[:, 0]})
        return feet.assign(north=heading[:, 1])[feet["metres"] <= limit]

    def corners(self, link: int, start: float, end: float) -> Floats:
        """[corners, 2] The course of a link between two shares of its length."""
        own = np.flatnonzero(self.link == link)
        along = np.append(self.before[own], self.metres[link])
        xy = np.vstack([self.start[own], self.start[own[-1]] + self.step[own[-1]]])
        start, end = start * along[-1], end * along[-1]
        wanted = [start, *along[(along > start) & (along < end)], end]
        return np.column_stack([np.interp(wanted, along, axis) for axis in xy.T])


def _lengths(steps: Floats) -> Floats:
    return np.hypot(steps[:, 0], steps[:, 1])
