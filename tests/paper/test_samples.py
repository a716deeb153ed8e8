"""The samples are the reference cases, as projects that AequilibraE itself can work with."""

import json
import shutil

import numpy as np
import pytest
import shapely

import aeq_transfer as at
from aeq_transfer.native import load_gdal
from aeq_transfer.starter.sample_list import SAMPLES, sample_source
from aeq_transfer.starter.samples import build_sample
from tests.commands import command
from tests.conftest import CASES


@pytest.mark.parametrize("form", ["project", "copy of its folder"])
@pytest.mark.parametrize("sample", ["braess", "braess_growth", "two_sites", "town"])
def test_a_sample_gives_the_independent_solvers_answer(sample, form, tmp_path):
    if form == "project":
        build_sample(sample, tmp_path)
    else:
        shutil.copytree(sample_source(sample), tmp_path, dirs_exist_ok=True)
    expected = json.loads((CASES / sample / "expected.json").read_text())["evaluate"][1]
    summary = at.Study.open(tmp_path, settings=expected["set"]).evaluate(expected["capacity"]).summary
    assert summary["travel_time"] == pytest.approx(expected["travel_time"], rel=1e-4)
    assert summary["trips"] == pytest.approx(expected["trips"], rel=1e-4, abs=0.01)


@pytest.mark.usefixtures("spatialite")
@pytest.mark.parametrize(("sample", "trips"), [("braess", 2000), ("town", 1700), ("sioux_falls", 360_600)])
def test_aequilibrae_opens_edits_and_assigns_a_sample(sample, trips, tmp_path):
    load_gdal()
    from aequilibrae import Project, TrafficAssignment, TrafficClass

    build_sample(sample, tmp_path)
    project = Project.from_path(tmp_path)
    try:
        project.network.build_graphs(modes=["c"])
        graph = project.network.graphs["c"]
        graph.set_graph("free_flow_time")
        graph.set_blocked_centroid_flows(sample != "sioux_falls")
        demand = project.matrices.get_matrix("demand_omx" if sample == "sioux_falls" else "demand")
        demand.computational_view([demand.names[0]])
        assignment = TrafficAssignment(project)
        assignment.set_classes([TrafficClass("car", graph, demand)])
        assignment.set_vdf("BPR")
        assignment.set_vdf_parameters({"alpha": "alpha", "beta": "beta"})
        assignment.set_capacity_field("capacity")
        assignment.set_time_field("free_flow_time")
        assignment.set_algorithm("msa")
        assignment.max_iter = 2
        assignment.execute()
        assert np.sum(demand.matrix_view) == pytest.approx(trips)
        assert assignment.results()["PCE_tot"].sum() >= trips

        # AequilibraE finds a new link's nodes through the spatial index, which the sample's builder filled.
        nodes = project.network.nodes.data.sort_values("node_id").iloc[[0, -1]]
        count, link = project.network.count_nodes(), project.network.links.new()
        link.geometry, link.modes = shapely.LineString(nodes.geometry.tolist()), "c"
        link.save()
        with project.db_connection as database:
            ends = database.execute("SELECT a_node, b_node FROM links WHERE link_id = ?", [link.link_id]).fetchone()
            indexed = [
                database.execute("SELECT CheckSpatialIndex(?, 'geometry')", [t]).fetchone() for t in ("links", "nodes")
            ]
        assert list(ends) == nodes["node_id"].tolist()
        assert project.network.count_nodes() == count
        assert indexed == [(1,), (1,)]
    finally:
        project.close()


def test_demo_run_twice_keeps_the_users_edits(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "fitted" in command(capsys, "demo", "braess").out
    assert at.Study.open("braess").load("demo").summary["sites"]["A"]["capacity"] == 1200
    study_file = tmp_path / "braess" / "transfer.toml"
    study_file.write_text(study_file.read_text().replace("50_000_000", "5_000_000"))
    assert "used as it is" in command(capsys, "demo", "braess").out
    assert at.Study.open("braess").load("demo").summary["sites"]["A"]["capacity"] == 200
    assert (tmp_path / "braess" / "transfer_reports" / "demo.html").is_file()


def test_demo_leaves_a_folder_that_is_not_that_sample_alone(tmp_path, capsys):
    build_sample("town", tmp_path / "town")
    (tmp_path / "notes.txt").write_text("mine")
    before = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    for folder in (tmp_path, tmp_path / "town", tmp_path / "notes.txt"):
        assert "--into" in command(capsys, "demo", "braess", "--into", folder, status=2).err
    assert {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()} == before


def test_an_unknown_sample_is_answered_with_the_nearest(tmp_path, capsys):
    assert "two_sites" in command(capsys, "demo", "twosite", "--into", tmp_path, status=2).err


def test_sioux_falls_has_a_rail_line_that_is_used_and_said_to_be_invented(tmp_path, capsys):
    assert "invented rail line" in command(capsys, "demo", "sioux_falls", "--into", tmp_path, "--no-design").out
    result = at.Study.open(tmp_path).evaluate({"station_22": 500})
    assert result.summary["sites"]["station_22"]["use"] == pytest.approx(500, abs=0.01)
    assert (len(result.links), result.summary["unserved"]) == (76 + 10 + 24, 0)


@pytest.mark.parametrize("sample", ["coquimbo", "sioux_falls"])
def test_a_folder_of_additions_says_how_to_build_its_sample(sample, capsys):
    assert f"aeq-transfer demo {sample} --into" in command(capsys, "evaluate", sample_source(sample), status=2).err


def test_coquimbo_offers_a_choice_of_car_and_bike_sites_on_a_line_that_is_said_to_be_invented(tmp_path):
    result = at.Study.open(at.Study.demo("coquimbo", tmp_path)).evaluate({"P5": 400, "B9": 150})
    assert any("rapid line and the jobs are invented" in text for text in result.assumptions)
    assert result.lines.query("line == 'Invented rapid line'")["boardings"].min() > 500
    assert min(site["use"] for site in result.summary["sites"].values()) > 100
    assert result.summary["net_benefit"] > 0


def test_every_shipped_folder_is_a_sample_or_the_files_for_init():
    folders = {folder.name for folder in sample_source("town").parent.iterdir() if folder.is_dir()}
    assert folders == {*SAMPLES, "own_model"}
