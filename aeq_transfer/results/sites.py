"""The `sites` and `catchments` layers."""

import geopandas as gpd
import numpy as np
import shapely

from aeq_transfer.arrays import Floats, Ints
from aeq_transfer.design.capacities import building_costs
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.problem.build import Problem
from aeq_transfer.problem.fields import numbers
from aeq_transfer.schema.modes import ACCESS_LAYER

FEWEST_TRAVELLERS = 0.01
"""Logit sends a sliver of every zone to every site. Catchment lines with less than this are not drawn."""


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)


def zone_points(problem: Problem) -> np.ndarray:
    return shapely.point_on_surface(problem.inputs.zones.geometry.to_numpy())


def site_zones(problem: Problem) -> Ints:
    """[N] The position of the nearest zone from which each site can be reached, or else of the nearest."""
    sites, zones = problem.inputs.sites, problem.model.zones
    here, there = shapely.get_coordinates(zone_points(problem)), shapely.get_coordinates(sites.geometry.to_numpy())
    offset = (here[:, None] - there) * [np.cos(np.radians(here[:, 1].mean())), 1]
    degrees, legs = np.hypot(offset[..., 0], offset[..., 1]), problem.no_build.loading.legs
    for site, kind in enumerate(sites["kind"]):
        if ACCESS_LAYER[kind] in legs:
            degrees[:, site] += 360 * np.isinf(legs[ACCESS_LAYER[kind]].cost[:, zones + site])
    return degrees.argmin(0)


def sites_layer(problem: Problem, equilibrium: Equilibrium, marginal_value: Floats) -> gpd.GeoDataFrame:
    table, sites = problem.inputs.sites, equilibrium.model.sites
    capacity, today = equilibrium.capacity, problem.today
    statuses = {
        "not built": (capacity == 0) & (today == 0),
        "closed": capacity == 0,
        "new": today == 0,
        "expanded": capacity > today,
        "reduced": capacity < today,
    }
    marginal_value = np.where((capacity > 0) & sites.limited, marginal_value + 0.0, np.nan)
    columns = {
        "site_id": table["site_id"].to_numpy(),
        "name": table["name"].to_numpy(),
        "kind": table["kind"].to_numpy(),
        "status": np.select(list(statuses.values()), list(statuses), "existing"),
        "capacity": capacity,
        "existing_capacity": today,
        "use": equilibrium.use,
        **equilibrium.forecast._asdict(),
        "observed_use": numbers(table, "observed_use"),
        "occupancy": _ratio(equilibrium.use + np.minimum(sites.occupied, capacity), capacity * sites.limited),
        "travellers": equilibrium.travellers,
        "shadow_price": equilibrium.site_prices,
        "cost": building_costs(table, capacity),
        "fee": sites.fee,
        "existing_fee": numbers(table, "fee"),
        "revenue": equilibrium.use * sites.fee,
        "marginal_value": marginal_value,
        "marginal_per_money": _ratio(marginal_value, numbers(table, "unit_cost")),
        "zone_id": equilibrium.model.demand.zone_ids[site_zones(problem)],
        "snap_distance": problem.network.snap_distance,
    }
    return gpd.GeoDataFrame(columns, geometry=table.geometry.to_numpy(), crs=4326)


def catchments_layer(problem: Problem, equilibrium: Equilibrium) -> gpd.GeoDataFrame:
    table, model, loading = problem.inputs.sites, equilibrium.model, equilibrium.loading
    travellers, minutes = np.zeros((2, model.zones, len(table)))
    for part in loading.classes:
        for layer in {option.transfer.layer for option in part.offer.options if option.transfer}:
            travellers += (to_site := part.leg_trips[layer][:, model.zones :])
            minutes += to_site * equilibrium.leg_minutes(layer, part)[:, model.zones :]
    site, zone = np.nonzero(travellers.T >= FEWEST_TRAVELLERS)
    ends = [shapely.get_coordinates(points) for points in (zone_points(problem)[zone], table.geometry.to_numpy()[site])]
    columns = {
        "site_id": table["site_id"].to_numpy()[site],
        "kind": table["kind"].to_numpy()[site],
        "zone_id": model.demand.zone_ids[zone],
        "travellers": travellers[zone, site],
        "access_time": minutes[zone, site] / travellers[zone, site],
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.linestrings(np.stack(ends, axis=1)), crs=4326)
