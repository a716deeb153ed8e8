"""Warnings for building costs that are missing, or too small to be in the budget's money."""

import pandas as pd

from aeq_transfer.errors import listed
from aeq_transfer.notes import Notes

_LEAST_A_SPACE = {"park_ride": 100, "bike_ride": 10}
"""In any currency, a space costs more than this."""
_FAR_BELOW = 100


def warn_of_doubtful_costs(sites: pd.DataFrame, budget: float | None, notes: Notes) -> None:
    added = (sites.max_capacity - sites.existing_capacity).where(sites.kind != "kiss_ride", 0)
    lots = sites[added > 0]
    if len(free := lots[(lots.fixed_cost == 0) & (lots.unit_cost == 0)]):
        notes.warn(
            f"Site {listed(free.site_id)} can be built for nothing, so no budget limits it. "
            "Give it a `fixed_cost` or a `unit_cost`."
        )
    lots = lots.drop(free.index)
    whole = lots.fixed_cost + lots.unit_cost * added[lots.index]
    a_space = whole / added[lots.index]
    # Costs in thousands or millions are sound if the budget is in them too.
    tiny = (a_space < lots.kind.map(_LEAST_A_SPACE).astype(float)) & (budget is None or whole * _FAR_BELOW < budget)
    tiny |= a_space * _FAR_BELOW < a_space.groupby(lots.kind).transform("median")
    tiny |= (lots.fixed_cost > 0) & (lots.fixed_cost * 10 < lots.unit_cost)
    if tiny.any():
        shown = [
            f"{one.site_id} ({one.fixed_cost:,.10g} and {one.unit_cost:,.10g} a space)"
            for one in lots[tiny].itertuples()
        ]
        notes.warn(
            f"Site {listed(shown, 4)} costs far less than is believable. Check that `fixed_cost` and `unit_cost` "
            "are in the budget's money, and not in thousands."
        )
