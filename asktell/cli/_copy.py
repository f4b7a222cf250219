"""`asktell copy`."""

from typing import Annotated

import typer

from asktell.cli._common import DEFAULT_NAME, Db, Json, Name, command_line, note, open_study, show_json
from asktell.storage._copy import copy_study


def copy(
    db: Db,
    target: Annotated[str, typer.Argument(help="Where to: a file or a URL.", show_default=False)],
    name: Name = DEFAULT_NAME,
    new_name: Annotated[str | None, typer.Option(metavar="NAME", help="The copy's name, if not the same.")] = None,
    as_json: Json = False,
) -> None:
    """Copy a study, whole, to another file or database.

    It is safe while workers are running, so it also makes a backup. A study in the target is never replaced.

    Example:
      asktell copy beam.db postgresql://engineer@server/designs
    """
    open_study(db, name).close()
    copy_study(db, target, name, new_name=new_name)
    with open_study(target, new_name or name) as study:
        status = study.status()
    if as_json:
        show_json({"name": study.name, "told": status.told, "pending": status.pending, "failed": status.failed})
    else:
        note(f"Copied, with {status.told:,} results. To see the copy: {command_line('status', target, study.name)}")
