"""The decorator that makes a function a numba kernel, compiled once and kept in the user's cache folder."""

import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_log = logging.getLogger("asktell")
_fingerprints: dict[str, str] = {}


def kernel(function: FunctionT) -> FunctionT:
    """Compile `function` on first use. Division by zero gives infinity or NaN, as in numpy."""
    root, before = _cache_root(), numba.config.CACHE_DIR
    fingerprint = _fingerprint(function.__module__)
    try:
        # numba fixes a function's cache folder here, so the setting is back before anyone else's function sees it.
        numba.config.CACHE_DIR = str(root / fingerprint) if root else before
        return cast(FunctionT, numba.njit(cache=root is not None, error_model="numpy", nogil=True)(function))
    finally:
        numba.config.CACHE_DIR = before


def _fingerprint(name: str) -> str:
    """A digest of a module's source and of the kernels it imports; numba alone misses changes to those."""
    if name not in _fingerprints:
        module = sys.modules[name]
        imported = {getattr(value, "__module__", None) for value in vars(module).values()}
        digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
        for other in sorted(_fingerprints.keys() & imported):
            digest.update(_fingerprints[other].encode())
        _fingerprints[name] = digest.hexdigest()[:16]
    return _fingerprints[name]


@cache
def _cache_root() -> Path | None:
    """The first folder that can be written; with none, kernels are compiled in every process."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    candidates = [Path(chosen) / "asktell"] if chosen else []
    for folder in [
        *candidates,
        platformdirs.user_cache_path("asktell") / "kernels",
        Path(__file__).parent / "__pycache__",
    ]:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause before the first design."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and compilation.data["dispatcher"].py_func.__module__ in _fingerprints:
            self.announced = True
            _log.warning("asktell is compiling its search code. This takes some seconds, and is kept for later runs.")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
