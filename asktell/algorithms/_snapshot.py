"""An algorithm's state as bytes: named arrays in numpy's zip format, with a checksum on each and never a pickle."""

import dataclasses
import io
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, cast

import numpy as np

StateT = TypeVar("StateT")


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
