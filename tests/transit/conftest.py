import zipfile
from importlib.resources import files

import pytest


@pytest.fixture
def coquimbo(tmp_path):
    """AequilibraE's example, unpacked without opening it."""
    with zipfile.ZipFile(str(files("aequilibrae") / "reference_files" / "coquimbo.zip")) as archive:
        archive.extractall(tmp_path / "coquimbo")
    return tmp_path / "coquimbo"
