"""For tests that need a program which pip does not install."""

import os
import subprocess
from pathlib import Path

import pytest

QGIS_PYTHON = Path("/usr/bin/python3")


def require(found, program):
    """Returns `found`, or else skips the test. CI must not skip."""
    if not found:
        (pytest.fail if os.environ.get("AEQ_TRANSFER_ALL_TESTS") else pytest.skip)(f"{program} is not installed")
    return found


def require_qgis():
    probe = [QGIS_PYTHON, "-I", "-c", "import importlib.util as u; exit(not u.find_spec('qgis'))"]
    require(QGIS_PYTHON.is_file() and subprocess.run(probe, check=False).returncode == 0, "QGIS")
