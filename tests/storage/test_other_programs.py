"""AequilibraE and QGIS themselves use what was saved."""

import os
import subprocess

import numpy as np
import pytest
from aequilibrae import Project
from aequilibrae.paths import TrafficAssignment, TrafficClass

import aeq_transfer as at
from aeq_transfer.inputs.database import read_table
from aeq_transfer.outputs.storage import load_run, write_candidates
from aeq_transfer.starter.init import init_study
from tests.programs import QGIS_PYTHON, require_qgis
from tests.runs import make_run
from tests.storage.checks import DATABASE, assert_same_run

EDIT_IN_QGIS = """
import os, sys
from qgis.core import *
app = QgsApplication([], False)
app.initQgis()
uri = QgsDataSourceUri()
uri.setDatabase(sys.argv[1])
uri.setDataSource("", "transfer_candidates", "geometry")
for provider, source in [("ogr", sys.argv[1] + "|layername=transfer_candidates"), ("spatialite", uri.uri())]:
    layer = QgsVectorLayer(source, "sites", provider)
    first, second = list(layer.getFeatures())[:2]
    with edit(layer):
        added = QgsFeature(layer.fields())
        added["site_id"] = provider
        added.setGeometry(QgsGeometry.fromWkt("POINT (6 53)"))
        assert layer.addFeature(added) and layer.deleteFeature(first.id())
        assert layer.changeGeometry(second.id(), QgsGeometry.fromWkt("POINT (4 51)"))
        assert layer.changeAttributeValue(second.id(), layer.fields().indexOf("capacity"), 999)
del layer
os._exit(0)
"""


def test_aequilibrae_reopens_the_project_lists_the_result_and_assigns_its_matrix(project, spatialite):
    init_study(project)
    result = at.Study.open(project, settings={"costs.toll": None}).evaluate()
    for _ in range(2):
        result.save("today")
    opened = Project.from_path(project)
    assert list(opened.results.list().table_name) == ["transfer_today"]
    joined = opened.network.links.data.merge(opened.results.get_results("transfer_today"), on="link_id")
    assert len(joined) == 76
    with opened.db_connection as database:
        moved = """SELECT count(*) FROM transfer_today_links ours JOIN links USING (link_id)
                   WHERE Equals(ours.geometry, links.geometry) != 1"""
        assert database.execute(moved).fetchone() == (0,)
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)

    trips = opened.matrices.get_matrix("transfer_today")
    trips.computational_view(["car"])
    assert trips.matrix_view.sum() == pytest.approx(360_600)
    opened.network.build_graphs(modes=["c"])
    graph = opened.network.graphs["c"]
    graph.set_graph("free_flow_time")
    graph.set_blocked_centroid_flows(False)
    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("car", graph, trips)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("free_flow_time")
    assignment.set_algorithm("bfw")
    assignment.set_cores(1)
    assignment.max_iter, assignment.rgap_target = 50, 1e-3
    assignment.execute()
    assignment.save_results("their_own")
    # Their equilibrium is deterministic and ours is not, so the flows are alike but not equal.
    assert np.corrcoef(assignment.results().car_ab[joined.link_id], joined.car_ab)[0, 1] > 0.95
    opened.close()
    assert_same_run(load_run(project, "today"), result._run)


def test_qgis_adds_moves_changes_and_deletes_candidates_with_either_provider(project, tmp_path):
    require_qgis()
    write_candidates(project, make_run().layers["sites"])
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path)}
    subprocess.run([QGIS_PYTHON, "-I", "-c", EDIT_IN_QGIS, project / DATABASE], env=environment, check=True)
    sites = read_table(project / DATABASE, "transfer_candidates")
    assert list(sites.site_id) == ["P2", "P3", "ogr", "spatialite"]
    assert (sites.capacity[0], list(sites.geometry.x)) == (999, [4, 5.005, 6, 6])
