"""In place of the surrogate where sites are not rationed by price: a solved design's gradient."""

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.design.surrogate.curves import Curves
from aeq_transfer.design.surrogate.model import Estimate

ENDLESS = 1e12


class Tangent:
    """Every space is taken to be used, and to gain `slope` [N]. Fees make no difference."""

    def __init__(self, capacity: Floats, slope: Floats, terms: SiteTerms) -> None:
        self.capacity, self.slope, self.terms, self.solves = capacity, slope * (capacity > 0), terms, 0
        self.solved_fee = terms.sites.fee
        none, demand = np.zeros(len(slope)), np.where(terms.sites.limited, ENDLESS, 1)
        self.curves = Curves(np.arange(len(slope)), demand, none, none, none, none, none, self.slope, none, 1.0)

    def rivals(self, site: int) -> Floats:
        return np.zeros(len(self.slope))

    def estimate(self, capacity: Floats, fee: Floats | None = None) -> Estimate:
        self.solves += 1
        gain = self.slope @ np.where(capacity > 0, capacity - self.capacity, 0)
        return Estimate(float(gain), self.terms.fees[:, 0] if fee is None else fee, capacity)

    def curve(self, capacity: Floats, site: int) -> Curves:
        return self.curves[[site]]
