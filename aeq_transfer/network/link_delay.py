"""Capacities and volume-delay parameters of car and transit links, checked and turned into persons."""

import numpy as np

from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.network.link_values import Directions, field_columns

_PARAMETERS = {"bpr": ("beta",), "bpr2": ("beta",), "conical": ("beta",), "inrets": (), "akcelik": ("tau", "length")}
"""What each function needs beside `alpha`."""
_AKCELIK_ALPHA = 0.25


def delay_columns(ways: Directions, time: Floats, occupancy: float) -> dict[str, Floats]:
    """The fields of `Delay` for each direction, with `scale` 0 where flow causes no delay."""
    vdf = ways.network.vdf
    alpha = _alpha(ways)
    if alpha is None:
        return {}
    delayed = ~np.isnan(alpha) & (ways.by_type("congested") != 0) & ((time > 0) | (vdf == "akcelik"))
    # Only inrets still delays with an alpha of 0, and then only where there is a capacity to go by.
    capacity = _capacities(ways, needed=delayed & (alpha > 0))
    delayed &= ~np.isnan(capacity) & ((alpha > 0) | (vdf == "inrets"))
    values = {name: _parameter(ways, name, delayed) for name in _PARAMETERS[vdf]}
    beta = values["tau"] / capacity if vdf == "akcelik" else values.get("beta", np.ones(len(ways)))
    _check_ranges(ways, delayed, alpha, beta)
    scale = values.get("length", time) * (1.0 if vdf in ("conical", "inrets") else alpha)
    persons = occupancy if ways.layer == "car" else 1.0
    columns = {"scale": scale, "capacity": capacity * persons, "alpha": alpha, "beta": beta}
    background = ways.amounts("network.background", ways.network.background if ways.layer == "car" else None)
    columns["background"] = background * persons
    return {name: np.where(delayed, np.nan_to_num(column), 0.0) for name, column in columns.items()}


def _alpha(ways: Directions) -> Floats | None:
    network = ways.network
    setting = _AKCELIK_ALPHA if network.alpha is None and network.vdf == "akcelik" else network.alpha
    if setting is None:
        text = f"{ways.layer.capitalize()} links are never congested, because `network.alpha` is not set."
        if np.isfinite([ways.positive(network.capacity), ways.by_type("lane_capacity")]).any():
            ways.notes.warn(f"{text} Set it and `network.beta` to use their capacities, or set it to 0.")
        else:
            ways.notes.assume(text)
        return None
    alpha = ways.setting("network.alpha", setting)
    if alpha is not None:
        exempt = ways.by_type("congested") == 0
        ways.fault(np.isnan(alpha) & ~exempt, f"`{setting}` is blank. Fill it in, with 0 for no congestion.")
        if exempt.any():
            ways.notes.assume(f"{ways.count(exempt):,} {ways.layer} links are never congested{ways.types(exempt)}.")
    return alpha


def _capacities(ways: Directions, needed: Bools) -> Floats:
    """Vehicles in the period for cars, and persons for transit."""
    network = ways.network
    if network.capacity != "capacity" and not field_columns(ways.links, network.capacity):
        ways.setting("network.capacity", network.capacity)
        return np.full(len(ways), np.nan)
    capacity = ways.positive(network.capacity)
    remedy = "or set their `alpha` to 0"
    if ways.layer == "car":
        blank = needed & np.isnan(capacity)
        if blank.any():
            lanes = ways.positive("lanes")
            typical = np.where(np.isnan(lanes), ways.by_type("lanes"), lanes) * ways.by_type("lane_capacity")
            capacity = np.where(blank, typical, capacity)
        if filled := ways.count(blank & ~np.isnan(capacity)):
            ways.notes.assume(f"{filled:,} car links take their capacity from lanes and `network.link_types`.")
        types = ways.types(needed & np.isnan(capacity))
        remedy = f"give their type{types} `lanes` and `lane_capacity` in `network.link_types`, or set `alpha` to 0"
    ways.fault(needed & np.isnan(capacity), f"no capacity. Fill in `{network.capacity}`, {remedy}.")
    return capacity * network.capacity_factor


def _parameter(ways: Directions, name: str, needed: Bools) -> Floats:
    setting = getattr(ways.network, name)
    if setting is None and needed.any():
        ways.notes.fault(f"The volume-delay function {ways.network.vdf} needs `network.{name}`: a field or a number.")
    values = None if setting is None else ways.setting(f"network.{name}", setting)
    if values is None:
        return np.full(len(ways), np.nan)
    ways.fault(needed & np.isnan(values), f"`{setting}` is blank. Fill it in, or set their `alpha` to 0.")
    return values


def _check_ranges(ways: Directions, delayed: Bools, alpha: Floats, beta: Floats) -> None:
    vdf = ways.network.vdf
    if "beta" in _PARAMETERS[vdf]:
        ways.fault(delayed & (beta < 1), f"{vdf} needs a `beta` of at least 1. Correct it.")
    if vdf == "inrets":
        ways.fault(delayed & (alpha > 1), "inrets needs an `alpha` from 0 to 1. Correct it.")
    if vdf == "conical":
        ways.fault(
            delayed & (2 + np.hypot(alpha, beta) - alpha - beta < 0),
            "with this `alpha` and `beta` the conical function gives a negative time on an empty road. "
            "Use an `alpha` above 1 and `beta` = (2 alpha - 1) / (2 alpha - 2).",
        )
