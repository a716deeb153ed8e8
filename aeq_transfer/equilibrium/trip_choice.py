"""Choice of mode, of destination and of whether to travel, by one segment of the population.

Mode arrays are [modes, origins, destinations], in minutes or persons.
"""

import numpy as np
from scipy.special import expit

from aeq_transfer.arrays import Floats, Ints, kernel
from aeq_transfer.equilibrium.logit import logit
from aeq_transfer.equilibrium.model import Model, Segment


class TripChoice:
    """`modes` are the positions in `mode_costs` of the modes open to the segment."""

    def __init__(self, model: Model, segment: Segment, modes: Ints, mode_costs: Floats, arrival_costs: Floats) -> None:
        self.modes, self.scales, self.segment = modes, model.scales, segment
        self.cost, self.mode_shares = logit(mode_costs[modes], self.scales.mode, 0)
        self.existing = segment.share[:, None] * model.demand.free
        self.elastic = np.isfinite(segment.threshold)
        self.trips = self.existing
        zones = len(self.cost)
        self.logsum, self.destination_shares = np.full(zones, np.inf), np.zeros((0, zones))
        if model.demand.grows:
            pulls = arrival_costs - model.demand.log_attraction / self.scales.destination
            self.logsum, self.destination_shares = logit(self.cost + pulls, self.scales.destination, 1)
        keenness = self.scales.growth * (np.where(self.elastic, segment.threshold, 0) - self.logsum)
        used = np.where(self.elastic, expit(keenness), np.isfinite(self.logsum))
        self.new_trips = segment.growth * used
        self.growth_slope = -self.scales.growth * self.new_trips * (1 - used)
        self.growth_surplus = segment.growth * np.where(
            self.elastic, np.logaddexp(0, keenness) / self.scales.growth, -np.where(used > 0, self.logsum, 0)
        )
        self.arrivals = np.zeros(zones)
        if model.demand.grows:
            self.arrivals = self.new_trips @ self.destination_shares
            self.trips = self.existing + self.new_trips[:, None] * self.destination_shares

    def add_trips(self, trips: Floats) -> None:
        _add_trips(self.modes, self.mode_shares, self.trips, trips)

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
def _add_trips(modes: Ints, shares: Floats, trips: Floats, by_mode: Floats) -> None:
    for option, mode in enumerate(modes):
        for origin in range(len(trips)):
            for destination in range(len(trips)):
                by_mode[mode, origin, destination] += shares[option, origin, destination] * trips[origin, destination]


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
