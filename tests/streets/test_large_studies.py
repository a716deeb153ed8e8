"""The short cuts of a study with many zones, tried on a small one."""

import numpy as np
import pytest

from aeq_transfer.notes import Notes
from aeq_transfer.problem import congestion
from aeq_transfer.settings import Settings
from aeq_transfer.study import Study
from tests.streets.crooked_town import SETTINGS, crooked_town


def test_faint_pairs_keep_one_route_and_empty_ones_none_at_little_cost(monkeypatch):
    monkeypatch.setenv("AEQ_TRANSFER_CACHE", "off")
    inputs = crooked_town(3)
    trips = inputs.demand["any"]
    trips *= 2
    trips[3, :3], trips[:3, 3], trips[1, 0] = 1, 1, 0
    faint = np.nonzero(trips == 1)

    def solved():
        study = Study(inputs, Settings.model_validate(SETTINGS), Notes(), 0)
        routes = study._problem.routes["car"]
        return np.bincount(routes.pair, minlength=np.prod(routes.shape)).reshape(routes.shape), study.evaluate()

    usual_routes, usual = solved()
    monkeypatch.setattr(congestion, "MANY_PAIRS", 1)
    routes, rough = solved()
    assert usual_routes[faint].max() > routes[faint].max() == routes[faint].min() == 1
    assert usual_routes[1, 0] == routes[1, 0] == 0
    assert rough.summary["unserved"] == 0
    assert rough.summary["travel_time"] == pytest.approx(usual.summary["travel_time"], rel=0.01)
    assert rough.sites["use"].tolist() == pytest.approx(usual.sites["use"].tolist(), abs=2)
