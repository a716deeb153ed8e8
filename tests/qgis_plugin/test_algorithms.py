"""The algorithms, run through Processing in QGIS's Python, with the real engine."""

import json
import re
import tomllib
from pathlib import Path
from typing import get_args

import geopandas as gpd
import pandas as pd
import psutil
import pytest

from aeq_transfer import Study
from aeq_transfer.analysis.saved import capacities_of_run, settings_of
from aeq_transfer.outputs.qgis_install import PLUGIN_NAME
from aeq_transfer.outputs.storage import list_runs, load_run, report_path, save_run
from aeq_transfer.schema.modes import Objective
from tests.runs import make_run


@pytest.fixture
def town(case):
    folder = case("town")
    return folder.rename(folder.with_name("Tôwn & 'co' #1"))


def sizes(qgis):
    layer = next(layer["id"] for layer in qgis.layers() if layer["name"] == "Sites")
    return dict(zip(*(qgis.values(layer=layer, field=field) for field in ("site_id", "capacity")), strict=True))


def test_the_provider_offers_every_algorithm_with_help_and_survives_a_reload(qgis):
    assert qgis.restart(name=PLUGIN_NAME)
    algorithms = qgis.algorithms()
    assert set(algorithms) == {
        "init",
        "show",
        "candidates",
        "check",
        "calibrate",
        "validate",
        "evaluate",
        "design",
        "frontier",
        "opportunities",
        "open_run",
        "open_report",
        "compare",
    }
    assert {"STUDY", "CANDIDATES", "BUDGET", "OBJECTIVE", "PERIOD"} <= set(algorithms["design"])
    assert all(help_text for fields in algorithms.values() for help_text in fields.values())
    assert qgis.choices(algorithm="design", field="OBJECTIVE") == 1 + len(get_args(Objective))


def test_design_finds_the_known_best_and_a_second_run_refreshes_its_layers(qgis, town):
    best = json.loads((town / "expected.json").read_text())["design"][0]["capacity"]
    outcome = qgis.run(algorithm="design", parameters={"STUDY": town, "SEED": 3})
    assert outcome["ok"], outcome["errors"]
    assert sizes(qgis) == {"mid_car": 0} | best
    assert outcome["steps"] and max(outcome["progress"]) == 100
    assert "north_car" in Path(outcome["results"]["REPORT"]).read_text(encoding="utf-8")
    before = [layer["id"] for layer in qgis.layers()]

    assert qgis.run(algorithm="design", parameters={"STUDY": town, "BUDGET": 500_000.5, "OBJECTIVE": 4})["ok"]
    design = load_run(town, "design").record["settings"]["design"]
    assert (design["budget"], design["objective"]) == (500_000.5, "car_distance")
    assert sum(sizes(qgis).values()) == 150
    assert [layer["id"] for layer in qgis.layers()] == before


def test_cancelling_a_design_leaves_no_process_no_layer_and_the_saved_run_as_it_was(qgis, town):
    save_run(make_run(), town, "design")
    outcome = qgis.run(algorithm="design", parameters={"STUDY": town}, cancel_at="search")
    assert "Cancelled." in outcome["info"] and not outcome["results"]
    assert psutil.Process(qgis.process.pid).children(recursive=True) == []
    assert qgis.layers() == []
    assert load_run(town, "design").record["study"] == "Gridville"


