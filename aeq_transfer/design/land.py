"""Where building is barred, and what land costs."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from aeq_transfer.arrays import Bools, Floats
from aeq_transfer.errors import InputError
from aeq_transfer.inputs.geometry import located
from aeq_transfer.inputs.locations import locate_layer
from aeq_transfer.inputs.sources import from_file
from aeq_transfer.network.places import Projection
from aeq_transfer.notes import Notes
from aeq_transfer.problem.fields import numbers
from aeq_transfer.schema.inputs import Inputs
from aeq_transfer.settings import Settings

LAND = {"park_ride": 1.0, "bike_ride": 0.1, "kiss_ride": 0.0}
"""The land that one space takes, in car spaces."""


def barred(inputs: Inputs, settings: Settings, points: gpd.GeoSeries, notes: Notes) -> Bools:
    """Whether each point lies in or on a polygon of `design.barred`."""
    inside = np.zeros(len(points), bool)
    if settings.design.barred is None:
        return inside
    path, layer = locate_layer(inputs.folder or Path.cwd(), settings.design.barred, "design.barred")
    shapes = located(from_file(path, "barred", (), layer).frame, path.name, settings.network.crs, notes).geometry
    areas = shapes.dropna().to_numpy()
    if not len(areas) or (shapely.get_dimensions(areas) < 2).any():
        raise InputError(
            f"{path.name} must hold polygons and nothing else, to be `design.barred`. Give points and lines a buffer."
        )
    inside[shapely.STRtree(shapely.make_valid(areas)).query(points.to_numpy(), "intersects")[0]] = True
    return inside


def land_costs(inputs: Inputs, points: gpd.GeoSeries, kind: str) -> Floats:
    """For one space at each point: by the zone that holds it, or else the nearest."""
    costs = numbers(inputs.zones, "land_cost")
    if not (costs.any() and len(points)):
        return np.zeros(len(points))
    projection = Projection.around(inputs.zones.geometry)
    zones = shapely.transform(inputs.zones.geometry.to_numpy(), lambda at: np.column_stack(projection.proj(*at.T)))
    places = shapely.points(projection.metres(points))
    return LAND[kind] * costs[shapely.STRtree(zones).nearest(places)]
