"""Choice of mode, of destination and of whether to travel, by one segment of the people in a block of origins.

Arrays are [origins], [origins, zones] or [alternatives, origins, zones], in minutes or persons.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.mode_choice import ModeChoice
from aeq_transfer.equilibrium.model import Segment


@dataclass(frozen=True)
class Growth:
    """A segment's new trips from some `origins`, given the `logsum` over their destinations."""

    segment: Segment
    logsum: Floats
    scale: float
    origins: slice

    @cached_property
    def elastic(self) -> np.ndarray:
        return np.isfinite(self.segment.threshold[self.origins])

    @cached_property
    def _keenness(self) -> Floats:
        return self.scale * (np.where(self.elastic, self.segment.threshold[self.origins], 0) - self.logsum)

    @cached_property
    def _used(self) -> Floats:
        return np.where(self.elastic, np.exp(-np.logaddexp(0, -self._keenness)), np.isfinite(self.logsum))

    @cached_property
    def new_trips(self) -> Floats:
        return self.segment.growth[self.origins] * self._used

    @property
    def slope(self) -> Floats:
        """New trips for a minute's more logsum."""
        return -self.scale * self.new_trips * (1 - self._used)

    @property
    def surplus(self) -> Floats:
        given = -np.where(self._used > 0, self.logsum, 0)
        elastic = np.logaddexp(0, self._keenness) / self.scale
        return self.segment.growth[self.origins] * np.where(self.elastic, elastic, given)


class TripChoice:
    """`existing` are the segment's trips, and `pulls` [zones] the destinations' costs if it makes new ones."""

    def __init__(
        self, segment: Segment, origins: slice, modes: ModeChoice, existing: Floats, pulls: Floats | None
    ) -> None:
        self.modes, self.scales, self.trips = modes, modes.scales, existing
        self.cost = modes.cost.reshape(existing.shape)
        self.expected_cost = float(np.vdot(existing, np.where(np.isinf(self.cost), 0, self.cost)))
        logsum, self.destination_shares = np.full(len(existing), np.inf), None
        if pulls is not None:
            logsum, self.destination_shares = logit(self.cost + pulls, self.scales.destination, 1)
        self.growth = Growth(segment, logsum, self.scales.growth, origins)
        self.new_trips, self.growth_slope = self.growth.new_trips, self.growth.slope
        self.arrivals = np.zeros(existing.shape[1])
        if self.destination_shares is not None:
            self.arrivals = self.new_trips @ self.destination_shares
            self.trips = existing + self.new_trips[:, None] * self.destination_shares
            self.expected_cost -= float(self.growth.surplus.sum())

    def load(self, by_mode: Floats) -> None:
        self.modes.load(self.trips.ravel(), flat(by_mode))

    def mean(self, values: Floats) -> Floats:
        """[origins, zones] The mean over a pair's travellers of values by alternative."""
        return self.modes.mean(flat(values)).reshape(self.trips.shape)

    def add_change(
        self, cost_change: Floats, arrival_cost_change: Floats, growth_change: Floats, by_mode: Floats, arrivals: Floats
    ) -> Floats:
        """Add the change in trips by mode and in new arrivals. Gives [origins] the mean cost change of a new trip."""
        mean, overall = self.mean(cost_change), np.zeros(len(self.trips))
        if (shares := self.destination_shares) is None:
            added = np.zeros_like(mean)
        else:
            added = mean + arrival_cost_change
            overall = np.einsum("ij,ij->i", shares, added)
            response = self.scales.destination * self.new_trips
            added *= -response[:, None]
            added += (growth_change + (self.growth_slope + response) * overall)[:, None]
            added *= shares
            arrivals += added.sum(0)
        self.modes.add_change(self.trips.ravel(), added.ravel(), flat(cost_change), mean.ravel(), flat(by_mode))
        return overall


def flat(by_mode: Floats) -> Floats:
    """[alternatives, origins, zones] as [alternatives, pairs], sharing its memory."""
    alternatives, origins, zones = by_mode.shape
    return by_mode.reshape(alternatives, origins * zones)
