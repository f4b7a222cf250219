"""The `asktell` command."""

from asktell.cli._app import main

__all__ = ["main"]
