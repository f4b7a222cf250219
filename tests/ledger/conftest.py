import pytest

from tests.support import postgres


@pytest.fixture(params=["memory", "sqlite", "postgresql"])
def place(request, tmp_path):
    if request.param == "memory":
        return None
    return str(tmp_path / "study.db") if request.param == "sqlite" else postgres.new_database()
