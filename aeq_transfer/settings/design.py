"""`[design]`: what the planner wants and may spend."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, field_validator

from aeq_transfer.schema.modes import Objective
from aeq_transfer.settings.base import NonNegative, Positive, Share, Table
from aeq_transfer.settings.transit import seconds_of


class Stage(Table):
    """Budgets over time, as `stages = [{ year = 0, budget = 2e6 }, { year = 5, budget = 3e6, growth = 0.1 }]`."""

    year: Annotated[int, Field(ge=0, le=200)]
    """Years from now at which it is built."""
    budget: NonNegative
    """Money that becomes available then."""
    growth: Annotated[float, Field(gt=-1)] = 0
    """Share by which demand has grown since the stage before, or since today."""


class Design(Table):
    budget: NonNegative | None = None
    """Most money that a design may cost."""
    objective: Objective = "new_trips"
    """What a design should improve."""
    max_sites: Annotated[int, Field(ge=0)] | None = None
    """Most sites that may be open, existing ones included."""
    rationing: Literal["price", "limit"] = "price"
    """With planned growth, whether full sites turn people away by shadow price or limit growth itself."""
    max_load: Positive | None = None
    """With planned growth, the most flow over capacity on car and transit arcs."""
    load_margin: NonNegative = 0.02
    """Flow over capacity that an arc already above `max_load` may gain."""
    stages: list[Stage] = []
    """Budgets over time, for a design in stages."""
    barred: str | None = None
    """File of polygons in which nothing may be built."""
    arrivals: dict[str, Share] = {}
    """Share of a lot's users who have arrived by each time, as `{ "06:00" = 0, "07:30" = 0.6, "09:00" = 1 }`.
    Full lots then have a time at which they fill."""

    @field_validator("stages")
    @classmethod
    def _years_rise(cls, stages: list[Stage]) -> list[Stage]:
        if any(one.year >= other.year for one, other in pairwise(stages)):
            raise ValueError("each stage needs a later `year` than the one before")
        return stages

    @field_validator("arrivals")
    @classmethod
    def _shares_rise(cls, arrivals: dict[str, float]) -> dict[str, float]:
        shares = [arrivals[time] for time in sorted(arrivals, key=seconds_of)]
        if shares and (shares[0] != 0 or shares[-1] != 1 or shares != sorted(shares)):
            raise ValueError(
                "the shares are running totals, so they must rise from 0 at the first time to 1 at the last"
            )
        return arrivals
