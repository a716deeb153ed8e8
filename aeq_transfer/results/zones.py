"""The `zones` layer and the matrices."""

import geopandas as gpd
import numpy as np

from aeq_transfer.arrays import Floats
from aeq_transfer.equilibrium.solution import Equilibrium
from aeq_transfer.inputs.spelling import plain_name
from aeq_transfer.problem.build import Problem
from aeq_transfer.results.sites import site_zones
from aeq_transfer.schema.modes import MODES


def zones_layer(problem: Problem, equilibrium: Equilibrium) -> gpd.GeoDataFrame:
    demand, loading = equilibrium.model.demand, equilibrium.loading
    by_mode = dict(zip(equilibrium.model.modes, np.sum([part.departures for part in loading.classes], 0), strict=True))
    columns = {
        "zone_id": demand.zone_ids,
        "existing_trips": demand.origins,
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
    trips = loading.matrices()
    for name in problem.settings.demand.classes:
        trips |= {f"{plain_name(name)}_{mode}": cells for mode, cells in loading.matrices(name).items() if cells.any()}
    if "park_ride" not in model.modes:
        return trips
    for part in loading.classes:
        part.make_room()
    car, transit = np.zeros((2, model.zones, model.zones))
    sites = np.flatnonzero((model.sites.mode == model.modes.index("park_ride")) & (equilibrium.travellers > 0))
    zone, places = site_zones(problem)[sites], model.zones + sites
    for part in loading.classes if len(sites) else ():
        np.add.at(car.T, zone, part.leg_trips["car"][:, places].T / part.travellers.occupancy)
        np.add.at(transit, zone, part.leg_trips["transit"][places])
    return trips | {
        "park_ride_car_out": car,
        "park_ride_transit_out": transit,
        "park_ride_transit_return": transit.T.copy(),
        "park_ride_car_return": car.T.copy(),
    }
