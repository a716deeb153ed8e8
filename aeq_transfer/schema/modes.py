"""Names of modes, kinds of site and objectives."""

from typing import Literal, get_args

Mode = Literal["car", "bike", "walk", "transit", "park_ride", "bike_ride", "kiss_ride"]
Objective = Literal["new_trips", "travel_time", "transit_share", "car_distance", "user_benefit", "net_benefit"]

MODES: tuple[Mode, ...] = get_args(Mode)
DEMAND_MODES = (*MODES, "any")
"""Existing trips keep their mode, or with `any` they choose one."""
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)[:-1]
"""Those that every study can measure. `net_benefit` needs appraisal values as well."""
MINIMISED: tuple[Objective, ...] = ("travel_time", "car_distance")

ACCESS_LAYER: dict[str, str] = {"park_ride": "car", "bike_ride": "bike", "kiss_ride": "car"}
"""The layer from which each kind of site is reached. A site's kind is also the name of the mode that uses it."""

SITE_KINDS = tuple(ACCESS_LAYER)
TRANSIT_MODES = ("transit", *SITE_KINDS)

LABELS: dict[str, str] = {
    "car": "Car",
    "bike": "Bike",
    "walk": "Walk",
    "transit": "Transit",
    "park_ride": "Park-and-Ride",
    "bike_ride": "Bike-and-Ride",
    "kiss_ride": "Drop-off",
}
