"""What a simulator reports about one design."""

from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """One design's result. The fields are the arguments of `Study.tell`."""

    F: Any = None
    G: Any = None
    _: KW_ONLY
    feasible: bool | None = None
    actual: Any = None
    note: str | None = None
