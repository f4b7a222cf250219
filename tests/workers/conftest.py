import pytest

from asktell import algorithms
from tests.support import postgres


@pytest.fixture(params=algorithms.names())
def algorithm(request):
    return request.param


@pytest.fixture(params=["sqlite", "postgresql"])
def storage(request, tmp_path):
    return str(tmp_path / "study.db") if request.param == "sqlite" else postgres.new_database()
