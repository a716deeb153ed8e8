"""What travellers pay, in time and money, at sites and at the ends of their trips."""

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.model import Sites
from aeq_transfer.network.legs import Leg
from aeq_transfer.problem.demand import numbers
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import ACCESS_LAYER, TRANSIT_MODES
from aeq_transfer.settings import Settings


def _minutes_per_money(settings: Settings) -> float:
    return 60 / settings.costs.value_of_time if settings.costs.value_of_time else 0.0


def mode_charges(inputs: Inputs, settings: Settings, modes: tuple[str, ...]) -> tuple[Floats, Floats]:
    """[M, Z] Minutes felt and minutes spent, by mode and destination. A car's occupants share its charge."""
    rate, constants = _minutes_per_money(settings), {str(mode): k for mode, k in settings.choice.constants.items()}
    drives = np.array([[mode == "car"] for mode in modes])
    flat = np.array([[constants.get(mode, 0) + rate * settings.costs.fare * (mode in TRANSIT_MODES)] for mode in modes])
    time = drives * numbers(inputs.zones, "parking_time")
    return flat + time + drives * rate * numbers(inputs.zones, "parking_charge") / settings.choice.occupancy, time


def build_sites(inputs: Inputs, settings: Settings, modes: tuple[str, ...], legs: dict[str, Leg]) -> Sites:
    table = inputs.sites
    ids, kinds = table["site_id"].tolist(), table["kind"].tolist()
    layers = np.array([ACCESS_LAYER[kind] for kind in kinds], str)
    persons = np.where(layers == "car", settings.choice.occupancy, 1.0)
    constants = [settings.sites.constants.get(site, own) for site, own in zip(ids, table["constant"], strict=True)]
    time = numbers(table, "time")
    return Sites(
        ids=ids,
        mode=np.array([modes.index(kind) if kind in modes else -1 for kind in kinds], np.int64),
        time=time,
        cost=time + np.array(constants, float) + _minutes_per_money(settings) * numbers(table, "fee") / persons,
        persons_per_space=persons,
        limited=np.array([kind != "kiss_ride" for kind in kinds], bool),
        occupied=numbers(table, "occupied"),
        search_time=numbers(table, "search_time"),
        search_power=settings.sites.search_power,
        access_penalty=_access_penalty(len(inputs.zones), layers, settings, legs),
    )


def _access_penalty(zones: int, layers: np.ndarray, settings: Settings, legs: dict[str, Leg]) -> Floats:
    """Taken from free-flow times: a penalty that grew with congestion would break the equilibrium's convexity."""
    penalty, costs = np.zeros((zones, len(layers))), settings.costs

    def minutes(layer: str) -> Floats:
        return legs[layer].router.assign(legs[layer].arcs.time)[0][:, zones:][:, layers == layer]

    if costs.drive_penalty and "car" in legs and "car" in layers:
        penalty[:, layers == "car"] = costs.drive_penalty * minutes("car")
    if costs.max_ride and "bike" in legs and "bike" in layers:
        penalty[:, layers == "bike"] = np.where(minutes("bike") <= costs.max_ride, 0, np.inf)
    return penalty
