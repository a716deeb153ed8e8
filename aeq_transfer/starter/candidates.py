"""Proposing well-spaced sites at well-served stops."""

import re
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.network.link_values import find_directions
from aeq_transfer.network.places import Places, find_places
from aeq_transfer.network.street_layers import build_streets
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Inputs, Timetable
from aeq_transfer.schema.modes import ACCESS_LAYER
from aeq_transfer.settings import Settings
from aeq_transfer.settings.network import Network
from aeq_transfer.starter.centres import Jobs

MOST_CANDIDATES = 60


class Kind(NamedTuple):
    """Assumed values of a kind of site."""

    prefix: str
    from_centre: int
    """Least metres from a city centre: nearer than that, land is dear and little is left to ride."""
    time: int
    min_capacity: int
    max_capacity: int
    step: int
    fixed_cost: int
    unit_cost: int

    def smaller(self) -> "Kind":
        """A fifth of the size, for a city whose best stops are quiet."""
        sizes = ("min_capacity", "max_capacity", "step", "fixed_cost")
        return self._replace(**{name: getattr(self, name) // 5 for name in sizes})


KINDS = {
    "park_ride": Kind("P", 3000, 3, 100, 500, 100, 200_000, 3_000),
    "bike_ride": Kind("B", 2000, 1, 50, 200, 50, 200_000, 1_500),
}

_SAME_STOP = 150
"""Metres within which stops count as one, such as those on either side of a street."""
_NEAR_STREET = 200
_CLOSEST_SITES = 600
_BUSY_STOP = 30
"""Buses an hour, in both directions together."""
_RAIL_TO_BUS = 8
"""Buses that one train is worth."""


def propose_sites(inputs: Inputs, settings: Settings, jobs: Floats | None, count: int) -> gpd.GeoDataFrame:
    """At most `count` sites, half of each kind. `jobs` [zones] tells where the centres are."""
    places = find_places(inputs, settings.network.through_centroids)
    timetable = inputs.timetable
    stops = _link_stops(inputs) if timetable is None else timetable.stops
    xy = places.projection.metres(stops.geometry)
    if timetable is None:
        service, busy = stops["links"].to_numpy(dtype=float), 0.0
        served = service > 0
    else:
        service, busy = _service(timetable, xy), _BUSY_STOP * timetable.minutes / 60
        served = (service > 0) & _near(xy, "walk", inputs, places, settings)
    from_centre = np.full(len(xy), np.inf) if jobs is None else Jobs(places.xy[places.zones], jobs).from_centre(xy)
    frames, apart = [], np.ones(len(xy), dtype=bool)
    for (name, full_size), share in zip(KINDS.items(), (count - count // 2, count // 2), strict=True):
        usable = served & _near(xy, ACCESS_LAYER[name], inputs, places, settings)
        usable = _if_any(_if_any(usable, from_centre >= full_size.from_centre), apart)
        chosen = _spread(xy, service, usable, share)
        apart = scipy.spatial.KDTree(xy[chosen]).query(xy)[0] >= _CLOSEST_SITES / 2
        quiet = len(chosen) > 0 and np.median(service[chosen]) < busy
        frames.append(_sites_at(stops.iloc[chosen], name, full_size.smaller() if quiet else full_size))
    return pd.concat(frames, ignore_index=True)


def _sites_at(stops: gpd.GeoDataFrame, name: str, kind: Kind) -> gpd.GeoDataFrame:
    columns = {
        "site_id": [f"{kind.prefix}{number:02}" for number in range(1, len(stops) + 1)],
        "kind": name,
        "name": stops["name"].map(said_once).to_numpy(),
        "time": float(kind.time),
        "min_capacity": kind.min_capacity,
        "max_capacity": kind.max_capacity,
        "step": kind.step,
        "fixed_cost": float(kind.fixed_cost),
        "unit_cost": float(kind.unit_cost),
        "fee": 0.0,
        "existing_capacity": 0,
        "required": 0,
        "assumed": 1,
    }
    return gpd.GeoDataFrame(columns, geometry=stops.geometry.to_numpy(), crs=4326)


def said_once(name: str) -> str:
    """Feeds that name a stop by its district and street say the same thing twice where one is named for the other."""
    return re.sub(r"^(.+) \1$", r"\1", name)


def budget_for(sites: pd.DataFrame) -> int:
    """Enough for about a sixth of the candidates at a middling size, and at least for the dearest at its smallest."""
    if sites.empty:
        return 0
    fixed, unit, today = sites["fixed_cost"], sites["unit_cost"], sites["existing_capacity"]
    smallest = sites["min_capacity"].fillna(sites["step"])
    middling = (smallest + sites["max_capacity"].fillna(today)) / 2
    cost, least = (fixed + unit * (size - today).clip(lower=0) for size in (middling, smallest))
    budget = max(cost.mean() * min(len(sites) / 6, 8), least.max(), least[sites["required"].astype(bool)].sum())
    unit_of_rounding = 10 ** max(int(np.log10(max(budget, 1))) - 1, 0)
    return int(np.ceil(budget / unit_of_rounding) * unit_of_rounding)


def _if_any(usable: Bools, preferred: Bools) -> Bools:
    return usable & preferred if (usable & preferred).any() else usable


def _near(xy: Floats, layer: str, inputs: Inputs, places: Places, settings: Settings) -> Bools:
    # Only the layer's shape matters here, so a study whose times are still faulty can have candidates too.
    return build_streets(layer, inputs, places, settings, Notes()).snap(xy)[1] <= _NEAR_STREET


def _link_stops(inputs: Inputs) -> gpd.GeoDataFrame:
    """The nodes at which transit links start, with the number of those `links`."""
    ways = find_directions(inputs.links, "transit", Network(), Notes())
    starts = pd.Series(np.where(ways.forward, ways.column("a_node"), ways.column("b_node"))).value_counts()
    nodes = inputs.nodes[inputs.nodes["node_id"].isin(starts.index)]
    return nodes.assign(name="Node " + nodes["node_id"].astype(str), links=nodes["node_id"].map(starts))


def _service(timetable: Timetable, xy: Floats) -> Floats:
    """[stops] Buses that leave in the period from each stop or those beside it, each counted once."""
    segments = timetable.segments
    route_type = segments["pattern_id"].map(timetable.patterns.set_index("pattern_id")["route_type"])
    rail = route_type.isin((1, 2, 12)) | route_type.between(100, 199) | route_type.between(400, 499)
    calls = pd.DataFrame(
        {
            "j": pd.Index(timetable.stops["stop_id"]).get_indexer(segments["from_stop"]),
            "pattern": pd.factorize(segments["pattern_id"])[0],
            "buses": segments["departures"] * np.where(rail, _RAIL_TO_BUS, 1) * segments.get("pick_up", True),
        }
    )
    tree = scipy.spatial.KDTree(xy)
    beside = pd.DataFrame(tree.sparse_distance_matrix(tree, _SAME_STOP, output_type="ndarray"))
    by_pattern = beside.merge(calls, on="j").groupby(["i", "pattern"])["buses"].max()
    return by_pattern.groupby("i").sum().reindex(range(len(xy)), fill_value=0).to_numpy(dtype=float)


def _spread(xy: Floats, service: Floats, usable: Bools, count: int) -> Ints:
    """The best-served stops, as far apart as `count` of them can be without stooping to poorly served ones."""
    if not usable.any():
        return np.zeros(0, dtype=int)
    ranked = np.lexsort((*xy.T, -service))
    ranked = ranked[(usable & (service >= min(np.median(service[usable]), service[usable].max() / 4)))[ranked]]
    chosen: list[int] = []
    for spacing in np.geomspace(10 * _CLOSEST_SITES, _CLOSEST_SITES, 25):
        chosen, left = [], ranked
        while len(left) and len(chosen) < count:
            chosen.append(left[0])
            left = left[np.hypot(*(xy[left] - xy[left[0]]).T) >= spacing]
        if len(chosen) == count:
            break
    return np.array(chosen, dtype=int)
