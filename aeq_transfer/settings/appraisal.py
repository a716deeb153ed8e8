"""`[calibration]` and `[appraisal]`: observations to fit, and values for benefits and costs."""

from typing import Annotated

from pydantic import Field

from aeq_transfer.schema.modes import Mode
from aeq_transfer.settings.base import NonNegative, Positive, Share, Table


class Calibration(Table):
    shares: dict[Mode, Share] = Field(default={})
    """Observed share of all trips by mode, from 0 to 1. Modes left out share the rest and keep their constants."""
    priors: dict[str, float] = Field(default={})
    """What each estimated setting was before `calibrate` first changed it, so that no count is used twice."""


class Appraisal(Table):
    co2_per_km: NonNegative | None = None
    """Kilograms of CO2 for each vehicle-km."""
    co2_price: NonNegative | None = None
    """Money for each tonne of CO2."""
    periods_per_year: Positive | None = None
    """Times a year that the modelled period's effects occur: about 250 for a weekday peak alone."""
    years: Annotated[int, Field(ge=1, le=200)] | None = None
    """Years over which benefits and upkeep are counted."""
    discount_rate: Annotated[float, Field(ge=0, lt=1)] | None = None
    """Real discount rate a year, such as 0.04."""
    upkeep: Share | None = None
    """Running cost a year as a share of the building cost, such as 0.03."""
