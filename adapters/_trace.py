"""What one evaluation wrote, ran and read, for `asktell check`."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Trace:
    """It is filled as the evaluation goes, and so also shows how far a failed one came."""

    folder: Path | None = None
    inputs: dict[str, dict[int, str]] = field(default_factory=dict)
    """For each file that was written, the lines that hold the design, by their numbers."""
    commands: list[list[str]] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)
    """For each output, where its value was read."""
