"""Warnings for values that are valid but look as if they were in another unit or coordinate system."""

import numpy as np
import pandas as pd
import shapely

from aeq_transfer.errors import listed
from aeq_transfer.inputs.geometry import lengths, straight_lines
from aeq_transfer.inputs.links.fields import METRES
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings

# Setting, mode letter, and the km/h between which a network's median speed is believable.
_SPEEDS = (("time", "c", 3, 250), ("bike_time", "b", 2, 90), ("walk_time", "w", 0.5, 40))
_FAR_FROM_NODE_METRES = 500
_NETWORK_MARGIN_DEGREES = 1


def guess_distance_unit(links: pd.DataFrame) -> str | None:
    """The unit in which `distance` fits the lengths on the map. A link is seldom shorter than its line."""
    ratio = _distance_ratio(links)
    return next((unit for unit in ("m", "ft", "km", "mi") if 0.9 < ratio * METRES[unit] < 1.45), None)


def _distance_ratio(links: pd.DataFrame) -> float:
    sample = links.iloc[:: len(links) // 500 + 1]
    measured = lengths(sample.geometry)
    ratios = (sample["distance"] / np.where(measured > 0, measured, np.nan)).dropna()
    return float(ratios.median()) if len(ratios) else np.nan


def warn_of_distance_units(links: pd.DataFrame, notes: Notes) -> None:
    if (ratio := _distance_ratio(links)) <= 0.5 or ratio >= 2.5:
        guess = " They may be kilometres or miles." if ratio < 0.01 else " They may be feet." if 3 < ratio < 4.5 else ""
        notes.warn(
            f"Link distances are typically {ratio:.3g} times their length on the map.{guess} "
            "Check units.distance and network.crs."
        )


def warn_of_imported_units(links: pd.DataFrame, settings: Settings, notes: Notes) -> None:
    """AequilibraE's GMNS importer copies speeds and capacities as they are."""
    if "notes" not in links or not (links["notes"] == "from GMNS file").any():
        return
    if settings.units.speed is None:
        notes.warn('The links came from GMNS, whose speeds are often mph. Set units.speed = "mph" or "km/h".')
    if settings.network.capacity_per_lane is None:
        notes.warn("The links came from GMNS, whose capacities are for one lane. Set network.capacity_per_lane.")


def warn_of_time_units(links: pd.DataFrame, settings: Settings, notes: Notes) -> None:
    for setting, letter, slowest, fastest in _SPEEDS:
        field = getattr(settings.network, setting)
        if column := next((name for name in (field, f"{field}_ab") if field and name in links), None):
            minutes = pd.to_numeric(links[column], errors="coerce")
            usable = (minutes > 0) & (links["distance"] > 0) & links.modes.str.contains(letter)
            speed = (links["distance"][usable] / minutes[usable]).median() * 0.06 if usable.any() else slowest
            if not slowest <= speed <= fastest:
                notes.warn(
                    f"network.{setting} = `{field}` gives a typical speed of {speed:,.3g} km/h. Check that its times "
                    f"are not {'seconds' if speed < slowest else 'hours'}, or set units.time and units.distance."
                )


def warn_of_site_units(sites: pd.DataFrame, notes: Notes) -> None:
    for column in ("time", "search_time"):
        if len(slow := sites[sites[column] >= 60]):
            notes.warn(f"Site {listed(slow.site_id)} has a `{column}` of an hour or more. Give minutes, not seconds.")


def warn_of_setting_units(settings: Settings, notes: Notes) -> None:
    network, costs = settings.network, settings.costs
    for name, speed, slowest in (("walk_speed", network.walk_speed, 2), ("bike_speed", network.bike_speed, 6)):
        if speed is not None and speed < slowest:
            notes.warn(f"network.{name} = {speed:g} is very slow. Give km/h, not m/s.")
    for name, minutes in (("max_walk", costs.max_walk), ("max_ride", costs.max_ride)):
        if minutes is not None and minutes >= 200:
            notes.warn(f"costs.{name} = {minutes:g} is over three hours. Give minutes, not metres or seconds.")
    if costs.value_of_time is not None and costs.fare > 3 * costs.value_of_time:
        notes.warn(
            f"costs.fare is worth {costs.fare / costs.value_of_time:,.1f} hours. "
            "Give costs.value_of_time as money an hour, in the fare's currency."
        )


def warn_of_sites_away_from_their_node(sites: pd.DataFrame, nodes: pd.DataFrame, notes: Notes) -> None:
    placed = sites[sites.node_id.isin(nodes.node_id)]
    points = nodes.set_index("node_id").geometry[placed.node_id.astype("int64")]
    if (far := lengths(straight_lines(placed.geometry, points)) > _FAR_FROM_NODE_METRES).any():
        notes.warn(
            f"Site {listed(placed.site_id[far])} lies over {_FAR_FROM_NODE_METRES} m from its `node_id`, where "
            "the model puts it. If the site was moved, clear its `node_id`."
        )


def warn_of_zones_away_from_the_network(zones: pd.DataFrame, nodes: pd.DataFrame, notes: Notes) -> None:
    if nodes.geometry.notna().any():
        area = shapely.box(*nodes.total_bounds + _NETWORK_MARGIN_DEGREES * np.array([-1, -1, 1, 1]))
        if (far := shapely.disjoint(shapely.envelope(zones.geometry.to_numpy()), area)).any():
            notes.warn(
                f"Zone {listed(zones.zone_id[far])} lies far outside the network. "
                "Check the zones' coordinate system, and that longitude and latitude are not swapped."
            )
