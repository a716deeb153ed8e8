"""`[network]` for a new study: the project's own fields where it has them, and typical urban values where not."""

import re
from typing import Any

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools
from aeq_transfer.network.link_values import Directions, field_columns, find_directions, open_to
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.settings.network import Network
from aeq_transfer.starter.draft import Draft
from aeq_transfer.starter.street_types import NOT_FOR_CARS, street_of
from aeq_transfer.starter.unit_values import draft_time_unit

OwnTypes = dict[str, dict[str, float]]

_FREE_FLOW_FIELDS = ("free_flow_time", "freeflow_time", "free_flow_", "fftime", "ff_time", "fft", "fftt", "t0")
_TIME_FIELDS = (*_FREE_FLOW_FIELDS, "travel_time", "travel_tim", "time", "minutes", "time_min", "seconds", "time_s")
_CONGESTED = re.compile(r"cong|load|peak|timau")


def from_openstreetmap(links: pd.DataFrame) -> bool:
    return "osm_id" in links and bool(links["osm_id"].notna().any())


def has_transit_links(links: pd.DataFrame) -> bool:
    """Whether `t` marks lines of their own. On a street, and anywhere in OpenStreetMap, it only allows buses."""
    car, transit = (open_to(links, Network(), layer)[0] for layer in ("car", "transit"))
    return bool((transit & ~car & (links["link_type"] != "centroid_connector")).any()) and not from_openstreetmap(links)


def draft_network(
    draft: Draft, inputs: Inputs, own_types: OwnTypes, hours: float | None, layers: list[str], transit_links: bool
) -> None:
    """`hours` is the length of the period, or None to take capacities as they are. `layers` are the street modes."""
    links = inputs.links
    closed = set(links["link_type"][open_to(links, Network(), "car")[0]]) & NOT_FOR_CARS
    driven = links[~links["link_type"].isin(closed)]
    street_types = set(driven["link_type"][open_to(driven, Network(), "car")[0]])
    if transit_links:
        # They share the fields and link types of cars, so they are looked at together.
        driven = driven.assign(modes=driven["modes"].str.replace("t", "c"))
    cars = find_directions(driven, "car", Network(), Notes())
    untimed = _draft_times(draft, cars)
    uncounted = _draft_congestion(draft, cars, hours)
    derived = _draft_walking(draft, inputs, layers)
    centroids = inputs.nodes["node_id"][inputs.nodes["is_centroid"].astype(bool)]
    if (links["a_node"].isin(centroids) & links["b_node"].isin(centroids)).mean() > 0.25:
        draft.set("network", "through_centroids", True, "This network's centroids are also its junctions")

    types = cars.column("link_type")
    rows = {
        name: _link_type(name, own_types.get(name, {}), name in types[untimed], name in types[uncounted])
        for name in sorted(set(types))
    }
    if transit_links:
        lines = find_directions(links.loc[driven.index], "transit", Network(), Notes())
        for name in set(lines.column("link_type")[np.isnan(lines.positive("capacity"))]):
            rows[name] = {key: value for key, value in rows[name].items() if key == "speed"} | {"congested": False}
    for name in street_types & set(rows):
        if not street_of(name).cars_only:
            rows[name] |= dict.fromkeys(derived, True)
        elif draft.get("defaults", "links"):
            rows[name] |= {layer: False for layer in layers if layer != "car"}
    rows |= {name: {"car": False} for name in sorted(closed)}
    _draft_link_types(draft, rows, own_types, derived)


def _draft_link_types(draft: Draft, rows: dict[str, dict[str, Any]], own_types: OwnTypes, derived: list[str]) -> None:
    """Fastest first, without the types that need nothing."""
    table = "network.link_types"
    if any(rows.values()):
        draft.remark(table, "Assumed, for links with no value of their own: km/h, lanes each way, and")
        draft.remark(table, "vehicles a lane an hour. Back streets, where zones are loaded, never jam.")
        if derived:
            draft.remark(table, f"Few streets are marked as open to {' or '.join(derived)}, so they are opened here.")
    for name in sorted(filter(rows.get, rows), key=lambda name: -rows[name].get("speed", 0)):
        own = ", ".join(key for key in own_types.get(name, {}) if key in rows[name])
        draft.set(table, name, rows[name] | (draft.pop(table, name) or {}), own and f"The project's own {own}")


def _link_type(name: str, own: dict[str, float], needs_speed: bool, needs_capacity: bool) -> dict[str, Any]:
    street = street_of(name)._asdict() | own
    row = {"speed": street["speed"]} if needs_speed else {}
    if needs_capacity and street["lane_capacity"] is None:
        row["congested"] = False
    elif needs_capacity:
        row |= {key: street[key] for key in ("lanes", "lane_capacity")}
    return row


def _share(known: Bools) -> float:
    return float(known.mean()) if len(known) else 0.0


def _filled(ways: Directions, fields: tuple[str, ...]) -> str | None:
    return next((name for name in fields if _share(ways.field(name) > 0) > 0.5), None)


