"""Net benefit, fees, stages and filling times, against `evaluate` and against closed forms."""

import copy
import json
from itertools import product

import numpy as np
import pytest

import aeq_transfer as at
from aeq_transfer.analysis.appraisal.full_lots import time_of_share
from aeq_transfer.analysis.appraisal.sites import AddedSpaces
from tests.conftest import CASES
from tests.search.studies import APPRAISAL, region, sizes

PRICES = [4e3, 3e4, 2e3, 4e4]


def small(seed=3, **columns):
    """Two lots and two candidates, each with two larger sizes, and no congestion."""
    place = region(seed, side=4, lots=2, candidates=2)
    place.sites[["min_capacity", "max_capacity", "step", "existing_capacity"]] = [
        [40, 100, 60, today] for today in (10, 20, 0, 0)
    ]
    place.sites[list(columns)] = np.transpose(list(columns.values())).reshape(4, -1)
    money = {"appraisal": APPRAISAL, "costs": {"value_of_time": 12, "fare": 1}}
    return lambda design=(), **more: place.study(design={"objective": "net_benefit", **dict(design)}, **money | more)


DESIGNS = [
    dict(zip(("s00", "s01", "s02", "s03"), each, strict=True))
    for each in product([10, 40, 100], [20, 40, 100], [0, 40, 100], [0, 40, 100])
]


@pytest.fixture(scope="module")
def dear():
    study = small(unit_cost=PRICES)({"budget": 1e7})
    return study, study.design()


def test_net_benefit_is_the_appraisals_and_leaves_money_unspent_with_a_reason(dear):
    study, found = dear
    assert sizes(found) == sizes(study.design(exhaustive=True))
    appraised = found.tables["appraisal"].set_index("item")["value"]["Net present value"]
    assert (
        0
        < appraised
        == found.summary["net_benefit"]
        == pytest.approx(found.tables["search"]["best"].iloc[-1], rel=1e-4)
    )
    left = found.summary["unspent"]
    more = (
        study.evaluate(found.capacity | {left["site_id"]: left["capacity"]})
        .tables["appraisal"]
        .set_index("item")["value"]
    )
    added = more - found.tables["appraisal"].set_index("item")["value"]
    assert added["Present benefits"] / added["Present costs"] == pytest.approx(left["benefit_cost_ratio"], abs=0.02)
    assert left["benefit_cost_ratio"] < 1
    assert "left unspent" in left["reason"]


def test_each_sites_net_benefit_is_what_the_design_would_lose_without_it(dear, tmp_path):
    study, found = dear
    for site in found.capacity:
        without = study.evaluate({other: size for other, size in found.capacity.items() if other != site})
        lost = found.summary["net_benefit"] - without.summary["net_benefit"]
        assert found.summary["sites"][site]["net_benefit"] == pytest.approx(lost, rel=1e-3)
    page = found.report(tmp_path / "report.html").read_text()
    assert page.index("This plan returns") < page.index("for each 1 that it costs") < page.index("Transit share")


def test_other_appraisal_values_leave_no_stale_value_of_a_site(dear):
    found = copy.deepcopy(dear[1])
    found.appraise({"appraisal.years": 5})
    assert found.summary["net_benefit"] < dear[1].summary["net_benefit"]
    assert found.sites["net_benefit"].isna().all()
    assert "for each 1" not in str(found)


def test_when_nothing_pays_nothing_is_built_and_the_best_site_is_named():
    found = small(unit_cost=[1e6] * 4)({"budget": None}).design()
    assert (found.summary["cost"], found.summary["net_benefit"]) == (0, 0)
    assert any("Nothing is worth building" in warning and "for each 1" in warning for warning in found.warnings)


def test_net_benefit_without_its_values_names_them():
    with pytest.raises(at.InputError, match=r"Set .*appraisal.years"):
        at.Study.open(CASES / "town").design(objective="net_benefit")


def test_with_a_spread_sites_are_sized_for_their_expected_gain():
    studies = small(unit_cost=PRICES, step=[5] * 4, max_capacity=[400] * 4)
    sure, doubtful = (studies({"budget": None}, sites={"spread": spread}) for spread in (0, 1))
    found, as_if_sure = doubtful.design(), doubtful.evaluate(sure.design().capacity)
    assert found.summary["net_benefit"] < as_if_sure.summary["net_benefit"]
    assert found.summary["ranges"]["net_benefit"]["expected"] > as_if_sure.summary["ranges"]["net_benefit"]["expected"]
    assert all(0 < found.summary["sites"][site]["chance_of_paying"] < 1 for site in found.capacity)


def test_the_chance_of_paying_is_that_of_drawn_demands():
    demand, before, after = np.array([[150.0, 60, 300], [0, 50, 0], [100, 200, 100]])
    each, cost = np.array([[2, 3, 0.9], [120, 90, 100]])
    drawn = demand * np.exp(0.8 * np.random.default_rng(1).standard_normal((200_000, 1)))
    used = np.minimum(drawn, after) - np.minimum(drawn, before)
    added = AddedSpaces(demand, before, after, np.full(3, 0.8))
    assert added.chance_of_paying(each, cost) == pytest.approx((each * used >= cost).mean(0), abs=0.005)
    assert added.expected == pytest.approx(used.mean(0), rel=0.01)


