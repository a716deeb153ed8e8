"""Random small studies, with every level of choice and every addition, against a solver that lists each path."""

import pytest

from tests.behaviour.oracle import Oracle, cell
from tests.behaviour.studies import evaluate, random_study

CLOSE = {"rel": 1e-6, "abs": 1e-5}
LAYERS = {"c": "car", "b": "bike", "w": "walk", "t": "transit"}


@pytest.fixture(scope="module", params=range(10))
def solved(request):
    study, design = random_study(request.param)
    no_build, oracle = Oracle(**study).solve(), Oracle(**study, capacity=design)
    return evaluate(study, design), oracle, oracle.solve(no_build), no_build


def test_objectives_and_mode_totals_match_with_and_without_the_design(solved):
    result, _, found, no_build = solved
    for summary, expected in ((result.summary, found.summary), (result.summary["baseline"], no_build.summary)):
        for figure, value in expected.items():
            assert summary[figure] == pytest.approx(value, **CLOSE), figure


def test_site_use_and_shadow_prices_match(solved):
    result, oracle, found, _ = solved
    sites = result.sites.set_index("site_id").loc[[site["site_id"] for site in oracle.sites]]
    assert sites["use"].tolist() == pytest.approx(found.use, **CLOSE)
    assert sites["shadow_price"].tolist() == pytest.approx(found.site_prices, **CLOSE)


def test_benefit_arrivals_and_prices_match_zone_by_zone(solved):
    result, oracle, found, _ = solved
    zones = result.zones.set_index("zone_id").loc[list(oracle.zones)]
    assert zones["benefit"].to_dict() == pytest.approx(found.benefit, **CLOSE)
    assert zones["new_arrivals"].to_dict() == pytest.approx(found.arrivals, **CLOSE)
    assert zones["shadow_price"].tolist() == pytest.approx(found.zone_prices, **CLOSE)


def test_flows_match_on_every_link_and_road_times_are_aequilibraes(solved):
    result, oracle, found, _ = solved
    links = result.links.set_index("link_id")
    for arc, persons, minutes in zip(oracle.arcs, found.arc_flows, found.arc_times, strict=True):
        link = links.loc[arc.link["link_id"]]
        party = oracle.occupancy if arc.letter == "c" else 1
        assert link[f"{LAYERS[arc.letter]}_{arc.side}"] * party == pytest.approx(persons, **CLOSE)
        if arc.letter == "c":
            assert link[f"car_time_{arc.side}"] == pytest.approx(minutes, **CLOSE)


def test_revenue_is_what_each_path_pays(solved):
    result, oracle, found, _ = solved
    paths = list(zip(oracle.paths, found.flow, strict=True))
    parked = sum(
        flow * cell(oracle.zones[path.destination], "parking_charge") for path, flow in paths if path.mode == "car"
    )
    expected = {
        "fees": found.use @ [site["fee"] for site in oracle.sites],
        "fares": oracle.setting("costs.fare")
        * sum(flow for path, flow in paths if path.mode not in ("car", "bike", "walk")),
        "tolls": found.arc_flows @ oracle.tolls / oracle.occupancy,
        "parking": parked / oracle.occupancy,
    }
    assert result.summary["revenue"] == pytest.approx(expected, **CLOSE)
