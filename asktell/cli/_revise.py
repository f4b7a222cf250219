"""`asktell revise`: a changed study file for a study that is under way."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from asktell.cli._common import DEFAULT_NAME, Db, Json, command_line, note, open_study, show, show_json
from asktell.sheets._cells import CellReader
from asktell.sheets._typed import typed_variables
from asktell.study._study import Study
from asktell.views._summary import effects_in_words


def revise(
    db: Db,
    file: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file with the new problem.")],
    fill: Annotated[
        list[str] | None,
        typer.Option("--fill", metavar="NAME=VALUE", help="A new variable's value in the designs so far. Repeatable."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask, even in a terminal.")] = False,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="The study's name, in place of the file's.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Change a study's problem to that of a study file.

    It shows what will change, and in a terminal asks first. Every result is kept, and is judged anew.

    Examples:
      asktell revise beam.db beam.toml --dry-run
      asktell revise beam.db beam.toml --fill ribs=0
    """
    from asktell.study_file._reading import StudyFile

    study_file = StudyFile(file)
    problem = study_file.problem
    values = typed_variables(problem, fill or [], CellReader())
    with open_study(db, study_file._settings.get("name", DEFAULT_NAME) if name is None else name) as study:
        effects = study._ledger.revise(problem, values, dry_run=True)
        if not as_json:
            show("\n".join([*effects.changes, *effects_in_words(effects)]))
        _note_settings(study, db, study_file._settings)
        wanted = bool(effects.changes) and not dry_run
        if wanted and not (yes or as_json) and sys.stdin.isatty() and sys.stdout.isatty():
            wanted = typer.confirm("Revise the study?", default=True)
        if wanted:
            effects = study._ledger.revise(problem, values)
    if as_json:
        show_json(effects._asdict() | {"revised": wanted})
    elif effects.changes:
        show("The study is revised." if wanted else "The study is unchanged.")


def _note_settings(study: Study, db: str, settings: dict[str, Any]) -> None:
    """A revision changes the problem alone, so say where the file's settings are not the study's."""
    note_lower_budget(study, budget := settings.get("budget"))
    if isinstance(budget, int | float) and budget > study.budget:
        extend = command_line("extend", db, study.name, f"{budget:.0f}")
        note(f"The budget stays {study.budget:,}. To raise it to the file's: {extend}")
    if settings.get("seed", study.seed) != study.seed:
        note(f"The seed stays {study.seed}, since it cannot change. Put that in the file, or leave the seed out.")


def note_lower_budget(study: Study, budget: object) -> None:
    if isinstance(budget, int | float) and budget < study.budget:
        note(f"The budget stays {study.budget:,}, not {budget:,.0f}, since a budget is never lowered.")
