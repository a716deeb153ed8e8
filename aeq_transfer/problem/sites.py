"""The sites table to the equilibrium's `Sites`."""

from collections.abc import Mapping
from typing import cast

import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.model import Model, Sites
from aeq_transfer.network.legs import Leg
from aeq_transfer.network.routing import PathRouter
from aeq_transfer.problem.fields import numbers
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import ACCESS_LAYER
from aeq_transfer.settings import Settings


def build_sites(inputs: Inputs, settings: Settings, modes: tuple[str, ...]) -> Sites:
    """Constants, penalties, spread and overlap are left to `with_behaviour`."""
    table = inputs.sites
    ids, kinds = table["site_id"].tolist(), table["kind"].tolist()
    by_car = np.array([ACCESS_LAYER[kind] == "car" for kind in kinds], bool)
    time = numbers(table, "time")
    return Sites(
        ids=ids,
        mode=np.array([modes.index(kind) if kind in modes else -1 for kind in kinds], np.int64),
        by_car=by_car,
        time=time,
        cost=time,
        fee=numbers(table, "fee"),
        persons_per_space=np.where(by_car, settings.choice.occupancy, 1.0),
        limited=np.array([kind != "kiss_ride" for kind in kinds], bool),
        occupied=numbers(table, "occupied"),
        search_time=numbers(table, "search_time"),
        search_power=settings.sites.search_power,
        access_penalty=np.zeros((len(inputs.zones), len(ids))),
        spread=np.zeros(len(ids)),
    )


def access_minutes(settings: Settings, legs: Mapping[str, Leg]) -> dict[str, Floats]:
    """[Z, N] The quickest free-flow time to each site, on the layers where a setting needs it.

    A penalty that grew with congestion would break the equilibrium's convexity.
    """
    needed = {"car": settings.costs.drive_penalty, "bike": settings.costs.max_ride}
    return {
        layer: cast(PathRouter, legs[layer].router).to_sites(legs[layer].arcs.time)
        for layer in needed
        if needed[layer] and layer in legs
    }


def access_penalty(model: Model, settings: Settings, minutes: Mapping[str, Floats]) -> Floats:
    """[Z, N] From `access_minutes`."""
    penalty, by_car, costs = np.zeros_like(model.sites.access_penalty), model.sites.by_car, settings.costs
    if costs.drive_penalty and "car" in minutes:
        penalty[:, by_car] = costs.drive_penalty * minutes["car"][:, by_car]
    if costs.max_ride and "bike" in minutes:
        penalty[:, ~by_car] = np.where(minutes["bike"][:, ~by_car] <= costs.max_ride, 0, np.inf)
    return penalty
