"""The opportunity map against full evaluations of a site at each stop."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import aeq_transfer as at
from aeq_transfer.design.search.fitness import sign
from tests.search.studies import MONEY, region


@pytest.fixture(scope="module")
def place():
    """Its candidates are alike, and there is one at every stop."""
    town = region(2, side=4, lots=3, candidates=0)
    stops = sorted({*town.links.query("modes == 't'")[["a_node", "b_node"]].to_numpy().ravel()})
    new = {
        "kind": "park_ride",
        "time": 2,
        "min_capacity": 30,
        "max_capacity": 30,
        "step": 30,
        "fixed_cost": 5e4,
        "unit_cost": 3e3,
    }
    candidates = pd.DataFrame({"site_id": map(str, stops), "node_id": stops, "existing_capacity": 0} | new)
    links = town.links.assign(capacity=1500.0)
    return replace(town, links=links, sites=pd.concat([town.sites, candidates], ignore_index=True))


@pytest.mark.parametrize(
    ("objective", "changes"),
    [
        ("net_benefit", {"choice": {"transit_scale": 0.2}, "sites": {"overlap": True}}),
        ("car_distance", {"network": {"alpha": 0.15, "beta": 4}, "demand": {"growth": "elastic", "headroom": 0.2}}),
    ],
)
def test_every_stop_is_valued_as_a_site_there_would_be(place, objective, changes):
    study = place.study(design={"objective": objective}, **MONEY, **changes)
    stops = study.evaluate(opportunities=True).opportunities.set_index("stop_id")
    assert set(stops.index) == set(place.sites["site_id"][3:])
    (evaluator, no_build), ids = study._prepared, study._outline.inputs.sites["site_id"].to_numpy()
    solved = pd.Series(
        {stop: evaluator(study._outline.today + 30 * (ids == stop)).values(0)[objective] for stop in stops.index}
    )
    mapped, gains = stops["gain"], sign(objective) * (solved - no_build.values(0)[objective])
    assert mapped.corr(gains, "spearman") > 0.9
    assert (mapped - gains).abs().max() < 0.1 * stops["gain"].abs().max()


def test_barred_land_gets_no_site_and_dear_land_raises_the_cost(place, tmp_path):
    place = replace(
        place,
        sites=place.sites.iloc[-4:],
        settings=place.settings | {"design": {"objective": "user_benefit", "budget": 1.5e5}},
    )
    free = place.study().design()
    built = free.sites[free.sites["cost"] > 0]
    gpd.GeoSeries([shapely.MultiPoint(built.geometry).buffer(0.001)], crs=4326).to_crs(3857).to_file(
        tmp_path / "parks.gpkg"
    )
    zones = place.zones.assign(land_cost=(place.zones["zone_id"] == 1) * 1000)
    result = (
        replace(place, zones=zones).study(design={"barred": str(tmp_path / "parks.gpkg")}).design(opportunities=True)
    )
    assert result.capacity
    assert not set(result.capacity) & set(built["site_id"])
    stops = result.opportunities.set_index("stop_id")
    assert set(stops.geometry[stops["barred"] == 1]) == set(built.geometry)
    assert stops["rank"][stops["barred"] == 1].isna().all()
    assert stops["cost"]["1"] - stops["cost"]["2"] == 30 * 1000
    assert "What a new site would be worth at every stop" in result.report(tmp_path / "report.html").read_text()


def test_barred_land_must_be_polygons(place, tmp_path):
    gpd.GeoSeries([shapely.Point(0, 0)], crs=4326).to_file(tmp_path / "parks.gpkg")
    with pytest.raises(at.InputError, match=r"parks\.gpkg must hold polygons"):
        place.study(design={"barred": str(tmp_path / "parks.gpkg")}).design()


def test_a_stop_beside_an_open_rack_overlaps_with_it_where_rides_have_a_limit(place):
    links = place.links.assign(modes=place.links["modes"].replace("cw", "cbw"), bike_time=8.0)
    sites = place.sites.assign(kind="bike_ride")
    sites = sites.assign(existing_capacity=1000 * (sites["existing_capacity"] > 0))
    changes = {"network": {"bike_time": "bike_time"}, "choice": {"modes": ["car", "bike_ride"], "constants": {}}}
    study = replace(place, links=links, sites=sites).study(
        design={"objective": "user_benefit"}, sites={"overlap": True}, costs={"max_ride": 20}, **changes
    )
    stops = study.evaluate(opportunities=True).opportunities.set_index("stop_id")
    beside = str(sites["node_id"][0])
    solved = study.evaluate({beside: 30}).summary["user_benefit"]
    assert stops["gain"][beside] == pytest.approx(solved, abs=0.04 * stops["gain"].max())
