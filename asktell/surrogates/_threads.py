"""Linear algebra on one thread: matrices this small gain nothing from more, and rounding would depend on the count."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the controller looks for libraries)
from threadpoolctl import ThreadpoolController

_CONTROLLER = ThreadpoolController()
_LOCK = threading.RLock()  # the limit is the whole process's, so overlapping users would restore the wrong one


@contextmanager
def one_thread() -> Iterator[None]:
    with _LOCK, _CONTROLLER.limit(limits=1, user_api="blas"):
        yield
