"""`asktell list`: the names that a study file can use."""

from itertools import groupby

from asktell.cli._common import Json, show, show_json
from asktell.views._terminal import wrapped


def list_names(as_json: Json = False) -> None:
    """List the algorithms and the built-in simulators.

    Example:
      asktell list
    """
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
