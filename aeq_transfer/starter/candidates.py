"""Proposing well-spaced sites at the stops where one would gain most for its cost."""

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy

from aeq_transfer.arrays import Bools, Floats, Ints
from aeq_transfer.design.evaluator import prepare
from aeq_transfer.design.land import barred, land_costs
from aeq_transfer.design.opportunity.stops import ASSUMED, Template, served_stops, template_for
from aeq_transfer.errors import TransferError
from aeq_transfer.network.joins import TO_STREET, find_joins, gap_of
from aeq_transfer.network.places import find_places
from aeq_transfer.network.street_layers import build_streets
from aeq_transfer.notes import Notes
from aeq_transfer.problem.build import outline, with_routes
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.schema.modes import ACCESS_LAYER
from aeq_transfer.settings import Settings
from aeq_transfer.starter.centres import Jobs
from aeq_transfer.starter.demand_values import job_counts
from aeq_transfer.starter.service import BUSY_STOP, service_at

MOST_CANDIDATES = 60

_PREFIXES = {"park_ride": "P", "bike_ride": "B"}
_FROM_CENTRE = {"park_ride": 3000, "bike_ride": 2000}
"""Least metres from a city centre, unless zones have a `land_cost`: nearer than that, land is dear."""
_CLOSEST_SITES, _WIDEST_SITES = 600, 2000


def propose_sites(
    inputs: Inputs, settings: Settings, read: Callable[[], tuple[Inputs, Settings]], count: int, prices: float
) -> tuple[gpd.GeoDataFrame, str]:
    """At most `count` sites, half of each kind; and a warning if they had to be chosen by their service alone.

    `read` gives the whole study, of which `inputs` need only have the network. `prices` scales the assumed costs.
    """
    templates = {kind: each.priced(prices) for kind, each in ASSUMED.items()}
    try:
        whole, settings = read()
        values, warning = _valued(whole, settings, templates), ""
        inputs = whole
    except TransferError as error:
        values, warning = (
            None,
            f"Sites were chosen by their service alone, since the study cannot be solved yet. {error}",
        )
    stops, places = served_stops(inputs, settings), find_places(inputs, settings.network.through_centroids)
    xy, jobs = places.projection.metres(stops.geometry), job_counts(inputs.zones)
    allowed, apart = ~barred(inputs, settings, stops.geometry, Notes()), np.ones(len(xy), bool)
    from_centre = np.full(len(xy), np.inf)
    if jobs is not None and not inputs.zones["land_cost"].any():
        from_centre = Jobs(places.xy[places.zones], jobs).from_centre(xy)
    frames = []
    for kind, share in zip(_PREFIXES, (count - count // 2, count // 2), strict=True):
        own, template = template_for(inputs, kind), templates[kind]
        valued = None if values is None else values[values["kind"] == kind]
        if valued is not None and valued["rank"].notna().any():
            score, gaps = valued["share_of_best"].fillna(0).to_numpy(), valued["snap_distance"].to_numpy()
            busyness = valued["demand"].to_numpy() / template.min_capacity
        else:
            score, gaps = service_at(inputs, stops, xy), np.zeros(len(xy))
            for layer in (ACCESS_LAYER[kind], "walk")[: 1 if inputs.timetable is None else 2]:
                streets = build_streets(layer, inputs, places, settings, Notes())
                gaps = np.maximum(gaps, gap_of(find_joins(streets, xy), len(xy)))
            busyness = score / (1e-9 if inputs.timetable is None else BUSY_STOP * inputs.timetable.minutes / 60)
        usable = allowed & (score > 0) & (gaps <= TO_STREET)
        chosen = _spread(xy, score, _if_any(_if_any(usable, from_centre >= _FROM_CENTRE[kind]), apart), share)
        apart = scipy.spatial.KDTree(xy[chosen]).query(xy)[0] >= _CLOSEST_SITES / 2
        quiet = len(chosen) > 0 and np.median(busyness[chosen]) < 1
        frames.append(_sites_at(inputs, stops.iloc[chosen], kind, own or (template.smaller() if quiet else template)))
    return pd.concat(frames, ignore_index=True), warning


def _valued(inputs: Inputs, settings: Settings, templates: dict[str, Template]) -> gpd.GeoDataFrame:
    from aeq_transfer.design.opportunity.valuing import opportunity_map, refuse_if_unmappable

    study = outline(inputs, settings, Notes())
    refuse_if_unmappable(study)
    problem, objective = with_routes(study), settings.design.objective
    if objective == "new_trips" and settings.demand.growth != "elastic":
        objective = "user_benefit"
    return opportunity_map(problem, prepare(problem)[1], objective, Notes(), templates)


def _sites_at(inputs: Inputs, stops: gpd.GeoDataFrame, kind: str, template: Template) -> gpd.GeoDataFrame:
    sizes = {name: int(getattr(template, name)) for name in ("min_capacity", "max_capacity", "step")}
    columns = {
        "site_id": [f"{_PREFIXES[kind]}{number:02}" for number in range(1, len(stops) + 1)],
        "kind": kind,
        "name": stops["name"].to_numpy(),
        "time": float(template.time),
        **sizes,
        "fixed_cost": float(template.fixed_cost),
        "unit_cost": template.unit_cost + land_costs(inputs, stops.geometry, kind),
        "fee": float(template.fee),
        "existing_capacity": 0,
        "required": 0,
        "assumed": 1,
    }
    return gpd.GeoDataFrame(columns, geometry=stops.geometry.to_numpy(), crs=4326)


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


def _spread(xy: Floats, score: Floats, usable: Bools, count: int) -> Ints:
    """The best stops, as far apart as `count` of them can be without stooping to poor ones."""
    if not usable.any():
        return np.zeros(0, dtype=int)
    ranked = np.lexsort((*xy.T, -score.round(6)))
    ranked = ranked[(usable & (score >= min(np.median(score[usable]), score[usable].max() / 4)))[ranked]]
    chosen: list[int] = []
    for spacing in np.geomspace(_WIDEST_SITES, _CLOSEST_SITES, 12):
        chosen, left = [], ranked
        while len(left) and len(chosen) < count:
            chosen.append(left[0])
            left = left[np.hypot(*(xy[left] - xy[left[0]]).T) >= spacing]
        if len(chosen) == count:
            break
    return np.array(chosen, dtype=int)
