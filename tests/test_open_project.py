"""Working beside AequilibraE itself, on a project that it has open."""

import subprocess
import sys

import numpy as np
import pytest

import aeq_transfer as at
from aeq_transfer.starter.samples import build_sample


@pytest.mark.filterwarnings("ignore")
def test_free_flow_car_skims_match_on_coquimbo(spatialite, tmp_path):
    from aequilibrae.paths import NetworkSkimming
    from aequilibrae.utils.create_example import create_example

    project = create_example(str(tmp_path / "coquimbo"), "coquimbo")
    with project.db_connection as connection:
        connection.execute(
            "UPDATE links SET travel_time_ab = distance / (400 + link_id % 7 * 50), travel_time_ba = distance / 450"
        )
    (tmp_path / "coquimbo" / "transfer.toml").write_text(
        '[network]\ntime = "travel_time"\nalpha = 0\n[choice]\nmodes = ["car"]\n[demand]\ngrowth = "none"\n'
    )
    ours = at.Study.open(project)._problem.no_build.loading.legs["car"].cost

    project.network.build_graphs(modes=["c"], fields=["travel_time_ab", "travel_time_ba"])
    graph = project.network.graphs["c"]
    graph.set_graph("travel_time")
    graph.set_skimming(["travel_time"])
    skimming = NetworkSkimming(graph)
    skimming.execute()
    theirs = np.nan_to_num(skimming.results.skims.get_matrix("travel_time"), nan=np.inf, posinf=np.inf)
    project.close()

    between = ~np.eye(len(ours), dtype=bool)
    assert np.isfinite(ours).sum() > 17_000
    assert ours[between] == pytest.approx(theirs[between])


SCRIPT = """
import sys
import aequilibrae
project = aequilibrae.Project.from_path(sys.argv[1])
import aeq_transfer as at
result = at.Study.open(project).evaluate({"A": 500})
result.save("late")
result.export(sys.argv[1] + "/late.gpkg", crs=3857)
print(project.results.list()["table_name"].tolist())
project.close()
"""


def test_a_script_that_opens_its_project_before_importing_us_can_save(spatialite, tmp_path):
    build_sample("braess", tmp_path / "braess")
    done = subprocess.run([sys.executable, "-c", SCRIPT, tmp_path / "braess"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "transfer_late" in done.stdout
