"""What a run asks of a batch system."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Cluster:
    """A study file's table [cluster]. Given to `optimize` as its executor, it has jobs for the length of that call."""

    system: str
    jobs: int
    walltime: int
    """In seconds."""
    logs: Path
    name: str = "asktell"
    cores: int = 1
    memory: int | None = None
    """In bytes."""
    queue: str | None = None
    account: str | None = None
    setup: tuple[str, ...] = ()
    directives: tuple[str, ...] = ()
    host: str | None = None
