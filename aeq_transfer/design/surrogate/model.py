"""The search's surrogate: a design's gain over a solved one, in milliseconds whatever the size of the region.

Link costs are held at those of the solved design, and each trip is valued by that design's adjoint, so relief of
congestion counts to first order. The sites that differ from it fall into clusters that hardly compete with one another.
Each cluster is solved with its own neighbours on its own trips, and remembered, and the clusters' gains are added up.
"""

from collections import OrderedDict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.design.surrogate.catchments import Catchments
from aeq_transfer.design.surrogate.curves import Curves
from aeq_transfer.design.surrogate.neighbourhood import ALIKE, LocalEstimate, Neighbourhood
from aeq_transfer.design.surrogate.sample import Sample

FEW_SITES = 8
"""So few are always solved together."""
LARGEST_CLUSTER = 12
NEARLY_FULL = 0.7
KEPT_GROUPS = 72_000
"""For each of their sites, in all the neighbourhoods that are kept."""

Cluster = tuple[int, ...]


@dataclass(frozen=True)
class Accuracy:
    groups: int
    """In the whole sample."""
    site_groups: int
    neighbours: int
    """The most that respond to each changed site."""
    rivalry: float
    """Sites that share fewer of their users than this are taken not to compete."""
    precision: float


QUICK = Accuracy(groups=24_000, site_groups=400, neighbours=3, rivalry=0.08, precision=0.05)
CAREFUL = Accuracy(groups=200_000, site_groups=3000, neighbours=6, rivalry=0.02, precision=0.02)


class Estimate(NamedTuple):
    gain: float
    fee: Floats
    """[N], as is `use`."""
    use: Floats


