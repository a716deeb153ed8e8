"""`[design]`: what the planner wants and may spend."""

from typing import Annotated, Literal

from pydantic import Field

from aeq_transfer.schema.modes import Objective
from aeq_transfer.settings.base import NonNegative, Positive, Table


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
