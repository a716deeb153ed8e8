import pytest

from tests.inputs.studies import TOWN, read


@pytest.fixture
def town(case):
    return case("town")


@pytest.fixture(scope="session")
def clean():
    return read(TOWN)