class Surrogate:
    """`curves` are those of all N sites, each with the others as they were solved."""

    def __init__(self, sample: Sample, terms: SiteTerms, curves: Curves, accuracy: Accuracy) -> None:
        self.sample, self.terms, self.curves, self.accuracy = sample, terms, curves, accuracy
        self.catchments, self.state = Catchments(sample, accuracy.site_groups), sample.state
        self.capacity, self.solved_fee, every = self.state.capacity, sample.sites.fee, np.arange(len(self.state.kind))
        spaces, self.has_fees = terms.spaces(every, self.capacity), np.ptp(terms.fees, axis=1) > 0
        self.is_open, self.offered = (spaces > 0) & (self.state.kind >= 0), self.state.kind >= 0
        self.responds = (self.state.use > NEARLY_FULL * spaces) | (self.state.waits > 0) | self.has_fees
        self.responds |= self.capacity != terms.today
        self._neighbourhoods: OrderedDict[Cluster, Neighbourhood] = OrderedDict()
        self._known: dict[tuple[Cluster, bytes], LocalEstimate] = {}
        self._retuned: tuple[Floats, Floats] | None = None

    @property
    def solves(self) -> int:
        """Clusters solved so far, which measures the time spent."""
        return len(self._known)

    def rivals(self, site: int) -> Floats:
        return self.catchments.rivals(site)

    def estimate(self, capacity: Floats, fee: Floats | None = None) -> Estimate:
        """With no `fee` [N], at the best fees that the sites may charge."""
        solved_fee, use = self.sample.sites.fee, self.state.use.copy()
        gains, fees = self._best_fees() if fee is None else (np.zeros(len(use)), fee)
        gain, fees = float(gains.sum()), fees.copy()
        changed = (capacity != self.capacity) | (fee is not None and fee != solved_fee)
        for cluster in self._clusters(changed):
            local_gain, curves = self._solve(cluster, capacity, fee)
            gain += local_gain - gains[curves.sites].sum()
            own = [site in cluster or not changed[site] for site in curves.sites.tolist()]
            use[curves.sites[own]], fees[curves.sites[own]] = curves.use[own], curves.fee[own]
        return Estimate(gain, np.where(capacity > 0, fees, self.terms.sites.fee), use)

    def curve(self, capacity: Floats, site: int) -> Curves:
        """Of one open site in a design."""
        changed = capacity != self.capacity
        changed[site] = True
        cluster = next((each for each in self._clusters(changed) if site in each), None)
        curves = self.curves if cluster is None else self._solve(cluster, capacity, None).curves
        return curves[curves.sites == site]

    def _best_fees(self) -> tuple[Floats, Floats]:
        """[N] What each open site gains by its best fee while the others stay as solved, and that fee."""
        if self._retuned is None:
            gains, fees = self._retuned = np.zeros(len(self.capacity)), self.sample.sites.fee.copy()
            for site in np.flatnonzero(self.has_fees & self.is_open).tolist():
                local = self._neighbourhood((site,))
                found = local.estimate(
                    self.capacity[local.sites], self.sample.sites.fee[local.sites], local.sites == site
                )
                gains[site], fees[site] = found.gain, found.curves.fee[local.sites == site][0]
        return self._retuned

    def _clusters(self, changed: np.ndarray) -> list[Cluster]:
        """The keenest rivals are joined first, as far as clusters stay small."""
        sites = np.flatnonzero(changed & self.offered)
        if len(sites) < 2 or len(self.capacity) <= FEW_SITES:
            return [tuple(sites.tolist())] if len(sites) else []
        rivalry = np.array([self.rivals(site) for site in sites.tolist()])[:, sites]
        rivalry = np.triu(np.maximum(rivalry, rivalry.T))
        ones, others = np.nonzero(rivalry > self.accuracy.rivalry)
        order, members = np.argsort(-rivalry[ones, others], kind="stable"), [[site] for site in range(len(sites))]
        for one, other in zip(ones[order].tolist(), others[order].tolist(), strict=True):
            if members[one] is not members[other] and len(joined := members[one] + members[other]) <= LARGEST_CLUSTER:
                for member in joined:
                    members[member] = joined
        return sorted({tuple(sites[sorted(each)].tolist()) for each in members})

    def _solve(self, cluster: Cluster, capacity: Floats, fee: Floats | None) -> LocalEstimate:
        members = list(cluster)
        name = cluster, capacity[members].tobytes() + (b"" if fee is None else fee[members].tobytes())
        if name not in self._known:
            local, sizes = self._neighbourhood(cluster), self.capacity.copy()
            fees = np.where(self.is_open, self.sample.sites.fee, self.terms.fees[:, 0])
            sizes[members] = capacity[members]
            if fee is not None:
                fees[members] = fee[members]
            at = local.sites
            self._known[name] = local.estimate(sizes[at], fees[at], self.has_fees[at] & (sizes[at] > 0) & (fee is None))
        return self._known[name]

    def _neighbourhood(self, cluster: Cluster) -> Neighbourhood:
        sites = self._with_neighbours(cluster)
        if (name := tuple(sites.tolist())) not in self._neighbourhoods:
            self._neighbourhoods[name] = Neighbourhood(self.catchments, sites, self.terms, self.accuracy.precision)
            if len(self._neighbourhoods) > KEPT_GROUPS / self.accuracy.site_groups:
                self._neighbourhoods.popitem(last=False)
        self._neighbourhoods.move_to_end(name)
        return self._neighbourhoods[name]

    def _with_neighbours(self, cluster: Cluster) -> Ints:
        if len(self.capacity) <= FEW_SITES:
            return np.flatnonzero(self.offered)
        chosen, overlap = np.zeros(len(self.capacity), bool), self.sample.sites.overlap
        for site in cluster:
            pull = self.rivals(site) * self.responds
            if overlap is not None:
                pull = pull + np.where(overlap.legs[site] > ALIKE, overlap.legs[site], 0)
            pull = pull * self.is_open
            pull[site] = 0
            keenest = np.argsort(-pull, kind="stable")[: self.accuracy.neighbours]
            chosen[[site, *keenest[pull[keenest] > self.accuracy.rivalry]]] = True
        return np.flatnonzero(chosen)
