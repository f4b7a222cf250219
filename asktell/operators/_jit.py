"""The decorator that makes a function a numba kernel, compiled once and kept in the user's cache folder."""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, event

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_log = logging.getLogger("asktell")
_FORMAT = b"checksum"  # keeps these files apart from those of releases that wrote no checksum
_fingerprints: dict[str, str] = {}


def kernel(function: FunctionT) -> FunctionT:
    """Compile `function` on first use. Division by zero gives infinity or NaN, as in numpy."""
    fingerprint = _fingerprint(function.__module__)
    dispatcher = numba.njit(error_model="numpy", nogil=True)(function)
    if root := _cache_root():
        before = numba.config.CACHE_DIR
        try:
            # numba fixes a function's cache folder here, so the setting is back before anyone else's function sees it.
            numba.config.CACHE_DIR = str(root / fingerprint)
            dispatcher._cache = _ForgivingCache(function)
        except (OSError, RuntimeError) as error:  # numba's way to say that it found no folder to write in
            _report("cannot be written", root, error)
        finally:
            numba.config.CACHE_DIR = before
    return cast(FunctionT, dispatcher)


def is_cached(dispatcher: Any) -> bool:
    """Whether an earlier run has left this kernel's machine code."""
    cache = dispatcher._cache
    return isinstance(cache, _ForgivingCache) and Path(cache._cache_file._index_path).is_file()


def has_compiled() -> bool:
    """Whether this process has already made its user wait for the compiler."""
    return _announcer.announced


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Keeps a checksum with the machine code, since running damaged code would crash or give wrong designs."""

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((key, data))
        super().save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        if (stored := super().load(key)) is None:
            return None
        checksum, content = stored
        if zlib.crc32(content) != checksum:
            raise ValueError("its checksum is wrong")
        made_for, data = pickle.loads(content)  # numba's own format, in the user's own folder
        return data if made_for == key else None  # the index is written first, and may name an older file


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """Trouble with the cache costs time, and nothing else."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception as error:  # a damaged file fails in many ways
            _report("cannot be read" if isinstance(error, OSError) else "is damaged", _cache_root(), error)
            with suppress(OSError):
                self.flush()  # an empty index, to which the new code can be added
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            _report("cannot be written", _cache_root(), error)


def _report(trouble: str, folder: Path | None, error: Exception) -> None:
    """One line for each process, however many kernels meet the trouble."""
    if not _announcer.troubled:
        _announcer.troubled = _announcer.announced = True
        cause = f" ({error.strerror})" if isinstance(error, OSError) and error.strerror else ""
        advice = "" if trouble == "is damaged" else " To keep it between runs, set NUMBA_CACHE_DIR to another folder."
        _log.warning(
            "The compile cache in %s %s%s. The work goes on, with the search code compiled anew.%s",
            *(folder, trouble, cause, advice),
        )


def _fingerprint(name: str) -> str:
    """A digest of a module's source and of the kernels it imports; numba alone misses changes to those."""
    if name not in _fingerprints:
        module = sys.modules[name]
        imported = {getattr(value, "__module__", None) for value in vars(module).values()}
        digest = hashlib.sha256(_FORMAT + Path(module.__file__ or "").read_bytes())
        for other in sorted(_fingerprints.keys() & imported):
            digest.update(_fingerprints[other].encode())
        _fingerprints[name] = digest.hexdigest()[:16]
    return _fingerprints[name]


@cache
def _cache_root() -> Path | None:
    """The first folder that can be written; with none, kernels are compiled in every process."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    candidates = [Path(chosen) / "asktell"] if chosen else []
    candidates += [platformdirs.user_cache_path("asktell") / "kernels", Path(__file__).parent / "__pycache__"]
    errors = []
    for folder in candidates:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            errors.append(error)
            continue
        if errors and chosen:
            _log.warning("The compile cache in %s cannot be written, so it is kept in %s.", candidates[0], folder)
        return folder
    _report("cannot be written", candidates[0], errors[0])
    return None


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause before the first design."""

    announced = troubled = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and compilation.data["dispatcher"].py_func.__module__ in _fingerprints:
            self.announced = True
            _log.warning("asktell is compiling its search code. This takes some seconds, and is kept for later runs.")

    def on_end(self, compilation: Any) -> None:
        pass


_announcer = _Announcer()
event.register("numba:compile", _announcer)
