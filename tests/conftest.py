import os
import shutil
import sqlite3
import tarfile
from pathlib import Path
from unittest.mock import patch

import pyogrio  # noqa: F401  (before any test loads SpatiaLite: see aeq_transfer/native.py)
import pyproj  # noqa: F401
import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("AEQ_SHOW_PROGRESS", "FALSE")
os.environ.setdefault("MPLBACKEND", "Agg")
os.environ["AEQ_TRANSFER_CACHE"] = "off"  # for fixtures that outlive a test

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

CASES = Path(__file__).parent / "cases"
DATA = Path(os.environ.get("AEQ_TRANSFER_DATA", Path(__file__).parents[2] / "shared" / "data"))


@pytest.fixture(autouse=True)
def cache_folder(tmp_path_factory):
    """Each test starts with an empty cache of its own."""
    folder = tmp_path_factory.getbasetemp() / "cache"
    with patch.dict(os.environ, AEQ_TRANSFER_CACHE=str(folder)):
        yield folder
    shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture
def case(tmp_path):
    """Copies a study of tests/cases to a scratch folder."""
    return lambda name: Path(shutil.copytree(CASES / name, tmp_path / name))


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("third-party data is absent: set AEQ_TRANSFER_DATA to its folder")
    return DATA


@pytest.fixture
def city(data, tmp_path):
    """Unpacks porto_alegre or porto_alegre_fine to a scratch folder."""

    def unpack(name):
        with tarfile.open(data / f"{name}.tar.xz") as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(tmp_path)
        return tmp_path / name

    return unpack


@pytest.fixture(scope="session")
def spatialite():
    """For tests in which AequilibraE itself opens a project. CI must not skip them."""
    try:
        connection = sqlite3.connect(":memory:")
        connection.enable_load_extension(True)
        connection.load_extension("mod_spatialite")
        connection.close()
    except (AttributeError, sqlite3.OperationalError):
        (pytest.fail if os.environ.get("AEQ_TRANSFER_ALL_TESTS") else pytest.skip)("this Python cannot load SpatiaLite")
