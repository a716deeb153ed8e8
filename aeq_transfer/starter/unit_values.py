"""`[units]` for a new study, guessed from the map and from what is believable."""

import numpy as np
import pandas as pd

from aeq_transfer.inputs.units import guess_distance_unit
from aeq_transfer.network.link_values import Directions, find_directions
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.settings.network import Network
from aeq_transfer.starter.draft import Draft

_WORDS = {
    "m": "metres",
    "km": "kilometres",
    "ft": "feet",
    "mi": "miles",
    "min": "minutes",
    "s": "seconds",
    "h": "hours",
}
_MINUTES = {"min": 1, "s": 1 / 60, "h": 60}
_USUAL_SPEED = 35
_FASTEST_MPH = 85
_MOST_IN_A_LANE = 2400


def draft_distance_unit(draft: Draft, inputs: Inputs) -> None:
    if draft.get("network", "links") and not draft.get("units", "distance"):
        if (unit := guess_distance_unit(inputs.links)) not in (None, "m"):
            draft.set("units", "distance", unit, "Guessed, by comparing the links' lengths with the map")
            draft.say(f"The links' lengths are in {_WORDS[unit]}, to judge by the map.")
        if unit == "mi":
            draft.set("units", "results", "mi", "Distances in the terminal and the report")


def draft_time_unit(draft: Draft, cars: Directions, field: str) -> None:
    """The unit that gives the most believable speeds."""
    time, distance = cars.positive(field), cars.column("distance").astype(float)
    if draft.get("units", "time") or not (known := (time > 0) & (distance > 0)).any():
        return
    speed = np.median(distance[known] / time[known]) * 0.06
    unit = min(_MINUTES, key=lambda unit: abs(np.log(speed / _MINUTES[unit] / _USUAL_SPEED)))
    if unit != "min":
        typical = f"a typical speed of {speed / _MINUTES[unit]:.0f} km/h"
        draft.set("units", "time", unit, f"Guessed: it gives {typical}")
        draft.say(f"`{field}` was taken to be in {_WORDS[unit]}, which gives {typical}.")


def draft_speed_and_capacity_units(draft: Draft, inputs: Inputs) -> None:
    """The map cannot settle these two, so the planner is asked."""
    links = inputs.links
    imported = "notes" in links and bool((links["notes"] == "from GMNS file").any())
    if not imported and not draft.get("network", "links"):
        return
    cars = find_directions(links, "car", Network(), Notes())
    speeds, lanes, capacity = (pd.Series(cars.positive(name)) for name in ("speed", "lanes", "capacity"))
    from_osm = "osm_id" in links and bool(links["osm_id"].notna().any())
    if speeds.notna().any() and not from_osm and not draft.get("units", "speed"):
        why = _why_mph(draft, speeds.dropna(), imported)
        unit, other = ("mph", "km/h") if why else ("km/h", "mph")
        draft.assume("units", "speed", unit, why or "the links do not say")
        draft.say(f'Are the links\' speeds in {unit}? They were taken to be. If not, set units.speed = "{other}".')
    one, several = capacity[lanes == 1].median(), capacity[lanes >= 2].median()
    # Whole capacities rise with the number of lanes.
    flat = several <= _MOST_IN_A_LANE and several < 1.4 * one
    if (imported or flat) and (capacity * lanes).notna().any() and draft.get("network", "capacity_per_lane") is None:
        why = "as GMNS defines them" if imported else "they hardly rise with the number of lanes"
        draft.assume("network", "capacity_per_lane", True, why)
        draft.say("Are the capacities for each lane? They were taken to be. If not, remove network.capacity_per_lane.")


def _why_mph(draft: Draft, speeds: pd.Series, from_gmns: bool) -> str:
    if speeds.quantile(0.99) > _FASTEST_MPH or speeds.isin((50, 60, 80)).mean() > 0.6:
        return ""
    if from_gmns:
        return "the importer copies GMNS speeds as they are, and most are mph"
    if speeds.isin((25, 35, 45, 55, 65)).mean() > 0.5:
        return "most are limits such as 25, 35 and 45"
    return "lengths are in feet or miles" if draft.get("units", "distance") in ("ft", "mi") else ""
