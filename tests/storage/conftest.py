import zipfile
from importlib.resources import files

import pytest


@pytest.fixture
def example(tmp_path):
    """Unpacks one of AequilibraE's own example projects, without opening it."""

    def unpack(name="sioux_falls", into=None):
        folder = tmp_path / (into or name)
        with zipfile.ZipFile(files("aequilibrae") / "reference_files" / f"{name}.zip") as archive:
            archive.extractall(folder)
        return folder

    return unpack


@pytest.fixture
def project(example):
    return example()


@pytest.fixture(params=["project", "plain folder"])
def folder(request, example, tmp_path):
    """Each kind of place in which runs are saved."""
    if request.param == "project":
        return example()
    (tmp_path / "study").mkdir()
    return tmp_path / "study"
