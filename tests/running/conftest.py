import signal

import pytest

from asktell import algorithms
from tests.support import postgres


@pytest.fixture(params=algorithms.names())
def algorithm(request):
    return request.param


@pytest.fixture(params=["sqlite", "postgresql"])
def storage(request, tmp_path):
    return str(tmp_path / "study.db") if request.param == "sqlite" else postgres.new_database()


@pytest.fixture(autouse=True)
def _ctrl_c_works():
    """A shell starts background jobs with SIGINT ignored, and their children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