def test_a_candidate_layer_counts_as_it_is_seen_and_its_run_can_be_solved_again(qgis, town, tmp_path):
    nodes = pd.read_csv(town / "nodes.csv").set_index("node_id")
    sites = pd.read_csv(town / "sites.csv")
    places = gpd.points_from_xy(nodes.lon[sites.node_id], nodes.lat[sites.node_id], crs=4326).to_crs(3857)
    gpd.GeoDataFrame(sites.drop(columns="node_id"), geometry=places).to_file(tmp_path / "mine.gpkg")
    layer = qgis.add_layer(uri=tmp_path / "mine.gpkg")
    new = {"site_id": "=SUM(1) 'é'", "kind": "park_ride", "max_capacity": 500}
    qgis.edit(layer=layer, add=[(places[1].x, places[1].y, new)], select="site_id LIKE '=%' OR site_id = 'north_bike'")
    parameters = {
        "STUDY": town,
        "CANDIDATES": layer,
        "CAPACITIES": [new["site_id"], 120, "north_bike", "150"],
        "SETTINGS": "choice.occupancy = 1.5\n",
    }
    outcome = qgis.run(algorithm="evaluate", parameters=parameters, selected_only=True)
    assert outcome["ok"], outcome["errors"]
    assert sizes(qgis) == {new["site_id"]: 120, "north_bike": 150}
    run = load_run(town, "evaluate")
    assert run.record["settings"]["choice"]["occupancy"] == 1.5
    assert run.summary["sites"][new["site_id"]]["use"] > 1
    assert len(gpd.read_file(tmp_path / "mine.gpkg")) == len(sites)

    moved = town.rename(tmp_path / "moved")
    assert (moved / run.record["settings"]["sites"]["file"]).parent == moved / "transfer_candidate_copies"
    again = Study.open(moved, settings=settings_of(run)).evaluate(capacity=capacities_of_run(run))
    assert again.summary["travel_time"] == pytest.approx(run.summary["travel_time"])


def test_a_fault_reaches_the_dialog_as_the_engine_words_it(qgis, town):
    outcome = qgis.run(algorithm="check", parameters={"STUDY": town, "SETTINGS": "design.bugdet = 5"})
    message = "\n".join(outcome["errors"])
    assert not outcome["ok"]
    assert "bugdet" in message and "budget" in message and "Traceback" not in message


def test_a_python_without_the_engine_is_named_with_the_remedy(qgis, town):
    qgis.set_python(path="/usr/bin/python3")
    outcome = qgis.run(algorithm="check", parameters={"STUDY": town})
    assert "aeq_transfer is not installed in /usr/bin/python3" in outcome["errors"][0]


@pytest.mark.parametrize("name", ["a'b", 'a"; DROP TABLE links', "../up", "a\\b", "--no-save", "a|layername=links"])
@pytest.mark.parametrize("algorithm", ["design", "open_run", "open_report"])
def test_a_run_name_with_quotes_or_slashes_is_refused_before_anything_happens(qgis, town, algorithm, name):
    before = sorted(town.parent.rglob("*"))
    outcome = qgis.run(algorithm=algorithm, parameters={"STUDY": town, "NAME": name})
    assert not outcome["ok"] and f"A run cannot be named {name!r}" in outcome["errors"][0]
    assert sorted(town.parent.rglob("*")) == before


def test_a_missing_report_is_written_and_opened_and_a_missing_run_names_the_others(qgis, town):
    save_run(make_run(), town, "plan")
    outcome = qgis.run(algorithm="open_report", parameters={"STUDY": town, "NAME": "plan"})
    assert outcome["opened"] == str(report_path(town, "plan")) and report_path(town, "plan").is_file()
    outcome = qgis.run(algorithm="open_run", parameters={"STUDY": town, "NAME": "other"})
    assert "Its runs are: plan" in outcome["errors"][0]


