"""When each full lot fills, and whether it would gain more from a fee or from more spaces.

A lot fills once as many have come as it holds, of all who would use it if it had room.
"""

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats, one_thread
from aeq_transfer.design.evaluator import Outcome
from aeq_transfer.design.money import Valuation
from aeq_transfer.design.site_terms import minutes_per_fee
from aeq_transfer.problem.build import Problem
from aeq_transfer.problem.fields import numbers
from aeq_transfer.schema.run import Run
from aeq_transfer.settings.transit import seconds_of

FULL = 0.9999


@one_thread
def describe_full_lots(run: Run, problem: Problem, outcome: Outcome) -> None:
    """Adds its columns to the sites layer. They are blank at other sites, and where the study lacks a value."""
    solved, layer, arrivals = outcome.equilibrium, run.layers["sites"], problem.settings.design.arrivals
    sites, blank = solved.model.sites, np.full(len(layer), np.nan)
    spaces = solved.capacity - sites.occupied
    full = sites.limited & (spaces > 0) & (solved.use >= FULL * spaces)
    fills_at, clearing_fee, fee_gain, spaces_gain = [""] * len(layer), blank, blank, blank
    if full.any() and problem.settings.costs.value_of_time:
        clearing_fee = np.where(full, sites.fee + solved.site_prices / minutes_per_fee(solved.model), np.nan)
    if full.any() and (arrivals or outcome.valuation):
        demand = solved.demand_curve.demand(solved.site_prices)
        for site in np.flatnonzero(full) if arrivals else ():
            fills_at[site] = time_of_share(arrivals, spaces[site] / demand[site])
        if outcome.valuation is not None:
            highest = np.fmin(clearing_fee, problem.inputs.sites["max_fee"].to_numpy(float))
            fee_gain = np.where(full, outcome.valuation.periods * solved.use * (highest - sites.fee).clip(0), np.nan)
            per_space = outcome.capacity_gradient("net_benefit")
            spaces_gain = np.where(
                full, _enlargement(problem, outcome.valuation, solved.capacity, demand - spaces, per_space), np.nan
            )
    choices = [np.isnan(fee_gain), spaces_gain > np.maximum(fee_gain, 0), fee_gain > 0]
    columns = {"fills_at": fills_at, "clearing_fee": clearing_fee, "fee_gain": fee_gain, "spaces_gain": spaces_gain}
    by_search = dict.fromkeys(("gain", "net_benefit", "chance_of_paying", "year"), np.nan)
    layer = layer.assign(**by_search, **columns, better=np.select(choices, ["", "spaces", "fee"], "neither"))
    run.layers["sites"] = layer
    for site in layer[full].itertuples():
        known = {name: getattr(site, name) for name in ("fills_at", "clearing_fee", "better")}
        run.summary["sites"][site.site_id] |= {
            name: value for name, value in known.items() if value and pd.notna(value)
        }


def time_of_share(arrivals: dict[str, float], share: float) -> str:
    """The time by which so much of a lot's demand has come, as `07:40`. Between stated times, people come evenly."""
    seconds, shares = np.array(sorted((seconds_of(time), part) for time, part in arrivals.items())).T
    after = int(np.clip(np.searchsorted(shares, min(share, 1)), 1, len(shares) - 1))
    minute = round(float(np.interp(share, shares[after - 1 : after + 1], seconds[after - 1 : after + 1])) / 60)
    return f"{minute // 60:02}:{minute % 60:02}"


def _enlargement(problem: Problem, valuation: Valuation, capacity: Floats, unmet: Floats, per_space: Floats) -> Floats:
    """[N] The net benefit of the best whole number of further steps, or NaN where a lot cannot grow.

    Each space that is used gains as much as the next one would. Works that the design has at a site pay its fixed cost.
    """
    table = problem.inputs.sites
    step = np.where(numbers(table, "step") > 0, numbers(table, "step"), 1)
    most = np.floor((table["max_capacity"].to_numpy(float) - capacity) / step + 1e-9)
    unit = valuation.cost_factor * valuation.space_costs
    fixed = valuation.cost_factor * numbers(table, "fixed_cost") * (capacity <= problem.today)
    added = step * np.minimum(np.maximum([np.ones_like(step), np.floor(unmet / step), np.ceil(unmet / step)], 1), most)
    return np.where(most >= 1, ((per_space + unit) * np.minimum(added, unmet) - unit * added).max(0) - fixed, np.nan)
