"""`asktell list`: the names that a study file can use."""

import importlib
import inspect
from itertools import groupby
from typing import Annotated

import typer

from asktell.cli._common import Json, show, show_json
from asktell.views._terminal import wrapped

_WITHOUT_DETAILS = ("anytown", "pescara", "fmu")  # their packages describe another simulator, or nothing more


def list_names(
    simulator: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A simulator to describe.")] = None,
    as_json: Json = False,
) -> None:
    """List the algorithms and the built-in simulators, or describe one simulator and its options.

    Examples:
      asktell list
      asktell list command
    """
    if simulator is not None:
        description = _description(simulator)
        if as_json:
            show_json({"name": simulator, "description": description})
        else:
            show(description)
        return
    from asktell.adapters._registry import catalogue
    from asktell.algorithms._registry import CATALOGUE

    sections = {
        "algorithms": {name: entry.summary for name, entry in CATALOGUE.items()},
        "simulators": {name: entry.summary for name, entry in catalogue().items()},
    }
    if as_json:
        show_json({title: [{"name": n, "summary": s} for n, s in rows.items()] for title, rows in sections.items()})
        return
    for title, rows in sections.items():
        show(f"{title.capitalize()}:")
        for summary, group in groupby(rows, rows.__getitem__):
            first, *others = group
            show(wrapped(f"  {first:<20} ", summary + (f". Likewise {', '.join(others)}" if others else "")))
        show()


def _description(name: str) -> str:
    """The simulator's docstring, and the formats and methods that its package's docstring gives."""
    from asktell.adapters._registry import canonical, factory_of

    factory = factory_of(name)
    source = getattr(factory, "func", factory)
    parts = [inspect.cleandoc(source.__doc__ or "").replace("\nArgs:\n", "\nOptions:\n")]
    package = source.__module__.rpartition(".")[0]
    if package.startswith("asktell.adapters.") and canonical(name) not in _WITHOUT_DETAILS:
        parts.append(inspect.cleandoc(importlib.import_module(package).__doc__ or ""))
    return "\n\n".join(filter(None, parts)) or f"{name} has no description."
