import pytest

from tests.helpers import some_stocks, write_study


@pytest.fixture
def data(tmp_path):
    return write_study(tmp_path, some_stocks(2))


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
