"""What each of some sites would gain at other sizes and fees, if its users stayed as they are on average."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.equilibrium.site_demand import DemandCurve


@dataclass(frozen=True)
class Curves:
    """Arrays are [n], and describe the sites at one size and fee."""

    sites: Ints
    use: Floats
    share: Floats
    """As in `DemandCurve`. So is `leaving`."""
    leaving: Floats
    prices: Floats
    waits: Floats
    fee: Floats
    value: Floats
    """Of one more space taken, without its fee."""
    damping: Floats
    """The share of a change in its cost that a site feels, once full neighbours have changed their prices too."""
    scale: float

    @classmethod
    def of(cls, columns: Iterable[Any], scale: float) -> "Curves":
        """From flat copies of the arrays, in the order of the fields."""
        arguments: list[Any] = [*(np.array(column).ravel() for column in columns), scale]
        return cls(*arguments)

    @property
    def demand_curve(self) -> DemandCurve:
        return DemandCurve(self.use, self.share, self.leaving, self.scale)

    @property
    def demand(self) -> Floats:
        """Spaces wanted if there were no wait."""
        return self.demand_curve.demand(self.damping * self.waits)

    def _arrays(self) -> dict[str, Floats]:
        return {field.name: getattr(self, field.name) for field in fields(self)[:-1]}

    def __getitem__(self, index: object) -> "Curves":
        return replace(self, **{name: array[index] for name, array in self._arrays().items()})  # type: ignore[call-overload]

    def put(self, other: "Curves") -> None:
        """Into curves of all N sites, those of some."""
        for name, array in self._arrays().items():
            array[other.sites] = getattr(other, name)

    def at(self, capacity: Floats, terms: SiteTerms) -> tuple[Floats, Floats, Floats]:
        """[n, sizes] The gain at each size with its best fee, up to a constant for each site; that fee; and the use."""
        own, sites, capacity = self[:, None, None], terms.sites, capacity[..., None]
        at, fees = own.sites, terms.fees[self.sites, None]
        taken = (sites.occupied[at] + own.use) / np.maximum(capacity, 1e-9)
        search = sites.search_time[at] * sites.limited[at] * np.minimum(taken, 1) ** sites.search_power
        saved = own.waits - search - terms.minutes_per_fee[at] * (fees - own.fee)
        use = np.minimum(own.demand_curve.demand(own.damping * saved), terms.spaces(at, capacity))
        gain = (own.value + terms.revenue_value * fees) * use
        gain += terms.allowance(at, own.demand_curve, own.prices, own.fee, capacity, fees)
        best = gain.argmax(2)[..., None]
        chosen = (np.take_along_axis(np.broadcast_to(each, gain.shape), best, 2)[..., 0] for each in (gain, fees, use))
        return next(chosen), next(chosen), next(chosen)
