"""The `zones` layer and the matrices."""

import geopandas as gpd
import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.problem.build import Problem
from aeq_transfer.results.sites import site_zones
from aeq_transfer.schema.modes import MODES


def zones_layer(problem: Problem, equilibrium: Equilibrium) -> gpd.GeoDataFrame:
    demand, loading = equilibrium.model.demand, equilibrium.loading
    by_mode = dict(zip(loading.modes, loading.trips.sum(2), strict=True))
    columns = {
        "zone_id": demand.zone_ids,
        "existing_trips": sum((trips.sum(1) for trips in demand.captive.values()), demand.free.sum(1)),
        "headroom": demand.headroom,
        "new_trips": equilibrium.new_origins,
        "new_arrivals": equilibrium.new_arrivals,
        "unserved": np.sum(list(equilibrium.unserved().values()), axis=0),
        **{f"{mode}_trips": by_mode.get(mode, 0.0) for mode in MODES},
        "shadow_price": equilibrium.destination_prices,
        "benefit": equilibrium.benefit(),
    }
    return gpd.GeoDataFrame(columns, geometry=problem.inputs.zones.geometry.to_numpy(), crs=4326)


def matrices(problem: Problem, equilibrium: Equilibrium) -> dict[str, Floats]:
    model, loading = equilibrium.model, equilibrium.loading
    trips = {mode: np.zeros((model.zones, model.zones)) for mode in model.modes}
    trips |= dict(zip(loading.modes, loading.trips.copy(), strict=True))
    if "park_ride" not in model.modes:
        return trips
    car, transit = np.zeros((2, model.zones, model.zones))
    if "park_ride" in loading.transfers:
        zone = site_zones(problem)[loading.transfers["park_ride"].sites]
        to_site, from_site = loading.site_trips["park_ride"]
        np.add.at(car.T, zone, to_site.T / model.occupancy)
        np.add.at(transit, zone, from_site)
    return trips | {
        "park_ride_car_out": car,
        "park_ride_transit_out": transit,
        "park_ride_transit_return": transit.T.copy(),
        "park_ride_car_return": car.T.copy(),
    }
