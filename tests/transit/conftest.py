import pytest

from tests.folders import unpack_example


@pytest.fixture
def coquimbo(tmp_path):
    return unpack_example("coquimbo", tmp_path / "coquimbo")
