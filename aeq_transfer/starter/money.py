"""Our typical prices, in the currency that the planner's own value of time implies."""

import pandas as pd

from aeq_transfer.starter.draft import Draft

_TYPICAL, _LEAST, _MOST = 10, 2, 60
"""Values of time, in US dollars or euros an hour."""
_COSTS = ("fare", "boarding_fare", "car_per_km")
_COLUMNS = "parking_charge"


def price_level(draft: Draft) -> float:
    return level_for(draft.get("costs", "value_of_time"))


def level_for(value_of_time: float | None) -> float:
    value = value_of_time or _TYPICAL
    return 1 if _LEAST <= value <= _MOST else float(f"{value / _TYPICAL:.2g}")


def draft_in_own_money(draft: Draft) -> None:
    """Without this, a fare of 1 beside 1,500 yen an hour would be no fare at all."""
    if (rate := price_level(draft)) != 1:
        draft.tables["costs"] = [
            line._replace(value=round(line.value * rate, 4))
            if line.key in _COSTS and line.comment.startswith("Assumed")
            else line
            for line in draft.tables["costs"]
        ]
        draft.say(f"Assumed prices are {rate:g} times those in dollars or euros, to suit your value of time.")


def in_own_money(table: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """Assumed parking costs."""
    return table.assign(**{name: table[name] * price_level(draft) for name in _COLUMNS if name in table})
