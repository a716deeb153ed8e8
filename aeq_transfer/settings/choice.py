"""`[choice]`, `[costs]` and `[sites]`: what travellers weigh."""

from typing import Annotated, Literal

from pydantic import Field

from aeq_transfer.schema.modes import Mode
from aeq_transfer.settings.base import NonNegative, Positive, Table

SiteKind = Literal["park_ride", "bike_ride", "kiss_ride"]
Spread = Annotated[float, Field(ge=0, le=2.5)]


class Choice(Table):
    modes: Annotated[list[Mode], Field(min_length=1)] | None = None
    """Modes on offer. By default, all but `walk` that the network, transit and sites allow."""
    routes: Literal["all"] | Annotated[int, Field(ge=1, le=100)] = 5
    """Most routes kept for a leg, or `"all"` for every loop-free one on a small network."""
    route_scale: Positive = 0.5
    """Logit scale of route and site choice, per minute. The larger a scale, the more people take the best option."""
    transit_scale: Positive | None = None
    """Logit scale among transit on foot and the kinds of site, per minute. By default `mode_scale`."""
    mode_scale: Positive = 0.1
    """Logit scale of mode choice, per minute."""
    destination_scale: Positive = 0.05
    """Logit scale of destination choice, per minute."""
    growth_scale: Positive = 0.05
    """Logit scale of the choice to make a new trip, per minute."""
    occupancy: Annotated[float, Field(ge=1)] = 1
    """Persons in a car."""
    constants: dict[Mode, float] = {}
    """Minutes added to each mode."""
    short_trip_penalty: dict[SiteKind, NonNegative] = {}
    """Minutes added to a kind of site on a trip under 30 km, for each unit of ln(30 / straight km)."""
    tolerance: Annotated[float, Field(ge=1e-12, le=0.01)] = 1e-6
    """Gap at which the equilibrium has converged."""
    max_iterations: Annotated[int, Field(ge=1)] = 500
    """Most Newton steps that an equilibrium may take before it counts as failed."""


class Costs(Table):
    value_of_time: Positive | None = None
    """Money an hour. Needed as soon as anything is charged."""
    fare: NonNegative = 0
    """Money for each trip that uses transit."""
    boarding_fare: NonNegative = 0
    """Money for each boarding, on a timetable."""
    toll: str | None = None
    """Link field of money for each vehicle."""
    car_per_km: NonNegative = 0
    """Money for each vehicle-km."""
    walk_weight: Positive = 1
    """Minutes felt for each minute of walking."""
    wait_weight: Positive = 1
    """Minutes felt for each minute of waiting, on a timetable."""
    transfer_penalty: NonNegative = 0
    """Minutes for each boarding after the first, on a timetable."""
    max_walk: Positive | None = None
    """Longest walk to the first stop, and from the last, in minutes."""
    max_ride: Positive | None = None
    """Longest bike ride to a site, in minutes."""
    drive_penalty: NonNegative = 0
    """Minutes added for each free-flow minute of the drive to a site."""


class Sites(Table):
    file: str | None = None
    """File of candidates. By default, the project's `transfer_candidates` layer."""
    layer: str | None = None
    """Layer or sheet of that file, if it has several."""
    search_power: Annotated[float, Field(ge=1)] = 4
    """Power of a site's occupancy in its search time."""
    overlap: bool = False
    """Whether sites that serve the same trips at nearly the same cost count as one choice, and not as several."""
    spread: Spread = 0
    """Standard deviation of ln(true demand / modelled demand) at a new site. Above 0, forecasts have ranges."""
    size_weight: NonNegative = 0
    """Minutes in favour of an existing Park-and-Ride lot for each unit of ln(`existing_capacity` / `typical_size`)."""
    typical_size: Positive = 400
    """Spaces of an existing lot that is as attractive as a new one."""
    existing_spread: Spread | None = None
    """The spread at an existing lot, whose size is a clue to its demand. By default `spread`."""
    constants: dict[str, float] = {}
    """Minutes by `site_id`, replacing the site's `constant`; `calibrate` writes them."""
    spreads: dict[str, Spread] = {}
    """The spread that is left at each counted site; `calibrate` writes them. `size_weight` skips these sites."""
    changes: dict[str, dict[str, bool | float | str]] = {}
    """Values by `site_id` and column, laid over the candidates: `{ north = { fee = 2 } }`. `lon` and `lat` move a
    site, and with `kind` they add one. Runs saved from the what-if panel keep their own sites here."""
