import json
import os
import subprocess
from pathlib import Path

import pytest

from aeq_transfer.outputs.qgis_install import PLUGIN_NAME, write_plugin_zip
from tests.folders import unpack_example
from tests.programs import QGIS_PYTHON, require_qgis


class Qgis:
    """Calls the functions of driver.py, in QGIS's Python."""

    def __init__(self, process):
        self.process = process

    def __getattr__(self, function):
        def call(**arguments):
            print(json.dumps([function, arguments], default=str), file=self.process.stdin, flush=True)
            answer = json.loads(self.process.stdout.readline() or '{"error": "QGIS crashed"}')
            assert "error" not in answer, answer["error"]
            return answer["value"]

        return call


@pytest.fixture(scope="session")
def running_qgis(tmp_path_factory):
    """With a new profile, into which the plugin has been installed from its zip."""
    require_qgis()
    home = tmp_path_factory.mktemp("qgis")
    write_plugin_zip(home / "plugin.zip")
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(home)}
    environment |= {"XDG_CONFIG_HOME": str(home), "XDG_DATA_HOME": str(home)}
    command = [QGIS_PYTHON, "-I", Path(__file__).with_name("driver.py")]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, text=True
    ) as process:
        qgis = Qgis(process)
        assert qgis.install(archive=home / "plugin.zip", name=PLUGIN_NAME)
        yield qgis


@pytest.fixture
def qgis(running_qgis):
    running_qgis.clear()
    running_qgis.set_python(path="")
    return running_qgis


@pytest.fixture
def coquimbo(tmp_path):
    return unpack_example("coquimbo", tmp_path / "coquimbo")