def test_a_lone_sites_own_net_benefit_is_the_designs_expected_one():
    study = small(unit_cost=PRICES)({"budget": None}, sites={"spread": 1})
    found = study.design(capacity=dict(zip(["s00", "s01", "s03"], study._outline.today[[0, 1, 3]], strict=True)))
    expected = found.summary["ranges"]["net_benefit"]["expected"]
    assert found.summary["sites"]["s02"]["net_benefit"] == pytest.approx(expected, rel=0.02)
    assert expected != pytest.approx(found.summary["net_benefit"], rel=0.05)


@pytest.mark.parametrize("seed", [3, 4])
def test_fees_and_sizes_match_exhaustive_search(seed):
    studies = small(seed, unit_cost=PRICES, max_fee=[6, np.nan, 4, np.nan], fee_step=[2] * 4)
    study = studies({"budget": 1.2e6})
    found, best = study.design(), study.design(exhaustive=True)
    assert (sizes(found), found.fees) == (sizes(best), best.fees)
    assert found.fees
    again = study.evaluate(found.capacity, fees=found.fees)
    assert again.summary["net_benefit"] == pytest.approx(found.summary["net_benefit"], rel=1e-4)


def test_a_full_lots_fee_and_spaces_gain_what_they_are_said_to():
    study = small(unit_cost=PRICES, min_capacity=[15, 25, 40, 40], max_capacity=[15, 25, 40, 40], step=[5] * 4)()
    lots = study.evaluate().sites.set_index("site_id").query("better != ''")
    assert len(lots)
    for site, lot in lots.iterrows():
        charged = study.evaluate(fees={site: lot.clearing_fee}).summary
        assert (charged["sites"][site]["use"], charged["sites"][site]["shadow_price"]) == pytest.approx(
            (lot.capacity, 0), abs=0.01
        )
        assert charged["net_benefit"] == pytest.approx(lot.fee_gain, rel=1e-3)
        enlarged = study.evaluate({site: lot.capacity + 5}).summary["net_benefit"]
        assert enlarged == pytest.approx(lot.spaces_gain, abs=0.1 * 5 * 3e4)
        assert lot.better == ("fee" if charged["net_benefit"] > enlarged else "spaces")


def test_held_sites_keep_any_size_and_fee_and_are_paid_for():
    study = small()({"budget": 6e5})
    found = study.design(capacity={"s00": 4, "s01": 0, "s02": 33}, fees={"s02": 1.5})
    assert (sizes(found)["s00"], "s01" in sizes(found), sizes(found)["s02"], found.fees) == (4, False, 33, {"s02": 1.5})
    assert found.summary["cost"] <= 6e5
    with pytest.raises(at.InputError, match="are held"):
        study.design(capacity={"s02": 1e4})


@pytest.mark.parametrize(("objective", "budgets"), [("net_benefit", (3e5, 4e5)), ("user_benefit", (3.5e5, 3e5))])
def test_the_order_of_building_is_the_best_of_all_sequences(objective, budgets):
    studies, stages = small(), [{"year": 0, "budget": budgets[0]}, {"year": 6, "budget": budgets[1], "growth": 0.8}]
    costs = studies()._outline.inputs.sites.set_index("site_id")
    discount = 1.04 ** -np.arange(1, 21)

    def price(before, after):
        return sum(
            costs.fixed_cost[s] + costs.unit_cost[s] * (after[s] - before[s]) for s in after if after[s] > before[s]
        )

    allowed, worth = [each for each in DESIGNS if price(DESIGNS[0], each) <= sum(budgets)], []
    for factor, years in ((1, discount[:6]), (1.8, discount[6:])):
        evaluator = studies(demand={"factor": factor})._prepared[0]
        gains = [evaluator(np.array([*each.values()], float)).values(0)[objective] for each in allowed]
        worth.append(np.multiply(gains, years.sum() / discount.sum()))
    charges = np.multiply([1 + 0.02 * discount.sum(), 1.04**-6 + 0.02 * discount[6:].sum()], objective == "net_benefit")
    values = []
    for (one, first), (other, last) in product(enumerate(allowed), repeat=2):
        spent = price(DESIGNS[0], first), price(first, last)
        if all(last[s] >= first[s] for s in last) and spent[0] <= budgets[0] and sum(spent) <= sum(budgets):
            values.append(worth[0][one] + worth[1][other] - charges @ spent)
    study = studies({"stages": stages, "budget": None, "objective": objective})
    for exhaustive in (False, True):
        found = study.design(exhaustive=exhaustive)
        assert found.tables["stages"]["value"].sum() == pytest.approx(max(values), rel=1e-4)
        assert set(found.tables["order"]["year"]) == {0, 6}
        assert [stage["year"] for stage in json.loads(json.dumps(found.summary))["stages"]] == [0, 6]


def test_a_full_lot_fills_when_its_spaces_share_of_demand_has_arrived():
    profile = {"06:00": 0, "07:00": 0.25, "08:00": 0.75, "08:30": 0.75, "09:00": 1}
    assert [time_of_share(profile, share) for share in (0.125, 0.5, 0.75, 0.9, 1)] == [
        "06:30",
        "07:30",
        "08:00",
        "08:48",
        "09:00",
    ]
    study = small(existing_capacity=[10, 0, 0, 0])({"arrivals": profile})
    demand = study.evaluate({"s00": 1e5}).summary["sites"]["s00"]
    assert "fills_at" not in demand
    filled, expected = study.evaluate().summary["sites"]["s00"]["fills_at"], time_of_share(profile, 10 / demand["use"])
    assert filled[:2] == expected[:2]
    assert abs(int(filled[3:]) - int(expected[3:])) <= 5
