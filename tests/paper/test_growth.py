"""Planned growth, against a general optimiser, plain equilibria and differences."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import aeq_transfer as at
from aeq_transfer.design.growth import planner
from aeq_transfer.equilibrium.solver import solve
from aeq_transfer.schema.modes import OBJECTIVES
from tests.conftest import CASES
from tests.random_studies import random_town
from tests.timetables import write_feed

TOWN = {"demand.growth": "planned", "design.max_load": 1.0, "design.load_margin": 0.1}
SIZES = {"north_car": 150, "mid_car": 100, "north_bike": 150, "south_bike": 150}


def planned_town(town, rationing, max_load):
    """A study of planned growth, and sizes that its existing trips do not overflow."""
    design = {"rationing": rationing, "max_load": max_load, "load_margin": 0.2}
    study = town.study(demand={"growth": "planned"}, design=design)
    evaluator, capacity = study._prepared[0], np.array([40.0, 30, 60, 20, 1])
    if rationing == "limit":
        capacity[:4] = 1.1 * solve(evaluator.model, np.array([1e6] * 4 + [1])).use[:4] + 10
    return study, evaluator, capacity


@pytest.mark.parametrize(("seed", "rationing", "max_load"), [(0, "price", 1.0), (3, "limit", 1.5), (8, "price", 0.8)])
def test_a_general_optimiser_finds_the_same_growth(seed, rationing, max_load):
    _, evaluator, capacity = planned_town(random_town(seed), rationing, max_load)
    outcome, headroom = evaluator(capacity), evaluator.model.demand.headroom
    most = outcome.plan.limits.most

    def slack(used):
        flows = solve(evaluator.model.with_growth(used * headroom), capacity, outcome.warm.start, 1e-11).flows
        return (1 - flows / most)[np.isfinite(most)]

    def loss(used):
        return -(outcome.plan.worth * headroom) @ used / headroom.sum()

    limits, options = {"type": "ineq", "fun": slack}, {"eps": 1e-5, "ftol": 1e-8}
    best = minimize(loss, 0 * headroom, method="SLSQP", bounds=[(0, 1)] * 5, constraints=limits, options=options)
    assert best.success
    assert outcome.plan.binding
    assert outcome.equilibrium.value("new_trips") == pytest.approx(-best.fun * headroom.sum(), rel=1e-3)


@pytest.mark.parametrize("rationing", ["price", "limit"])
def test_a_plain_study_at_the_planned_growth_respects_every_limit(rationing):
    town = random_town(5)
    town.sites["search_time"] = 0  # an unpriced site is then the same as a vast one
    study, _, capacity = planned_town(town, rationing, 1.0)
    sizes = dict(zip(town.capacity, capacity.tolist(), strict=True))
    free = dict.fromkeys(list(sizes)[:4], 1e9) if rationing == "limit" else {}
    planned = study.evaluate(sizes)

    def loads(result):
        return result.links[["load_ab", "load_ba"]].to_numpy()

    still = town.study(demand={"growth": "none"})
    already = np.maximum(loads(still.evaluate()), loads(still.evaluate(sizes | free)))
    existing = {end: town.demand.groupby(end)["trips"].sum().to_numpy() for end in ("origin", "destination")}
    most_arrivals, growth = town.zones.pop("max_destinations"), planned.zones["new_trips"].to_numpy()
    assert (existing["origin"] + growth <= town.zones["max_origins"] + 1e-9).all()
    town.zones["max_origins"] = existing["origin"] + growth
    fresh = town.study(demand={"growth": "fixed"}).evaluate(sizes | free)

    assert fresh.summary["new_trips"] == pytest.approx(planned.summary["new_trips"])
    assert fresh.summary["new_trips"] > 50
    assert np.nanmax(loads(fresh) - np.where(already > 1, already + 0.2, 1)) <= 0
    assert not (existing["destination"] + fresh.zones["new_arrivals"] > most_arrivals).any()
    assert (fresh.sites["use"] + town.sites["occupied"] <= capacity)[:4].all()


@pytest.mark.parametrize(
    ("name", "settings", "capacity"),
    [
        ("braess_growth", {}, [800.0]),
        ("two_sites", {}, [900.0, 450.0]),
        ("town", TOWN, [100.0, 150, 150, 150]),
        ("town", TOWN | {"design.max_load": 0.6}, [100.0, 150, 150, 150]),
    ],
)
def test_the_value_of_a_space_agrees_with_planning_growth_again(name, settings, capacity):
    evaluator, capacity = at.Study.open(CASES / name, settings=settings)._prepared[0], np.array(capacity)
    outcome = evaluator(capacity)
    sides = [(evaluator(capacity + step), evaluator(capacity - step)) for step in np.eye(len(capacity))]
    for objective in OBJECTIVES:
        slopes = np.array(
            [more.equilibrium.value(objective) - less.equilibrium.value(objective) for more, less in sides]
        )
        assert slopes.any()
        assert outcome.capacity_gradient(objective) == pytest.approx(slopes / 2, abs=3e-3 * np.abs(slopes).max())


def test_the_table_of_limits_prices_the_site_that_binds():
    study = at.Study.open(CASES / "two_sites")
    result = study.evaluate({"bike5": 900, "car7": 450})
    (limit,) = result.tables["limits"].itertuples()
    more = study.evaluate({"bike5": 900, "car7": 451}).summary["new_trips"] - result.summary["new_trips"]
    assert (limit.kind, limit.id, limit.limit, limit.unit) == ("site", "car7", 450, "spaces")
    assert limit.shadow_price == pytest.approx(more, rel=0.01)


def test_max_load_stops_growth_when_a_transit_link_reaches_it():
    result = at.Study.open(CASES / "braess_growth", settings={"design.max_load": 0.9}).evaluate({"A": 2000})
    (limit,) = result.tables["limits"].itertuples()
    assert (limit.kind, limit.id, limit.where) == ("transit_link", "4", "ab")
    assert 0.9 * 260.7 - 0.01 < result.links.set_index("link_id").at[4, "transit_ab"] <= 0.9 * 260.7
    assert not any("max_load" in warning for warning in result.warnings)


def test_a_link_that_the_design_overloads_gains_only_the_margin_and_is_named():
    settings = {"design.max_load": 0.3, "design.load_margin": 0.05}
    before, after = (
        at.Study.open(CASES / "braess_growth", settings=settings | {"demand.growth": growth}).evaluate({"A": 2000})
        for growth in ("none", "planned")
    )
    gained = (after.links["transit_ab"] - before.links["transit_ab"]).max()
    assert gained == pytest.approx(0.05 * 260.7, abs=0.01)
    assert any("take link 4 above design.max_load" in warning for warning in after.warnings)


def test_a_destination_limit_holds_growth_back_without_a_price():
    result = at.Study.open(CASES / "town", settings={"demand.growth": "planned"}).evaluate(SIZES)
    limits = result.tables["limits"].set_index("kind")
    assert limits.at["destination", "id"] == "46"
    assert limits.at["destination", "value"] == pytest.approx(1589 - 329 - 368 - 242 - 90, rel=1e-4)
    assert not result.zones["shadow_price"].any()


@pytest.mark.parametrize(("rationing", "words"), [("limit", "Building nothing removes"), ("price", "however jammed")])
def test_evaluate_explains_planned_growth_without_max_load(rationing, words):
    result = at.Study.open(CASES / "braess_growth", settings={"design.rationing": rationing}).evaluate({"A": 400})
    assert result.summary["baseline"]["new_trips"] == pytest.approx(1900)
    assert any(words in warning for warning in result.warnings)


def test_an_overflowing_no_build_is_refused_but_blocks_no_other_design(case):
    folder = case("braess_growth")
    (folder / "sites.csv").write_text(
        "site_id,kind,node_id,existing_capacity,max_capacity,step\nA,park_ride,2,50,400,50\n"
    )
    study = at.Study.open(folder)
    for sizes in ({}, {"A": 60}):
        with pytest.raises(at.InfeasibleError, match=r"overflow site A \(73.\d vehicles"):
            study.evaluate(sizes)
    larger = study.evaluate({"A": 400})
    assert larger.summary["new_trips"] == pytest.approx(461.0047, rel=1e-3)
    assert any("No-build is infeasible" in warning for warning in larger.warnings)
    for objective, spaces in (("new_trips", 400), ("travel_time", 100)):
        assert study.design(objective=objective).summary["sites"]["A"]["capacity"] == spaces


def test_growth_that_does_not_settle_is_an_error(monkeypatch):
    study = at.Study.open(CASES / "braess_growth")
    study.evaluate()
    monkeypatch.setattr(planner, "MOST_STEPS", 2)
    with pytest.raises(at.ConvergenceError, match="did not settle"):
        study.evaluate({"A": 800})


def test_a_warm_start_sent_to_another_process_changes_nothing():
    _, evaluator, capacity = planned_town(random_town(0), "price", 1.0)
    sent, warm = pickle.loads(pickle.dumps((evaluator, evaluator(capacity * [3, 0, 1, 2, 0]).warm)))
    cold, again = evaluator(capacity).equilibrium, sent(capacity, warm).equilibrium
    assert again.value("new_trips") == pytest.approx(cold.value("new_trips"), rel=1e-4)
    assert (sent(capacity, warm).equilibrium.flows == again.flows).all()


def test_only_a_few_of_many_limits_are_linearised():
    town = random_town(2, side=7, zones=8)
    study = town.study(demand={"growth": "planned"}, design={"max_load": 1.0}, choice={"routes": 3})
    plan = study._prepared[1].plan
    assert 0 < len(plan.binding) <= len(plan.rows) < np.isfinite(plan.limits.most).sum() / 4


def test_growth_settles_on_a_curved_limit_that_is_no_corner():
    town = random_town(42, zones=8)
    town.zones["max_origins"] += 300
    study = town.study(demand={"growth": "planned"})
    evaluator, no_build = study._prepared
    growth, headroom, most = no_build.plan.growth, evaluator.model.demand.headroom, no_build.plan.limits.most
    first, second = np.flatnonzero(no_build.plan.between)
    assert len(no_build.plan.binding) == 1
    for shift in (-10, 10):
        moved = growth.copy()
        moved[[first, second]] += shift + 0.2, -shift
        assert (moved <= headroom).all()
        assert (solve(evaluator.model.with_growth(moved), np.zeros(5)).flows > most).any()


def test_max_load_limits_a_crowded_line_of_a_timetable(tmp_path):
    feed = write_feed(
        tmp_path / "feed.zip",
        stops="stop_id,stop_lat,stop_lon\nA,0,0\nZ,0,0.1\n",
        routes="route_id,route_type\nbus,3\n",
        trips="route_id,service_id,trip_id\nbus,week,f\n",
        stop_times="trip_id,arrival_time,departure_time,stop_id,stop_sequence\nf,0:00:00,0:00:00,A,1\nf,0:20:00,0:20:00,Z,2\n",
        frequencies="trip_id,start_time,end_time,headway_secs\nf,7:00:00,8:00:00,600\n",
    )
    transit = {"source": "gtfs", "feeds": [str(feed)], "date": "2024-05-15", "start": "07:00", "end": "08:00"}
    nodes = {
        "node_id": [1, 2, 10, 12],
        "lon": [0, 0.1, 0, 0.1],
        "lat": [0.001, 0.001, 0, 0],
        "is_centroid": [1, 1, 0, 0],
    }
    links = {"link_id": [1, 2, 3], "a_node": [1, 2, 10], "b_node": [10, 12, 12], "minutes": [2, 2, 140], "modes": "w"}
    result = at.Study.from_frames(
        nodes=pd.DataFrame(nodes),
        links=pd.DataFrame(links),
        zones=pd.DataFrame({"zone_id": [1, 2], "max_origins": [2000, 0]}),
        demand=pd.DataFrame({"origin": [1], "destination": [2], "trips": [100]}),
        settings={
            "network": {"walk_time": "minutes"},
            "transit": transit | {"crowding": 0.5, "vehicle_capacity": {"3": 100}},
            "choice": {"modes": ["transit"]},
            "demand": {"growth": "planned"},
            "design": {"max_load": 0.8},
        },
    ).evaluate()
    (limit,) = result.tables["limits"].itertuples()
    assert result.summary["new_trips"] == pytest.approx(0.8 * 6 * 100 - 100, abs=0.05)
    assert (limit.kind, limit.id, limit.shadow_price) == ("line", result.lines["pattern_id"].item(), pytest.approx(1))


def test_the_report_does_not_pass_off_an_unlimited_no_build_as_a_fair_comparison(tmp_path):
    result = at.Study.open(CASES / "two_sites").evaluate({"bike5": 600, "car7": 600})
    assert "are not this plan" in result.report(tmp_path / "page.html").read_text(encoding="utf-8")
