"""What variables and outputs have in common: optional text, such as a unit, that a repr shows only where it is set."""

from dataclasses import dataclass, field, fields
from typing import Any

from asktell import _checks, _limits


def optional_text(value: Any, what: str) -> str | None:
    longest = _limits.NAME_CHARACTERS if what == "unit" else _limits.EXPRESSION_CHARACTERS
    if value is None or (what == "unit" and isinstance(value, str) and not value):
        return None
    return _checks.text(value, what, longest)


@dataclass(frozen=True, repr=False)
class Labelled:
    """A field with `repr=False` is left out of the repr and of the plain data while it has its default."""

    unit: str | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        for name in ("unit", "when", "formula"):
            if getattr(self, name, None) is not None:
                object.__setattr__(self, name, optional_text(getattr(self, name), name))

    def _extras(self) -> dict[str, Any]:
        found = {
            f.name: getattr(self, f.name) for f in fields(self) if not f.repr and getattr(self, f.name) is not f.default
        }
        return dict(sorted(found.items()))

    def __repr__(self) -> str:
        shown = {f.name: getattr(self, f.name) for f in fields(self) if f.repr} | self._extras()
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in shown.items())})"
