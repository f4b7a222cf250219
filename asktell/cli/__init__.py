"""The `asktell` command."""

import gc
from collections.abc import Sequence

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, by default the one in `sys.argv`, and return its exit code."""
    if arguments is None:
        gc.disable()  # until the command starts, or the collector would go through all imports several times
    try:
        from asktell.cli._app import run

        return run(arguments)
    finally:
        if arguments is None:
            gc.enable()
