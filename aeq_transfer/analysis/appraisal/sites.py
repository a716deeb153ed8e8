"""What each of a design's sites adds to it, how sure it is to pay for itself, and why any money is left unspent."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.design.evaluator import Evaluator, Outcome
from aeq_transfer.design.search.fitness import Fitness, sign
from aeq_transfer.design.search.incumbent import Incumbent
from aeq_transfer.design.search.loop import Search
from aeq_transfer.design.search.sizing import Sizes, SizeTables
from aeq_transfer.design.site_terms import SiteTerms
from aeq_transfer.equilibrium.site_demand import chance_of_filling, expected_use
from aeq_transfer.errors import ConvergenceError, InfeasibleError
from aeq_transfer.schema.run import Run

RUNNERS_UP = 8


@dataclass(frozen=True)
class AddedSpaces:
    """Those from `before` to `after`, whose gain is taken to be in proportion to their use. All are [N]."""

    demand: Floats
    before: Floats
    after: Floats
    spread: Floats

    @property
    def used(self) -> Floats:
        """At the modelled demand."""
        return np.minimum(self.demand, self.after) - np.minimum(self.demand, self.before)

    @property
    def expected(self) -> Floats:
        return expected_use(self.demand, self.after, self.spread) - expected_use(self.demand, self.before, self.spread)

    def chance_of_paying(self, each: Floats, cost: Floats) -> Floats:
        """That enough are used to cover the `cost`, if each used space is worth `each`."""
        needed = self.before + cost / np.maximum(each, 1e-12)
        chance = np.where((each > 0) & (needed <= self.after), chance_of_filling(self.demand, needed, self.spread), 0)
        return np.where((cost > 0) & (self.spread > 0), chance, np.nan)


@one_thread
def appraise_sites(run: Run, evaluator: Evaluator, outcome: Outcome, objective: str, solves: bool) -> None:
    """Each site's works are left out in turn: by `solves`, or else on the surrogate. `evaluator` has today's fees."""
    layer, solved, valuation = run.layers["sites"], outcome.equilibrium, outcome.valuation
    today, cost, sites = layer["existing_capacity"].to_numpy(float), layer["cost"].to_numpy(float), solved.model.sites
    changed = np.flatnonzero((solved.capacity != today) | (sites.fee != evaluator.model.sites.fee))
    measure = objective if valuation is None else "net_benefit"
    incumbent = Incumbent(outcome, Fitness({measure: 1.0}, {}, {}, 0.0), 0.0, 0 * today)
    gain = np.full(len(layer), np.nan)
    terms = SiteTerms.of(solved.model, today, incumbent.revenue_value)
    for site in changed:
        capacity, fee = solved.capacity.copy(), sites.fee.copy()
        capacity[site], fee[site] = today[site], evaluator.model.sites.fee[site] if today[site] else fee[site]
        gain[site] = _loss(incumbent, evaluator, terms, capacity, fee, solves)
    chance, outlay = np.full(len(layer), np.nan), incumbent.cost_value * cost
    if sites.spread[changed].any():
        every = np.arange(len(layer))
        demand = solved.demand_curve.demand(solved.site_prices)
        added = AddedSpaces(demand, terms.spaces(every, today), terms.spaces(every, solved.capacity), sites.spread)
        by_margin = incumbent.curves.value + incumbent.revenue_value * sites.fee if incumbent.has_surrogate else 0
        each = np.where(added.used > 0.5, gain / np.maximum(added.used, 0.5), by_margin)
        chance = np.where(np.isfinite(gain), added.chance_of_paying(each, outlay), np.nan)
        gain += each * (added.expected - added.used) * (solved.capacity > today)
    net = gain - outlay if valuation else gain * np.nan
    columns = {"gain": gain, "net_benefit": net, "chance_of_paying": chance}
    run.layers["sites"] = layer.assign(**columns)
    for site in changed[solved.capacity[changed] > 0]:
        known = {name: float(columns[name][site]) for name in ("net_benefit", "chance_of_paying")}
        run.summary["sites"][sites.ids[site]] |= {name: value for name, value in known.items() if np.isfinite(value)}


def _loss(
    incumbent: Incumbent, evaluator: Evaluator, terms: SiteTerms, capacity: Floats, fee: Floats, solves: bool
) -> float:
    """The gain that another design forgoes, before the cost of building."""
    [measure], outcome = incumbent.factors, incumbent.outcome
    if not solves and incumbent.has_surrogate:
        return -incumbent.surrogates(terms)[1].estimate(capacity, fee).gain
    try:
        other = evaluator.with_fees(fee)(capacity, outcome.warm)
    except (InfeasibleError, ConvergenceError):
        return np.nan
    return sign(measure) * (outcome.values(0)[measure] - other.values(0)[measure])


@one_thread
def unspent(search: Search, ids: list[str]) -> dict[str, Any] | None:
    """For a search for net benefit that leaves money for more: how much, and the best use that there is for it."""
    space, best = search.archive.space, search.archive.best
    assert best is not None
    levels, cost_value = np.array(best.key), search.incumbent().cost_value
    spare = float(space.spare(levels))
    larger = np.maximum(levels, space.kept) + 1
    open_to = (larger <= space.highest) & (space.costs(larger) - space.costs(levels) <= spare)
    open_to &= (levels > 0) | (np.count_nonzero(levels) < space.max_sites)
    if not open_to.any():
        return None
    tables = SizeTables(search.estimator(quick=False))

    def best_addition(table: Sizes) -> tuple[float, int, int, float]:
        here = np.searchsorted(table.levels, levels[table.site])
        added, gained = table.costs - table.costs[here], table.gains - table.gains[here]
        ratios = np.where((added > 0) & (added <= spare), 1 + gained / np.maximum(cost_value * added, 1e-9), -np.inf)
        return float(ratios.max()), table.site, int(table.levels[ratios.argmax()]), float(added[ratios.argmax()])

    rough = sorted((best_addition(t) for t in tables.first_guesses.values() if open_to[t.site]), reverse=True)
    ratio, site, level, cost = max(best_addition(tables.in_design(levels, each[1])) for each in rough[:RUNNERS_UP])
    if not np.isfinite(ratio):
        return None
    return {
        "money": space.budget - best.cost if np.isfinite(space.budget) else None,
        "site_id": ids[site],
        "capacity": float(space.capacity(np.full(len(levels), level))[site]),
        "cost": cost,
        "benefit_cost_ratio": ratio,
    }
