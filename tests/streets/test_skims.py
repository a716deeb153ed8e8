import numpy as np
import pytest
from aequilibrae.paths import NetworkSkimming
from aequilibrae.utils.create_example import create_example

from aeq_transfer.inputs.read import read_study
from aeq_transfer.network.supernetwork import build_supernetwork
from aeq_transfer.notes import Notes
from aeq_transfer.settings import Settings


@pytest.mark.parametrize("through_centroids", [False, True])
def test_free_flow_car_skims_match_aequilibrae(tmp_path, spatialite, through_centroids):
    project = create_example(str(tmp_path / "coquimbo"), "coquimbo")
    with project.db_connection as database:
        database.execute(
            "UPDATE links SET travel_time_ab = distance / (300 + link_id % 500), "
            "travel_time_ba = distance / (400 + link_id % 300)"
        )
    project.network.build_graphs(fields=["travel_time_ab", "travel_time_ba"], modes=["c"])
    graph = project.network.graphs["c"]
    graph.set_graph("travel_time")
    graph.set_skimming(["travel_time"])
    graph.set_blocked_centroid_flows(not through_centroids)
    skimming = NetworkSkimming(graph, project=project)
    skimming.execute()
    expected = np.array(skimming.results.skims.get_matrix("travel_time"))
    project.close()

    network = {"time": "travel_time", "through_centroids": through_centroids}
    settings = Settings.model_validate({"network": network, "choice": {"modes": ["car"]}})
    inputs = read_study(tmp_path / "coquimbo", settings, Notes())
    assert inputs.zones["zone_id"].tolist() == graph.centroids.tolist()
    car = build_supernetwork(inputs, settings, Notes()).legs["car"]
    skims, flows = car.router.assign(car.arcs.time, np.ones_like(expected))
    assert flows @ car.arcs.time == pytest.approx(expected.sum(where=np.isfinite(expected)), rel=1e-9)
    np.testing.assert_allclose(skims, expected, rtol=np.finfo(np.float32).eps)  # they are stored in single precision
