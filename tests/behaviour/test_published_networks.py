"""Pivoting and classes at the size of published test networks."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import peer, tntp
from benchmarks.rail import with_rail


def test_chicagos_car_matrix_comes_back_cell_by_cell_and_a_rail_line_draws_drivers(data):
    chicago = tntp.read(data, "ChicagoSketch")
    study, capacity = with_rail(replace(chicago, demand=chicago.demand.assign(mode="car")), pivot=True, growth="none")
    today, cells = study.evaluate(), np.zeros((387, 387))
    cells[chicago.demand["origin"] - 1, chicago.demand["destination"] - 1] = chicago.demand["trips"]
    np.fill_diagonal(cells, 0)
    assert np.abs(today.matrices["car"] - cells).max() < 1e-6
    trips = study.evaluate(capacity).summary["trips"]
    assert trips["park_ride"] > 1000 and trips["transit"] == trips["bike"] == 0
    assert sum(trips.values()) == pytest.approx(cells.sum())


def test_cars_and_lorries_agree_with_aequilibraes_assignment(data):
    network = tntp.read(data, "SiouxFalls")
    network = replace(network, links=network.links.assign(charge=np.resize([0, 0, 3.0], len(network.links))))
    classes = {
        "cars": {"share": 0.8, "value_of_time": 60},
        "lorries": {"share": 0.2, "value_of_time": 180, "pce": 2.5, "modes": ["car"]},
    }
    ours = network.study(choice={"routes": 20, "route_scale": 10}, demand={"classes": classes}).evaluate().links
    theirs = peer.assign(
        [peer.traffic_class(network, "cars", 0.8), peer.traffic_class(network, "lorries", 0.2, 2.5, 3)], gap=1e-3
    )[1]
    off = np.abs(ours.set_index("link_id")["car_ab"] - theirs).sum() / theirs.sum()
    assert off < 0.03