def _congested_fields(cars: Directions) -> list[str]:
    names = (re.sub("_(ab|ba)$", "", str(name)) for name in cars.links)
    return [name for name in names if _CONGESTED.search(name) and "tim" in name]


def _draft_times(draft: Draft, cars: Directions) -> Bools:
    """Returns the directions that have neither a time nor a speed."""
    timed = np.zeros(len(cars), dtype=bool)
    if field := draft.get("network", "time") or _filled(cars, (*_TIME_FIELDS, *_congested_fields(cars))):
        draft.set("network", "time", field, "The links' own times")
        draft_time_unit(draft, cars, field)
        timed = ~np.isnan(cars.field(field))
    has_speed = ~np.isnan(cars.positive("speed"))
    if from_openstreetmap(cars.links) and (has_speed & ~timed).any():
        draft.assume("network", "speed_factor", 0.65, "OpenStreetMap's speeds are limits, and junctions slow cars down")
    return ~timed & ~has_speed


def _draft_congestion(draft: Draft, cars: Directions, hours: float | None) -> Bools:
    """Returns the directions that have no capacity."""
    lacking = np.isnan(cars.positive(draft.get("network", "capacity") or "capacity"))
    time, pair = draft.get("network", "time"), _delay_fields(cars)
    # In a project, a time is what AequilibraE's assignment starts from. A file's may be what an assignment left.
    unclear = time not in (None, *_FREE_FLOW_FIELDS) and draft.get("network", "links") and not pair
    if (unclear or _CONGESTED.search(time or "")) and draft.get("network", "alpha") is None:
        draft.assume("network", "alpha", 0, f"`{time}` is already congested, and is held fixed")
        draft.say(f"`{time}` is held fixed, as a congested time. If it is free-flow, set network.alpha and beta.")
    if draft.get("network", "alpha") == 0:
        return np.zeros(len(cars), dtype=bool)
    if pair:
        draft.set("network", "alpha", pair[0], "The links' own fields for the BPR volume-delay function")
        draft.set("network", "beta", pair[1])
        lacking &= cars.field(pair[0]) > 0
    else:
        steep = 0.6 if _share(lacking) > 0.5 else 0.15
        draft.assume("network", "alpha", steep, f"BPR function; a road at capacity takes {steep:.0%} longer")
        draft.assume("network", "beta", 4, "its usual power")
    if hours is None:
        draft.assume("network", "capacity_factor", 1, "the capacities cover the same hours as the matrix")
    else:
        draft.assume("network", "capacity_factor", hours, f"hourly capacities, for {hours:g} hours of demand")
    return lacking


def _delay_fields(cars: Directions) -> tuple[str, str] | None:
    for alpha, beta in (("alpha", "beta"), ("b", "power"), ("vdf_alpha", "vdf_beta"), ("bpr_alpha", "bpr_beta")):
        steepness = cars.field(alpha)
        if _share((steepness == 0) | ((steepness > 0) & (cars.field(beta) >= 1))) == 1 and steepness.any():
            return alpha, beta
    return None


def _draft_walking(draft: Draft, inputs: Inputs, layers: list[str]) -> list[str]:
    """Returns the layers that reach too few of the streets' junctions to be of use, and must be opened on them."""
    links = inputs.links
    by_car = open_to(links, Network(), "car")[0]
    cars_only = [name for name in links["link_type"].unique() if street_of(name).cars_only]
    ends = links[["a_node", "b_node"]].to_numpy()
    junctions = np.unique(ends[by_car & ~links["link_type"].isin(cars_only)])
    derived = []
    for layer, speed in (("bike", 13), ("walk", 4.5)):
        if layer not in layers:
            continue
        ways = find_directions(links, layer, Network(), Notes())
        # On links that cars do not use, the general time field can only be meant for this layer.
        fields = (f"{layer}_time", *(() if by_car[ways.row].any() else _TIME_FIELDS))
        if field := _filled(ways, fields):
            draft.set("network", f"{layer}_time", field, "The links' own times")
        draft.assume("network", f"{layer}_speed", speed, "km/h, with stops at crossings")
        if _share(np.isin(junctions, ends[ways.row])) < 0.5 and not field:
            derived.append(layer)
    if "walk" in layers:
        draft.assume("network", "two_way_walking", True, "one-way streets do not bind people on foot")
    return derived


def draft_toll(draft: Draft, links: pd.DataFrame) -> float:
    """Returns a typical toll, or 0 if there is none. OpenStreetMap's `toll` is only a yes or a no."""
    cars = find_directions(links, "car", Network(), Notes())
    for name in filter(None, (draft.get("costs", "toll"), "toll", "tolls", "toll_cost")):
        columns = links[field_columns(links, name)]
        if (
            all(dtype.kind in "iuf" for dtype in columns.dtypes)
            and (tolls := cars.field(name)[cars.field(name) > 0]).size
        ):
            draft.set("costs", "toll", name, "The links' own field, taken to be money for each vehicle")
            return float(np.median(tolls))
    return 0
