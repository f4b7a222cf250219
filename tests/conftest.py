import ctypes
import logging
import os
import signal

import pytest
from hypothesis import HealthCheck, settings

# Tests run side by side, and BLAS threads on small matrices only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell starts background jobs with Ctrl-C ignored, which the programs that tests interrupt would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
if os.name == "nt":
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)

settings.register_profile(
    "asktell", derandomize=True, deadline=None, max_examples=50, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("asktell")


@pytest.fixture(autouse=True)
def _warnings_stay_audible():
    """A benchmark's `main` silences them, which must not reach the next test."""
    yield
    logging.getLogger("asktell").setLevel(logging.NOTSET)
