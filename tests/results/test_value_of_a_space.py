"""What a result says that one more space is worth, against results with slightly more and fewer."""

import pytest

import aeq_transfer as at
from aeq_transfer.schema.modes import OBJECTIVES
from tests.conftest import CASES

DESIGN = {"north_car": 300, "south_bike": 150}
UNIT_COSTS = {"north_car": 9000, "south_bike": 2500}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_open_site_reports_its_slope_for_a_space_and_for_a_unit_of_money(objective):
    study = at.Study.open(CASES / "town", settings={"design.objective": objective, "choice.tolerance": 1e-11})
    sites = study.evaluate(DESIGN).sites.set_index("site_id")
    for site, spaces in DESIGN.items():
        more, fewer = (study.evaluate(DESIGN | {site: spaces + step}).summary[objective] for step in (0.05, -0.05))
        slope = (more - fewer) / 0.1
        assert slope != 0
        assert sites.at[site, "marginal_value"] == pytest.approx(slope, rel=1e-4)
        assert sites.at[site, "marginal_per_money"] == pytest.approx(slope / UNIT_COSTS[site], rel=1e-4)
    assert sites.drop(list(DESIGN))["marginal_value"].isna().all()