def test_setting_up_a_project_shows_its_candidates_and_proposing_more_leaves_them_alone(qgis, coquimbo):
    outcome = qgis.run(algorithm="init", parameters={"STUDY": coquimbo, "PERIOD": 1})
    assert outcome["ok"], outcome["errors"]
    assert tomllib.loads(Path(outcome["results"]["STUDY_FILE"]).read_text(encoding="utf-8"))["transit"]["period"] == 1
    own, *network = qgis.layers()
    assert own["count"] > 4 and "Park-and-Ride" in own["legend"] and own["labelled"]
    assert {layer["name"]: layer["count"] for layer in network} == {"Stops": 78, "Transit routes": 2, "Streets": 19_983}
    sites = gpd.read_file(coquimbo / "transfer_reports" / "inputs.gpkg", layer="candidates")
    filled = qgis.fill_in_form(layer=own["id"], kind="Bike-and-Ride")
    assert (filled["site_id"], filled["kind"]) == ("site_1", "bike_ride")
    assert float(filled["unit_cost"]) == sites.query("kind == 'bike_ride'")["unit_cost"].median()

    for name in ("first", "second", "first"):
        save_run(make_run(), coquimbo, name)
        assert qgis.run(algorithm="open_run", parameters={"STUDY": coquimbo, "NAME": name})["ok"]
        own, *others = qgis.layers()
        assert "candidates" in own["name"] and not own["labelled"]
        assert {layer["group"] for layer in others if layer["visible"]} == {f"coquimbo: {name}", "coquimbo: network"}
    assert qgis.listed_runs(algorithm="open_run", field="NAME", folder=coquimbo) == ["first", "second"]

    outcome = qgis.run(algorithm="candidates", parameters={"STUDY": coquimbo, "COUNT": 4, "OUTPUT": "memory:"})
    assert outcome["ok"], outcome["errors"]
    shown = qgis.layers()
    assert own in shown
    assert [(layer["count"], layer["legend"]) for layer in shown if layer not in (own, *others)] == [(4, own["legend"])]

    qgis.edit(layer=own["id"], add=[(-71.3, -29.95, {"site_id": "mine"})], select="false")
    outcome = qgis.run(algorithm="check", parameters={"STUDY": coquimbo, "SETTINGS": "no.such = 1"})
    assert "unsaved edits" in outcome["warnings"][0]
    assert len(list_runs(coquimbo)) == 2


def test_a_stopped_frontier_is_resumed_and_compared_with_another_run(qgis, town):
    parameters = {"STUDY": town, "BUDGETS": "500000, 2000000", "RESUME": True}
    stopped = qgis.run(algorithm="frontier", parameters=parameters | {"TIME_LIMIT": 0.001})
    assert "starts afresh" in stopped["warnings"][0]
    assert not load_run(town, "frontier").record["search"]["finished"]
    resumed = qgis.run(algorithm="frontier", parameters=parameters)
    assert resumed["ok"] and not any("afresh" in warning or "replaced" in warning for warning in resumed["warnings"])
    assert list(load_run(town, "frontier").tables["frontier"]["budget"]) == [500_000, 2_000_000]

    Study.open(town).evaluate({"mid_car": 123}).save("mine")
    assert qgis.listed_runs(algorithm="compare", field="RUNS", folder=town) == ["frontier", "mine"]
    page = qgis.run(algorithm="compare", parameters={"STUDY": town, "RUNS": "mine, frontier"})["results"]["COMPARISON"]
    assert re.search(r"mid_car +123 ", Path(page).read_text(encoding="utf-8"))
    assert re.search(r"mid_car +123 ", qgis.close_page())


def test_the_opportunity_map_is_a_styled_layer_of_its_run(qgis, town):
    outcome = qgis.run(algorithm="opportunities", parameters={"STUDY": town})
    assert outcome["ok"], outcome["errors"]
    (shown,) = [layer for layer in qgis.layers() if "at each stop" in layer["name"]]
    assert shown["count"] == len(Study.load(town, "opportunities").opportunities) > 0
    assert len(shown["legend"]) > 1


def test_validating_a_study_with_no_counts_says_what_it_needs(qgis, town):
    outcome = qgis.run(algorithm="validate", parameters={"STUDY": town, "FOLDS": 3, "SEED": 2})
    assert not outcome["ok"] and "observed_use" in outcome["errors"][0]


def test_calibrating_to_shares_writes_constants_that_give_them(qgis, town):
    outcome = qgis.run(algorithm="calibrate", parameters={"STUDY": town, "CAR": 60, "TRANSIT": 30, "BIKE": 10})
    assert outcome["ok"], outcome["errors"]
    trips = Study.open(town).evaluate().summary["trips"]
    assert trips["car"] / sum(trips.values()) == pytest.approx(0.6, abs=0.001)
