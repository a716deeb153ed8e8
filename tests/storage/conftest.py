import pytest

from tests.folders import unpack_example


@pytest.fixture
def project(tmp_path):
    return unpack_example("sioux_falls", tmp_path / "sioux_falls")


@pytest.fixture(params=["project", "plain folder"])
def folder(request, tmp_path):
    """Each kind of place in which runs are saved."""
    if request.param == "project":
        return unpack_example("sioux_falls", tmp_path / "sioux_falls")
    (tmp_path / "study").mkdir()
    return tmp_path / "study"
