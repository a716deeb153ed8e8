"""Small timetables and GTFS feeds, with positions in metres east and north of (0, 0). People walk 100 m a minute."""

import zipfile
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aeq_transfer.network.places import find_places
from aeq_transfer.network.street_layers import build_streets
from aeq_transfer.network.timetable import timetable_leg
from aeq_transfer.notes import Notes
from aeq_transfer.schema.inputs import Timetable
from aeq_transfer.settings import Settings
from tests.street_networks import link, make_inputs, point


def line(stops, times, every=10, **columns):
    """A pattern's hops in a period of an hour. Each of `columns` is one value, or one for each hop."""
    hops = {"from_stop": list(stops[:-1]), "to_stop": list(stops[1:]), "time": times, "departures": 60 / every}
    return pd.DataFrame(hops | {"dwell": 0.0, "distance": 1000.0, "pick_up": True, "drop_off": True} | columns)


def make_timetable(stops, lines, stations=None):
    """`stops` maps ids to positions, `lines` pattern ids to their hops, and `stations` stop ids to their parents."""
    names = {"stop_id": list(stops), "name": list(stops), "station": [(stations or {}).get(s, "") for s in stops]}
    shapes = [
        shapely.LineString(point(stops[s]) for s in [*hops.from_stop, *hops.to_stop[-1:]]) for hops in lines.values()
    ]
    patterns = {"pattern_id": list(lines), "line": list(lines), "route_type": 3, "capacity": 50.0}
    return Timetable(
        gpd.GeoDataFrame(names, geometry=[point(xy) for xy in stops.values()], crs=4326),
        gpd.GeoDataFrame(patterns, geometry=shapes, crs=4326),
        pd.concat([hops.assign(pattern_id=name) for name, hops in lines.items()], ignore_index=True),
        60.0,
    )


def walkway(a_node, b_node, **fields):
    return link(a_node, b_node, modes="w", **fields)


def corridor():
    """A street with nodes 100 to 120 every 500 m. Zones 1, 2 and 3 lie 200 m off its start, middle and end."""
    nodes = {100 + step: (500 * step, 0) for step in range(21)} | {1: (0, 200), 2: (5000, 200), 3: (10_000, 200)}
    links = [walkway(node, node + 1) for node in range(100, 120)]
    return make_inputs(nodes, [*links, walkway(1, 100), walkway(2, 110), walkway(3, 120)], [1, 2, 3])


def make_leg(inputs, timetable, sites=(), notes=None, **tables):
    network = {"walk_speed": 6} | tables.pop("network", {})
    settings, notes = Settings.model_validate(tables | {"network": network}), Notes() if notes is None else notes
    inputs = replace(inputs, timetable=timetable)
    walk = build_streets("walk", inputs, find_places(inputs, settings.network.through_centroids), settings, notes)
    xy = walk.places.projection.metres(gpd.GeoSeries([point(site) for site in sites]))
    return timetable_leg(timetable, walk, xy, settings, notes)


def any_ride(leg):
    """The leg without the rule that it must make progress, as textbooks have it."""
    leg.router.least_saving = -np.inf
    return leg


def assign(leg, trips=None):
    return leg.router.assign(leg.arcs.time + leg.arcs.penalty, None if trips is None else np.asarray(trips, float))


FEED = {
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nA,Praça,0,0\nB,Mill,0,0.01\nC,Quay,0,0.04\n",
    "routes": "route_id,route_short_name,route_long_name,route_type\nR,7,Harbour line,3\n",
    "trips": "route_id,service_id,trip_id\nR,week,t1\nR,week,t2\n",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20240101,20241231\n",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "t1,07:00:00,07:00:00,A,1\nt1,07:04:00,07:05:00,B,2\nt1,07:15:00,07:15:00,C,10\n"
    "t2,07:30:00,07:30:00,A,1\nt2,07:36:00,07:37:00,B,2\nt2,07:49:00,07:49:00,C,10\n",
}
"""Two buses from A by B to C on the weekdays of 2024."""


def write_feed(path, inside="", **tables):
    """`FEED` with other `tables`, as text or bytes; None leaves one out."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in (FEED | tables).items():
            if text is not None:
                archive.writestr(f"{inside}{name}.txt", text)
    return path
