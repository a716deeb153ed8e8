"""`[demand]`: existing trips and room for new ones."""

from typing import Literal

from aeq_transfer.settings.base import NonNegative, Positive, Share, Table


class Gravity(Table):
    """Synthetic existing trips, for a study with no matrix."""

    trip_rate: Positive
    """Trips in the period for each resident."""
    deterrence: NonNegative
    """Fall in a destination's pull for each minute of travel."""
    population: str = "population"
    """Zone field of residents."""
    jobs: str = "employment"
    """Zone field that attracts trips."""


class Demand(Table):
    existing: str | list[str] | None = None
    """A project matrix, or an OMX, AEM or CSV file. Several are added up."""
    cores: dict[str, str | list[str]] = {}
    """The cores or matrices to add up for each mode or for `any`, and under `unused` those to leave out."""
    factor: NonNegative = 1
    """Multiplies existing trips, and the room for new ones at origins and destinations."""
    gravity: Gravity | None = None
    """Makes existing trips from a gravity model."""
    growth: Literal["none", "fixed", "elastic", "planned"] = "elastic"
    """How many new trips each zone makes."""
    headroom: NonNegative | None = None
    """Room for new trips as a share of existing ones, in zones with no `max_origins`."""
    attraction: str = "attraction"
    """Zone field that attracts new trips."""
    car_availability: Share = 1
    """People who can use a car, in zones with no value of their own."""
    bike_availability: Share = 1
    """People who can use a bike, in zones with no value of their own."""
