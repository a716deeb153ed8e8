"""`[demand]`: existing trips and room for new ones."""

from typing import Annotated, Literal

from pydantic import Field

from aeq_transfer.schema.modes import Mode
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


class Travellers(Table):
    """A class of travellers, such as an income group or lorries. What it leaves out is as in the rest of the study."""

    existing: str | list[str] | None = None
    """Its matrices or tables."""
    cores: dict[str, str | list[str]] = {}
    """Its cores, by mode."""
    share: NonNegative = 1
    """Its share of those trips, where classes split one matrix."""
    unit: Literal["persons", "vehicles"] | None = None
    """What its matrices of cars count."""
    modes: Annotated[list[Mode], Field(min_length=1)] | None = None
    """Those of `choice.modes` that it may use. With `["car"]`, as for lorries, it keeps its mode and does not grow."""
    value_of_time: Positive | None = None
    """Money an hour for each person."""
    occupancy: Annotated[float, Field(ge=1)] | None = None
    """Persons in a vehicle."""
    pce: Positive = 1
    """Passenger cars that one of its vehicles equals on the road."""
    car_availability: Share | None = None
    """People who can use a car, in every zone."""
    bike_availability: Share | None = None
    """People who can use a bike, in every zone."""


class Demand(Table):
    existing: str | list[str] | None = None
    """A project matrix, or an OMX, AEM or CSV file. Several are added up."""
    cores: dict[str, str | list[str]] = {}
    """The cores or matrices to add up for each mode or for `any`, and under `unused` those to leave out."""
    unit: Literal["persons", "vehicles"] = "persons"
    """What the matrices of trips by car, through a car site or by `any` mode count."""
    pivot: bool = False
    """Whether a design may move trips between the modes' matrices. With nothing built, they stay as given."""
    classes: dict[str, Travellers] = {}
    """Classes of travellers by name, each a table such as `[demand.classes.lorries]`."""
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
