"""Free-flow times of links, and what is felt or paid on top of them."""

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.arc_table import arc_table
from aeq_transfer.network.link_values import Directions
from aeq_transfer.settings import Settings

METRES_A_MINUTE = 1000 / 60
"""In one km/h."""

_SLOWEST, _FASTEST = 5, 350


def free_flow_times(ways: Directions) -> Floats:
    """Minutes from the layer's time field, or else from distance and speed."""
    motorised = ways.layer in ("car", "transit")
    key = "time" if motorised else f"{ways.layer}_time"
    field = getattr(ways.network, key)
    time = np.full(len(ways), np.nan) if field is None else ways.setting(f"network.{key}", field)
    if time is None:
        return np.zeros(len(ways))
    blank = np.isnan(time)
    if blank.any():
        distance = ways.column("distance").astype(float)
        speed = _vehicle_speeds(ways, blank) if motorised else _own_pace(ways, blank)
        time = np.where(blank, np.where(distance == 0, 0.0, distance / (speed * METRES_A_MINUTE)), time)
        if field is not None and (filled := ways.count(blank & ~np.isnan(time))):
            ways.notes.assume(f"{filled:,} {ways.layer} links have no `{field}`, so it comes from distance and speed.")
    missing = np.isnan(time)
    if motorised:
        remedy = f"fill in `speed`, or give their type{ways.types(missing)} a `speed` in `network.link_types`"
    else:
        remedy = f"or set `network.{ways.layer}_speed`"
    first = f"Fill in `{field}`" if field else f"Set `network.{key}` to a field of minutes"
    ways.fault(missing, f"no travel time. {first}, {remedy}.")
    return np.nan_to_num(time)


def _vehicle_speeds(ways: Directions, needed: Bools) -> Floats:
    own, typical, factor = ways.positive("speed"), ways.by_type("speed"), ways.network.speed_factor
    _check_units(ways, own[needed & ~np.isnan(own)])
    if factor != 1 and (scaled := ways.count(needed & ~np.isnan(own))):
        ways.notes.assume(
            f"{scaled:,} {ways.layer} links run at {factor:.0%} of their `speed` (`network.speed_factor`)."
        )
    if filled := ways.count(needed & np.isnan(own) & ~np.isnan(typical)):
        ways.notes.assume(f"{filled:,} {ways.layer} links take their speed from `network.link_types`.")
    return np.where(np.isnan(own), typical, own * factor)


def _own_pace(ways: Directions, needed: Bools) -> Floats:
    key = f"{ways.layer}_speed"
    speed = getattr(ways.network, key)
    if speed is not None:
        ways.notes.assume(
            f"The speed on {ways.count(needed):,} {ways.layer} links is {speed:g} km/h (`network.{key}`)."
        )
    return np.full(len(ways), np.nan if speed is None else speed)


def _check_units(ways: Directions, speeds: Floats) -> None:
    if len(speeds) and not _SLOWEST <= (typical := np.median(speeds)) <= _FASTEST:
        ways.notes.warn(f"The typical `speed` of {ways.layer} links is {typical:,.4g}. Check that it is in km/h.")


def penalties(layer: str, time: Floats, distance: Floats, tolls: Floats | float, settings: Settings) -> Floats:
    """Minutes felt by each person on top of `time`. A car's occupants share what it costs."""
    costs = settings.costs
    if layer == "walk":
        return (costs.walk_weight - 1) * time
    if layer == "car" and costs.value_of_time is not None:
        money = tolls + costs.car_per_km * distance / 1000
        return money / settings.choice.occupancy * 60 / costs.value_of_time
    return np.zeros(len(time))


def gap_speed(layer: str, typical: float, settings: Settings) -> float:
    """Metres a minute off the links: the study's pace on foot or by bike, or else the layer's `typical` speed."""
    pace = getattr(settings.network, f"{layer}_speed", None)
    return pace * METRES_A_MINUTE if pace else typical


def gap_arcs(layer: str, tail: Ints, head: Ints, metres: Floats, speed: float, settings: Settings) -> pd.DataFrame:
    """Straight arcs that stand for no link."""
    time = np.nan_to_num(metres / speed)
    return arc_table(layer, tail, head, time=time, distance=metres, penalty=penalties(layer, time, metres, 0, settings))


def link_tolls(ways: Directions, settings: Settings) -> Floats:
    """Money for each vehicle."""
    return ways.amounts("costs.toll", settings.costs.toll if ways.layer == "car" else None)
