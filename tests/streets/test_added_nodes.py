"""What must not change a result: nodes along a street, and sites that nobody uses."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings
from aeq_transfer.study import Study
from tests.streets.crooked_town import SETTINGS, crooked_town


def town(seed, **additions):
    inputs = crooked_town(seed, **additions)
    result = Study(inputs, Settings.model_validate(SETTINGS), Notes(), 0).evaluate()
    links = pd.DataFrame(result.links.select_dtypes("number")).drop(columns="link_id")
    flows = links.filter(regex="^(car|bike|walk)_(ab|ba)").mul(inputs.links["distance"], axis=0)
    by_street = flows.join(links.filter(like="car_time")).groupby(result.links["link_type"]).sum()
    return result, by_street.join(links.filter(like="load").groupby(result.links["link_type"]).max())


def assert_same(one, other):
    (result, streets), (changed, changed_streets) = one, other
    assert result.sites["use"].sum() > 20
    assert streets["load_ab"].max() > 0.8
    for key in ("travel_time", "car_distance", "trips", "mean_time"):
        assert changed.summary[key] == pytest.approx(result.summary[key], rel=1e-6)
    for field in ("use", "shadow_price", "snap_distance"):
        assert_allclose(changed.sites[field][:6], result.sites[field], atol=1e-3)
    assert_allclose(changed_streets, streets, rtol=1e-4, atol=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_nodes_along_streets_and_sites_that_are_not_built_change_no_result(seed):
    plain = town(seed)
    assert_same(plain, town(seed, added_nodes=60))
    assert_same(plain, town(seed, idle_sites=25))
