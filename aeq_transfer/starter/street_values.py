"""`[network]` for a new study: the project's own fields where it has them, and typical urban values where not."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools
from aeq_transfer.network.link_values import Directions, find_directions, open_to
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.settings.network import Network
from aeq_transfer.starter.draft import Draft


class Street(NamedTuple):
    speed: int
    """Km/h on an empty road, with stops at junctions."""
    lanes: int = 1
    lane_capacity: int | None = None
    """Vehicles an hour. None for back streets: a connector puts a whole zone on one, which would be a false jam."""


_STREETS = {
    "motorway": Street(80, 2, 1900),
    "trunk": Street(55, 2, 1400),
    "primary": Street(40, 2, 1000),
    "secondary": Street(36, 2, 900),
    "tertiary": Street(28, 1, 800),
    "unclassified": Street(25, 1, 700),
    "residential": Street(20),
    "living_street": Street(10),
    "service": Street(12),
    "track": Street(12),
    "road": Street(20),
    "centroid_connector": Street(20),
}
_OTHER_STREET = Street(30, 1, 800)
_NOT_FOR_CARS = {"pedestrian", "construction", "proposed", "footway", "cycleway", "path", "steps"}
_CARS_ONLY = {"motorway", "motorway_link"}
_TIME_FIELDS = ("free_flow_time", "travel_time", "fftime", "time")


def from_openstreetmap(links: pd.DataFrame) -> bool:
    return "osm_id" in links and bool(links["osm_id"].notna().any())


def has_transit_links(links: pd.DataFrame) -> bool:
    """Whether `t` marks lines of their own. On a street, and anywhere in OpenStreetMap, it only allows buses."""
    car, transit = (open_to(links, Network(), layer)[0] for layer in ("car", "transit"))
    return bool((transit & ~car & (links["link_type"] != "centroid_connector")).any()) and not from_openstreetmap(links)


def draft_network(draft: Draft, inputs: Inputs, hours: float | None, on_foot: bool, transit_links: bool) -> None:
    """`hours` is the length of the period, or None to take capacities as they are. `on_foot` adds walk and bike."""
    links = inputs.links
    closed = set(links["link_type"][open_to(links, Network(), "car")[0]]) & _NOT_FOR_CARS
    driven = links[~links["link_type"].isin(closed)]
    street_types = set(driven["link_type"][open_to(driven, Network(), "car")[0]])
    if transit_links:
        # They share the fields and link types of cars, so they are looked at together.
        driven = driven.assign(modes=driven["modes"].str.replace("t", "c"))
    cars = find_directions(driven, "car", Network(), Notes())
    fixed = draft.get("network", "time") not in (None, *_TIME_FIELDS) and draft.get("network", "alpha") is None
    untimed = _draft_times(draft, cars)
    uncounted = np.zeros(len(cars), dtype=bool) if fixed else _draft_congestion(draft, cars, hours)
    derived = _draft_walking(draft, inputs) if on_foot else []
    centroids = inputs.nodes["node_id"][inputs.nodes["is_centroid"].astype(bool)]
    if (links["a_node"].isin(centroids) & links["b_node"].isin(centroids)).mean() > 0.25:
        draft.set("network", "through_centroids", True, "This network's centroids are also its junctions")

    types = cars.column("link_type")
    rows = {name: _link_type(name, name in types[untimed], name in types[uncounted]) for name in sorted(set(types))}
    if transit_links:
        lines = find_directions(links.loc[driven.index], "transit", Network(), Notes())
        for name in set(lines.column("link_type")[np.isnan(lines.positive("capacity"))]):
            rows[name] = {key: value for key, value in rows[name].items() if key == "speed"} | {"congested": False}
    for name in street_types & set(rows) - _CARS_ONLY:
        rows[name] |= dict.fromkeys(derived, True)
    rows |= {name: {"car": False} for name in sorted(closed)}
    _draft_link_types(draft, rows, derived)


def _draft_link_types(draft: Draft, rows: dict[str, dict[str, Any]], derived: list[str]) -> None:
    """Fastest first, without the types that need nothing."""
    if any(rows.values()):
        draft.remark("network.link_types", "Assumed, for links with no value of their own: km/h, lanes each way, and")
        draft.remark("network.link_types", "vehicles a lane an hour. Back streets, where zones are loaded, never jam.")
        if derived:
            draft.remark("network.link_types", f"The project has few {' or '.join(derived)} links, so streets serve.")
    for name in sorted(filter(rows.get, rows), key=lambda name: -rows[name].get("speed", 0)):
        draft.set("network.link_types", name, rows[name] | (draft.pop("network.link_types", name) or {}))


def _link_type(name: str, needs_speed: bool, needs_capacity: bool) -> dict[str, Any]:
    street = _STREETS.get(name.lower().removesuffix("_link"), _OTHER_STREET)
    row: dict[str, Any] = {"speed": street.speed} if needs_speed else {}
    if needs_capacity and street.lane_capacity is None:
        row["congested"] = False
    elif needs_capacity:
        row |= {"lanes": 1 if name.endswith("_link") else street.lanes, "lane_capacity": street.lane_capacity}
    return row


def _share(known: Bools) -> float:
    return float(known.mean()) if len(known) else 0.0


def _filled(ways: Directions, fields: tuple[str, ...]) -> str | None:
    return next((name for name in fields if _share(ways.field(name) > 0) > 0.5), None)


def _draft_times(draft: Draft, cars: Directions) -> Bools:
    """Returns the directions that have neither a time nor a speed."""
    timed = np.zeros(len(cars), dtype=bool)
    if field := draft.get("network", "time") or _filled(cars, _TIME_FIELDS):
        draft.set("network", "time", field, "The project's free-flow times, taken to be minutes")
        timed = ~np.isnan(cars.field(field))
    has_speed = ~np.isnan(cars.positive("speed"))
    if from_openstreetmap(cars.links) and (has_speed & ~timed).any():
        draft.assume("network", "speed_factor", 0.65, "OpenStreetMap's speeds are limits, and junctions slow cars down")
    return ~timed & ~has_speed


def _draft_congestion(draft: Draft, cars: Directions, hours: float | None) -> Bools:
    """Returns the directions that have no capacity."""
    lacking = np.isnan(cars.positive("capacity"))
    for alpha, beta in (("alpha", "beta"), ("b", "power")):
        steepness = cars.field(alpha)
        if _share((steepness == 0) | ((steepness > 0) & (cars.field(beta) >= 1))) == 1 and steepness.any():
            draft.set("network", "alpha", alpha, "The project's own fields for the BPR volume-delay function")
            draft.set("network", "beta", beta)
            lacking &= steepness > 0
            break
    else:
        steep = 0.6 if _share(lacking) > 0.5 else 0.15
        draft.assume("network", "alpha", steep, f"BPR function; a road at capacity takes {steep:.0%} longer")
        draft.assume("network", "beta", 4, "its usual power")
    if hours is None:
        draft.assume("network", "capacity_factor", 1, "the capacities cover the same hours as the matrix")
    else:
        draft.assume("network", "capacity_factor", hours, f"hourly capacities, for {hours:g} hours of demand")
    return lacking


def _draft_walking(draft: Draft, inputs: Inputs) -> list[str]:
    """Returns the layers that have too few links to be of use, and must be derived from the streets."""
    links = inputs.links
    by_car = open_to(links, Network(), "car")[0]
    derived = []
    for layer, speed in (("bike", 13), ("walk", 4.5)):
        ways = find_directions(links, layer, Network(), Notes())
        # On links that cars do not use, the general time field can only be meant for this layer.
        fields = (f"{layer}_time", *(() if by_car[ways.row].any() else _TIME_FIELDS))
        if field := _filled(ways, fields):
            draft.set("network", f"{layer}_time", field, "The project's own times, taken to be minutes")
        draft.assume("network", f"{layer}_speed", speed, "km/h, with stops at crossings")
        if len(np.unique(ways.row)) < by_car.sum() / 2 and not field:
            derived.append(layer)
    draft.assume("network", "two_way_walking", True, "one-way streets do not bind people on foot")
    return derived
