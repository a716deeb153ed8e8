"""A whole study from a GTFS feed: a fast line and a slow one, each from a stop of its own."""

import numpy as np
import pandas as pd
from pytest import approx
from scipy.optimize import brentq
from scipy.special import expit

from aeq_transfer import Study
from tests.timetables import write_feed

TRIPS, SEATS = 900, 6 * 100


def evaluate(folder, crowding):
    feed = write_feed(
        folder / "feed.zip",
        stops="stop_id,stop_lat,stop_lon\nA,0,0\nB,0.002,0\nZ,0,0.1\n",
        routes="route_id,route_type\nfast,3\nslow,3\n",
        trips="route_id,service_id,trip_id\nfast,week,f\nslow,week,s\n",
        stop_times="trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        "f,0:00:00,0:00:00,A,1\nf,0:20:00,0:20:00,Z,2\ns,0:00:00,0:00:00,B,1\ns,0:22:00,0:22:00,Z,2\n",
        frequencies="trip_id,start_time,end_time,headway_secs\nf,7:00:00,8:00:00,600\ns,7:00:00,8:00:00,600\n",
    )
    nodes = {"node_id": [1, 2, 10, 11, 12], "x": [0, 0.1, 0, 0, 0.1], "y": [0.001, 0.001, 0, 0.002, 0]}
    links = {"link_id": range(1, 6), "a_node": [1, 1, 2, 10, 11], "b_node": [10, 11, 12, 12, 12]}
    transit = {"source": "gtfs", "feeds": [str(feed)], "date": "2024-05-15", "start": "07:00", "end": "08:00"}
    return Study.from_frames(
        nodes=pd.DataFrame(nodes).assign(is_centroid=[1, 1, 0, 0, 0]),
        links=pd.DataFrame(links).assign(modes="w", minutes=[2, 2, 2, 140, 140]),
        demand=pd.DataFrame({"origin": [1], "destination": [2], "trips": [TRIPS]}),
        settings={
            "network": {"walk_time": "minutes", "crs": "EPSG:4326"},
            "transit": transit | {"crowding": crowding, "vehicle_capacity": {"3": 100}},
            "choice": {"modes": ["transit"], "route_scale": 0.5},
            "demand": {"growth": "none"},
        },
    ).evaluate()


def test_without_crowding_everyone_takes_the_fast_line(tmp_path):
    result = evaluate(tmp_path, 0)
    assert result.lines.set_index("line")["peak_load"].to_dict() == approx({"fast": TRIPS / SEATS, "slow": 0})
    assert result.summary["travel_time"] == approx(TRIPS * 34)


def test_crowding_moves_riders_to_the_slow_line_until_the_logit_holds(tmp_path):
    def felt(minutes, riders):
        return minutes * (1 + 0.5 * (riders / SEATS) ** 2)

    fast = brentq(lambda fast: TRIPS * expit(0.5 * (felt(22, TRIPS - fast) - felt(20, fast))) - fast, 0, TRIPS)
    result = evaluate(tmp_path, 0.5)
    assert result.lines.set_index("line")["boardings"].to_dict() == approx(
        {"fast": fast, "slow": TRIPS - fast}, abs=0.01
    )
    assert result.summary["travel_time"] == approx(np.dot([fast, TRIPS - fast], [34, 36]))
