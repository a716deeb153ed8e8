"""Choice of mode, of destination and of whether to travel, by one segment of the population.

Mode arrays are [modes, origins, destinations], in minutes or persons.
"""

import numpy as np
from scipy.special import expit

from aeq_transfer.arrays import Floats, Ints, kernel
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.model import Model, Segment

BLOCK_PAIRS = 12_000
"""Origins are taken a few at a time, so that the many passes over their arrays stay in the processor's cache."""


class TripChoice:
    """`modes` are the positions in `mode_costs` of the modes open to the segment."""

    def __init__(self, model: Model, segment: Segment, modes: Ints, mode_costs: Floats, arrival_costs: Floats) -> None:
        self.modes, self.scales, self.segment, self.free = modes, model.scales, segment, model.demand.free
        zones, grows = model.zones, model.demand.grows
        self.cost, self.mode_shares = np.empty((zones, zones)), np.empty((len(modes), zones, zones))
        self.logsum, self.destination_shares = np.full(zones, np.inf), np.empty((zones if grows else 0, zones))
        pulls = arrival_costs - model.demand.log_attraction / self.scales.destination
        height = 1 + BLOCK_PAIRS // zones
        for rows in (slice(first, first + height) for first in range(0, zones, height)):
            self.cost[rows], self.mode_shares[:, rows] = logit(mode_costs[modes, rows], self.scales.mode, 0)
            if grows:
                choice = logit(self.cost[rows] + pulls, self.scales.destination, 1)
                self.logsum[rows], self.destination_shares[rows] = choice
        self._grow()
        self.arrivals = self.new_trips @ self.destination_shares if grows else np.zeros(zones)
        self.trips = np.empty((zones, zones))

    def _grow(self) -> None:
        segment, scale = self.segment, self.scales.growth
        self.elastic = np.isfinite(segment.threshold)
        keenness = scale * (np.where(self.elastic, segment.threshold, 0) - self.logsum)
        used = np.where(self.elastic, expit(keenness), np.isfinite(self.logsum))
        self.new_trips = segment.growth * used
        self.growth_slope = -scale * self.new_trips * (1 - used)
        given = -np.where(used > 0, self.logsum, 0)
        self.growth_surplus = segment.growth * np.where(self.elastic, np.logaddexp(0, keenness) / scale, given)

    @property
    def existing(self) -> Floats:
        """[origins, destinations] The segment's part of the existing trips that choose their mode."""
        return self.segment.share[:, None] * self.free

    def add_trips(self, by_mode: Floats) -> float:
        """Fill `trips`, and add them to `by_mode`. Gives the segment's expected cost."""
        demand = self.segment.share, self.free, self.new_trips, self.destination_shares
        cost = _add_trips(self.modes, self.mode_shares, self.cost, *demand, self.trips, by_mode)
        return cost - float(self.growth_surplus.sum())

    def add_change(
        self, cost_change: Floats, arrival_cost_change: Floats, growth_change: Floats, trips: Floats, arrivals: Floats
    ) -> Floats:
        """Add the change in trips by mode and in new arrivals. Gives [origins] the mean cost change of a new trip."""
        scales = self.scales.mode, self.scales.destination
        state = self.mode_shares, self.trips, self.destination_shares, self.new_trips, self.growth_slope
        return _add_change(
            self.modes, *scales, *state, cost_change, arrival_cost_change, growth_change, trips, arrivals
        )


@kernel
def _add_trips(
    modes: Ints,
    mode_shares: Floats,
    cost: Floats,
    share: Floats,
    free: Floats,
    new_trips: Floats,
    destination_shares: Floats,
    trips: Floats,
    by_mode: Floats,
) -> float:
    zones, total = len(trips), 0.0
    for origin in range(zones):
        row, spent = trips[origin], 0.0
        for zone in range(zones):
            row[zone] = share[origin] * free[origin, zone]
            spent += row[zone] * cost[origin, zone] if cost[origin, zone] < np.inf else 0.0
        total += spent
        if len(destination_shares):
            for zone in range(zones):
                row[zone] += new_trips[origin] * destination_shares[origin, zone]
        for option, mode in enumerate(modes):
            shares, out = mode_shares[option, origin], by_mode[mode, origin]
            for zone in range(zones):
                out[zone] += shares[zone] * row[zone]
    return total


@kernel
def _add_change(
    modes: Ints,
    mode_scale: float,
    destination_scale: float,
    mode_shares: Floats,
    trips: Floats,
    destination_shares: Floats,
    new_trips: Floats,
    growth_slope: Floats,
    cost_change: Floats,
    arrival_cost_change: Floats,
    growth_change: Floats,
    trip_change: Floats,
    arrival_change: Floats,
) -> Floats:
    zones = len(trips)
    logsum_change, mean, common = np.zeros(zones), np.empty(zones), np.empty(zones)
    for origin in range(zones):
        mean[:] = 0
        for option, mode in enumerate(modes):
            shares, change = mode_shares[option, origin], cost_change[mode, origin]
            for zone in range(zones):
                mean[zone] += shares[zone] * change[zone]
        row = trips[origin]
        for zone in range(zones):
            common[zone] = mode_scale * row[zone] * mean[zone]
        if len(destination_shares):
            shares, overall = destination_shares[origin], 0.0
            for zone in range(zones):
                mean[zone] += arrival_cost_change[zone]
                overall += shares[zone] * mean[zone]
            logsum_change[origin] = overall
            growth = growth_change[origin] + growth_slope[origin] * overall
            response = destination_scale * new_trips[origin]
            for zone in range(zones):
                added = shares[zone] * (growth - response * (mean[zone] - overall))
                arrival_change[zone] += added
                common[zone] += added
        for option, mode in enumerate(modes):
            shares, change, out = mode_shares[option, origin], cost_change[mode, origin], trip_change[mode, origin]
            for zone in range(zones):
                out[zone] += shares[zone] * (common[zone] - mode_scale * row[zone] * change[zone])
    return logsum_change
