"""How many would use each site were it large enough, and the range of its use when that is known only roughly.

The logarithm of a site's true demand is normal around the model's, with the site's `spread` as its standard deviation.
Use is the lesser of demand and the free spaces. All arrays are [N], in spaces or minutes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.loading import Loading
from aeq_transfer.equilibrium.model import Sites
from aeq_transfer.equilibrium.origin_block import OriginBlock

LOW, HIGH = 0.1, 0.9
"""The ends of every range that is reported."""
FEW_CARS = 10.0
"""Counts miss by a few vehicles whatever the demand. So they are compared, and ranges drawn, on ln(vehicles + this)."""


@dataclass(frozen=True)
class DemandCurve:
    """Each site's use as its own cost changes and all others stay, as if all its travellers were like their mean.

    They give the site a `share` of their trips through sites of its kind, and leave that kind at the rate `leaving`.
    Sites that overlap change together, as far as they are alike.
    """

    use: Floats
    share: Floats
    leaving: Floats
    scale: float

    @classmethod
    def of(cls, loading: Loading) -> "DemandCurve":
        model, sites = loading.model, loading.model.slices["sites"]
        squares, leaving = np.sum([each for part in loading.classes for each in part.each_block(_squared_shares)], 0)
        persons = np.maximum(loading.persons[sites], 1e-150)
        share = np.minimum(squares / persons * loading.overlap.pooled(persons) / persons, 1)
        rate = np.where(squares > 1e-300, leaving / np.maximum(squares, 1e-300), model.scales.transit)
        return cls(loading.flows[sites] / model.sites.persons_per_space, share, rate, model.scales.route)

    @property
    def elasticity(self) -> Floats:
        """The fall in the logarithm of use for a minute's more cost."""
        return self.scale * (1 - self.share) + self.leaving * self.share

    def log_change(self, minutes: Floats) -> Floats:
        """The change in the logarithm of use when `minutes` are added."""
        own = -self.scale * minutes
        with np.errstate(divide="ignore"):
            kind = np.logaddexp(np.log1p(-self.share), np.log(self.share) + own)
        return own + (self.leaving / self.scale - 1) * kind

    def demand(self, shadow_prices: Floats) -> Floats:
        """Use without the site's own shadow price."""
        return self.use * np.exp(np.minimum(self.log_change(-shadow_prices), 50))


def _squared_shares(block: OriginBlock) -> Floats:
    """[2, N] Over pairs, the square of each site's share times its kind's trips, and times their fall for a minute."""
    sums = np.zeros((2, len(block.model.sites.ids)))
    for number, choice in block.sites.items():
        minute, change = np.zeros((2, len(block.offer.options), choice.trips.size))
        minute[number] = 1
        for part in block.segments:
            trips = part.trips.ravel()
            part.modes.add_change(trips, np.zeros_like(trips), minute, part.modes.mean(minute), change)
        transfer = block.offer.options[number].transfer
        assert transfer is not None
        sums[0, transfer.sites] += choice.squared_shares(choice.trips)
        sums[1, transfer.sites] -= choice.squared_shares(change[number].reshape(block.shape))
    return sums


def _standard(demand: Floats, spaces: Floats, spread: Floats) -> Floats:
    """How many standard deviations the spaces are above the demand."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.nan_to_num((np.log(spaces) - np.log(demand)) / spread, nan=np.inf, posinf=np.inf, neginf=-np.inf)


def chance_of_filling(demand: Floats, spaces: Floats, spread: Floats) -> Floats:
    """It is also the derivative of `expected_use` in the spaces."""
    return scipy.special.ndtr(-_standard(demand, spaces, spread))


def expected_use(demand: Floats, spaces: Floats, spread: Floats) -> Floats:
    """The mean of the lesser of true demand and `spaces`, which are infinite at a drop-off."""
    above = _standard(demand, spaces, spread)
    below = demand * np.exp(spread**2 / 2 + scipy.special.log_ndtr(above - spread))
    return np.where(spaces > 0, below + np.where(np.isfinite(spaces), spaces, 0) * scipy.special.ndtr(-above), 0)


def free_spaces(sites: Sites, capacity: Floats) -> Floats:
    """Those that are free in the period. An open drop-off has no end of them."""
    return sites.room(capacity) / sites.persons_per_space


class Forecast(NamedTuple):
    """Spaces taken: their mean, and a range that is widened if need be to hold it."""

    expected_use: Floats
    use_low: Floats
    use_high: Floats

    @classmethod
    def of(cls, demand: Floats, spaces: Floats, spread: Floats) -> "Forecast":
        expected = expected_use(demand, spaces, spread)
        few = FEW_CARS * demand / (demand + 0.01)  # none where nobody can go
        ends = scipy.special.ndtri([[LOW], [HIGH]])
        low, high = np.clip((demand + few) * np.exp(spread * ends) - few, 0, spaces)
        return cls(expected, np.minimum(low, expected), np.maximum(high, expected))
