"""What a design is worth at its sites themselves: their fees, and the doubt about their demand.

An equilibrium fills a site to the lesser of its demand and its spaces. Where true demand has a spread, the mean of
that is what a planner can expect. The allowance values the difference, so that sites are sized for their expected gain.
"""

from dataclasses import dataclass

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.equilibrium.model import Model, Sites
from aeq_transfer.equilibrium.site_demand import DemandCurve, expected_use
from aeq_transfer.equilibrium.solution import Equilibrium


def minutes_per_fee(model: Model) -> Floats:
    """[N] Minutes that the mean traveller feels for a fee of 1."""
    sites, classes = model.with_sites(fee=np.ones(len(model.sites.ids))).sites, model.demand.classes
    minutes = [each.minutes_per_money * each.fees(sites) for each in classes]
    return np.average(minutes, 0, [each.ends(1).sum() + 1e-9 for each in classes])


@dataclass(frozen=True)
class SiteTerms:
    """Arrays are [N], and values are in units of the fitness."""

    sites: Sites
    """With today's fees."""
    today: Floats
    fees: Floats
    """[N, options] Those that each site may charge."""
    minutes_per_fee: Floats
    revenue_value: float
    """Of a unit of money taken in the period."""
    space_value: Floats | None = None
    """Of a space taken, without its fee. None for no allowance."""

    @classmethod
    def of(
        cls,
        model: Model,
        today: Floats,
        revenue_value: float,
        fees: Floats | None = None,
        space_value: Floats | None = None,
    ) -> "SiteTerms":
        fees = model.sites.fee[:, None] if fees is None else fees
        return cls(model.sites, today, fees, minutes_per_fee(model), revenue_value, space_value)

    def spaces(self, at: Ints, capacity: Floats) -> Floats:
        """Those that are free in the period. An open drop-off has no end of them."""
        free = np.maximum(capacity - self.sites.occupied[at], 0)
        return np.where(self.sites.limited[at], free, np.where(capacity > 0, np.inf, 0))

    def allowance(
        self, at: Ints, curve: DemandCurve, prices: Floats, solved_fee: Floats, capacity: Floats, fee: Floats
    ) -> Floats:
        """The expected gain over today at some sites, less the gain at their modelled demand."""
        if self.space_value is None:
            return np.zeros(np.shape(at))

        def excess(capacity: Floats, fee: Floats, value: Floats = self.space_value[at]) -> Floats:
            demand, spaces = (
                curve.demand(prices + self.minutes_per_fee[at] * (solved_fee - fee)),
                self.spaces(at, capacity),
            )
            added = expected_use(demand, spaces, self.sites.spread[at]) - np.minimum(demand, spaces)
            return (value + self.revenue_value * fee) * added

        return excess(capacity, fee) - excess(self.today[at], self.sites.fee[at])

    def total_allowance(self, solved: Equilibrium) -> float:
        fee, every = solved.model.sites.fee, np.arange(len(self.today))
        if self.space_value is None or ((solved.capacity == self.today) & (fee == self.sites.fee)).all():
            return 0.0
        curve = solved.demand_curve
        return float(self.allowance(every, curve, solved.site_prices, fee, solved.capacity, fee).sum())
