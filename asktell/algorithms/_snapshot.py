"""An algorithm's state as bytes: named arrays in numpy's zip format, with a checksum on each and never a pickle."""

import dataclasses
import io
import sys
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np

StateT = TypeVar("StateT")

_PACKAGE = Path(__file__).parents[1]
_FOLDERS = ("algorithms", "operators", "problem", "surrogates")  # all that an algorithm can import


def code_digest(algorithm: type, observer: str) -> int:
    """A checksum of the code that makes a state, and of its constants as they stand in this process.

    `observer` is the file that turns results into observations. A state that other code made may mean something
    else, whatever its layout, and replaying the log costs only time.
    """
    constants = [
        (module.__name__, name, value)
        for module in _modules_behind(algorithm)
        for name, value in sorted(vars(module).items())
        if name.isupper() and isinstance(value, int | float | str)
    ]
    return zlib.crc32(repr(constants).encode(), _source_digest(observer))


@cache
def _source_digest(observer: str) -> int:
    files = sorted(file for folder in _FOLDERS for file in (_PACKAGE / folder).rglob("[!.]*.py"))
    return zlib.crc32(b"".join(file.read_bytes() for file in (Path(observer), *files)))


@cache
def _modules_behind(algorithm: type) -> list[ModuleType]:
    ours = tuple(f"asktell.{folder}." for folder in _FOLDERS)
    found: dict[str, ModuleType] = {}
    waiting: list[object] = [*algorithm.__mro__]
    while waiting:
        value = waiting.pop()
        name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        if isinstance(name, str) and name.startswith(ours) and name not in found:
            found[name] = sys.modules[name]
            if not hasattr(found[name], "__path__"):  # a package holds whatever this process happened to import
                waiting += vars(found[name]).values()
    return [found[name] for name in sorted(found)]


def dump(state: object) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, **dict(flatten(state)))
    return buffer.getvalue()


def restore(data: bytes, template: StateT) -> StateT | None:
    """The state in `data`, or None if it is damaged or not laid out like `template`."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            return cast(StateT, _rebuild(template, archive, "state"))
    except Exception:  # a damaged zip fails in many ways, and the log can always stand in for it
        return None


def flatten(value: Any, path: str = "state") -> Iterator[tuple[str, Any]]:
    if (parts := _parts(value)) is None:
        yield path, np.asarray(value)
    else:
        for name, part in parts.items():
            yield from flatten(part, f"{path}.{name}")


def _parts(value: Any) -> dict[str, Any] | None:
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return value._asdict() if hasattr(value, "_asdict") else None


def _rebuild(template: Any, archive: Mapping[str, Any], path: str) -> Any:
    if (parts := _parts(template)) is not None:
        return type(template)(**{name: _rebuild(part, archive, f"{path}.{name}") for name, part in parts.items()})
    stored, expected = archive[path], np.asarray(template)
    if stored.ndim != expected.ndim or stored.dtype != expected.dtype:
        raise ValueError(f"{path} has another type than the algorithm's")
    return stored if isinstance(template, np.ndarray) else stored.item()
