"""The commands that correct and steer a study: fail, retract, reclaim, extend, switch and copy."""

import tomllib
from dataclasses import asdict
from typing import Annotated, Any

import typer

from asktell._errors import AskTellError
from asktell._errors import show as quote
from asktell.cli._common import DEFAULT_NAME, Db, Json, Name, command_line, note, open_study, show, show_json
from asktell.storage._copy import copy_study
from asktell.study._study import Study
from asktell.tables._text import counted, listed_ids

_Ids = Annotated[list[int], typer.Argument(metavar="ID...", help="One trial's id, or several.")]


def fail(
    db: Db,
    ids: _Ids,
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="What broke.")] = "",
    retry: Annotated[bool, typer.Option("--retry/--no-retry", help="Offer the design again.")] = True,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Report that an evaluation broke.

    This says nothing about the design. For a design that failed a check, use `asktell tell --infeasible`.

    Example:
      asktell fail beam.db 3 --reason "the rig lost power"
    """
    with open_study(db, name) as study:
        study.fail(ids, reason, retry=retry)
        failed = set(study.failed().ids.tolist())
        fates = {False: "will be offered again", True: "is set aside, and can still be told a result"}
        _report(study, as_json, "\n".join(f"Trial {trial} {fates[trial in failed]}." for trial in ids))


def retract(db: Db, ids: _Ids, name: Name = DEFAULT_NAME, as_json: Json = False) -> None:
    """Withdraw a wrong result.

    The front and the search forget it, the history keeps it, and the trial waits for the right one.

    Example:
      asktell retract beam.db 3
    """
    with open_study(db, name) as study:
        study.retract(ids)
        how = command_line("tell", db, name, ids[0], "NAME=VALUE...")
        _report(study, as_json, f"Withdrew the result of {listed_ids(ids)}. To give the right one: {how}")


def reclaim(
    db: Db,
    failed: Annotated[bool, typer.Option("--failed", help="Offer the failed trials again too.")] = False,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Offer the pending trials again.

    They keep their ids and cost no budget. Use it when nobody is working on them any more.

    Example:
      asktell reclaim beam.db --failed
    """
    with open_study(db, name) as study:
        count = study.reclaim(failed=failed)
        message = f"{counted(count, 'trial')} will be offered again." if count else "No trial is pending."
        if left := study.status().failed:
            message += f" Add --failed for the {left:,} that failed."
        _report(study, as_json, message)


def extend(
    db: Db,
    budget: Annotated[int, typer.Argument(metavar="BUDGET", help="The new total.")],
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Raise the total budget.

    Example:
      asktell extend beam.db 400
    """
    with open_study(db, name) as study:
        study.extend(budget)
        now = study.status()
        _report(study, as_json, f"The budget is {now.budget:,}, of which {now.budget - now.asked:,} are left.")


def switch(
    db: Db,
    algorithm: Annotated[str, typer.Argument(metavar="ALGORITHM", help="See `asktell list`.")],
    options: Annotated[list[str] | None, typer.Argument(metavar="[OPTION=VALUE...]", help="Its options.")] = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Go on with another algorithm.

    It starts from all results so far.

    Example:
      asktell switch beam.db nsga2 population=50
    """
    with open_study(db, name) as study:
        study.switch(algorithm, dict(map(_option, options or ())))
        _report(study, as_json, f"The study goes on with {study.algorithm}.")


def _option(word: str) -> tuple[str, Any]:
    """The value is read as in a study file, except that text needs no quotes."""
    key, equals, text = word.partition("=")
    if not equals:
        raise AskTellError(f"Expected OPTION=VALUE, such as population=50, not {quote(word)}.")
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except ValueError:
        return key, text


def _report(study: Study, as_json: bool, message: str) -> None:
    if as_json:
        show_json(asdict(study.status()))
    else:
        show(message)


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
