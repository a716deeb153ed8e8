"""The settings that `calibrate` may change, laid onto a model without building its network again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.model import Model, Scales
from aeq_transfer.equilibrium.overlap import Overlap
from aeq_transfer.network.legs import Leg
from aeq_transfer.problem.charges import minutes_per_money, mode_costs
from aeq_transfer.problem.fields import numbers
from aeq_transfer.problem.likeness import likeness_of_legs
from aeq_transfer.problem.sites import access_minutes, access_penalty
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.settings import Settings

LONG_TRIP, SHORTEST_TRIP = 30.0, 0.1
"""Straight km. The penalty on short trips ends at the first, and grows no more below the second."""
ONE_PLACE, APART = 0.35, 0.7
"""Km. Lots within the first are one lot as evidence of demand, and those beyond the second are not."""
EARTH_RADIUS = 6371.0


@dataclass(frozen=True)
class Geography:
    """What those settings multiply."""

    access_minutes: dict[str, Floats]
    shortness: Floats | None
    """[Z, Z] ln(LONG_TRIP / straight km), and at least 0. None if no mode has a penalty on short trips."""
    likeness: Floats | None = None
    """[N, N] None without overlap."""

    @classmethod
    def of(cls, inputs: Inputs, settings: Settings, legs: Mapping[str, Leg]) -> "Geography":
        shortness = None
        if settings.choice.short_trip_penalty:
            shortness = np.log(LONG_TRIP / straight_km(zone_points(inputs)).clip(SHORTEST_TRIP, LONG_TRIP))
        return cls(access_minutes(settings, legs), shortness)

    def with_likeness(self, at_free_flow: Model, settings: Settings) -> "Geography":
        if not settings.sites.overlap:
            return self
        model = at_free_flow.with_sites(access_penalty=access_penalty(at_free_flow, settings, self.access_minutes))
        costs = {layer: leg.cost for layer, leg in model.legs.items()}  # type: ignore[union-attr]
        return replace(self, likeness=likeness_of_legs(replace(model, scales=scales_of(settings)), costs))


def zone_points(inputs: Inputs) -> np.ndarray:
    """Each zone's centroid node, or else a point inside it."""
    centroids = inputs.nodes[inputs.nodes["is_centroid"].astype(bool)].set_index("node_id").geometry
    points = centroids.reindex(inputs.zones["zone_id"]).to_numpy()
    return np.where(shapely.is_geometry(points), points, shapely.point_on_surface(inputs.zones.geometry.to_numpy()))


def straight_km(points: np.ndarray) -> Floats:
    """[points, points] Along the great circle."""
    from scipy.spatial.distance import cdist

    lon, lat = np.radians(shapely.get_coordinates(points)).T
    on_sphere = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(cdist(on_sphere, on_sphere) / 2, 1))


def scales_of(settings: Settings) -> Scales:
    choice = settings.choice
    transit = choice.transit_scale or choice.mode_scale
    return Scales(choice.route_scale, transit, choice.mode_scale, choice.destination_scale, choice.growth_scale)


def with_behaviour(model: Model, inputs: Inputs, geography: Geography, settings: Settings) -> Model:
    """Scales, constants and penalties as `settings` have them. It must come before any pivot."""
    table, options, sites = inputs.sites, settings.sites, model.sites
    ids, own = table["site_id"], numbers(table, "constant")
    constants = ids.map(options.constants).to_numpy(float)
    spreads = ids.map(options.spreads).to_numpy(float)
    estimated, stated = ~np.isnan(spreads), np.where(np.isnan(constants), own, constants)
    known = sites.time + np.where(estimated, own, stated)
    overlap = None
    if geography.likeness is not None:
        rate = minutes_per_money(settings.costs.value_of_time)
        overlap = Overlap(geography.likeness, known, rate / sites.persons_per_space, settings.choice.route_scale)
    size = existing_size(inputs, overlap)
    evidence = (size > 0) & (options.size_weight > 0)
    by_size = -options.size_weight * np.log(np.where(evidence & ~estimated, size / options.typical_size, 1))
    prior = np.where(evidence & (options.spread > 0), options.existing_spread or options.spread, options.spread)
    model = model.with_sites(
        cost=sites.time + stated + by_size,
        access_penalty=access_penalty(model, settings, geography.access_minutes),
        spread=np.where(estimated, spreads, prior),
        overlap=overlap,
    )
    penalties, shortness = settings.choice.short_trip_penalty.items(), geography.shortness
    pair_costs: dict[str, Floats] = (
        {} if shortness is None else {m: k * shortness for m, k in penalties if m in model.modes}
    )
    model = model.with_classes(
        [
            {"alternatives": tuple(replace(one, pair_cost=pair_costs.get(one.mode)) for one in each.alternatives)}
            for each in model.demand.classes
        ]
    )
    return replace(model, scales=scales_of(settings), mode_cost=mode_costs(inputs, settings, model.modes)[0])


def existing_size(inputs: Inputs, overlap: Overlap | None) -> Floats:
    """[N] Today's spaces at each Park-and-Ride lot. With overlap, the parts of one lot each have the size of all."""
    table = inputs.sites
    size = numbers(table, "existing_capacity") * (table["kind"] == "park_ride").to_numpy()
    if overlap is not None and len(lots := np.flatnonzero(size)):
        near = np.interp(straight_km(table.geometry.to_numpy()[lots]), [ONE_PLACE, APART], [1, 0])
        usable = np.minimum(overlap.likeness(lots, numbers(table, "fee")) / 0.02, 1) ** 2
        size[lots] = (near * usable) @ size[lots]
    return size
