"""`asktell run` and `asktell create`: from a study file to a study."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from asktell._errors import AskTellError
from asktell.cli._common import Json, note, quoted, show_json
from asktell.cli._revise import note_lower_budget
from asktell.cli._status import show_status, status_as_json
from asktell.ledger._settings import HOW_TO_REVISE, ChangedProblemError
from asktell.study._study import Study
from asktell.tables._text import counted

if TYPE_CHECKING:
    from asktell.study_file._reading import StudyFile

_File = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")]
_Db = Annotated[
    str | None,
    typer.Option(
        "--db", metavar="PATH|URL", help="Where the study is stored. Default: the file's name with .db, here."
    ),
]
_Budget = Annotated[
    int | None, typer.Option("--budget", metavar="N", help="The total number of designs, in place of the file's.")
]
_Name = Annotated[str | None, typer.Option("--name", metavar="NAME", help="The study's name, in place of the file's.")]
_AcceptChanges = Annotated[
    bool, typer.Option("--accept-changes", help="Resume although a built-in simulator's options or files have changed.")
]


def run(
    file: _File,
    db: _Db = None,
    budget: _Budget = None,
    workers: Annotated[
        int | None,
        typer.Option("--workers", metavar="N", help="Designs to evaluate at once. Default: 1, or the cluster's jobs."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Evaluate on this Dask cluster.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option("--time-limit", metavar="SECONDS", help="Start no evaluation after this long.")
    ] = None,
    patience: Annotated[
        int | None,
        typer.Option("--patience", metavar="N", help="Stop after this many results that did not improve the front."),
    ] = None,
    local: Annotated[
        bool, typer.Option("--local", help="Evaluate on this machine, not on the file's cluster.")
    ] = False,
    name: _Name = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
    as_json: Json = False,
    accept_changes: _AcceptChanges = False,
) -> None:
    """Run a study file's simulator to the budget.

    Creates the study, or resumes it. Stop it at any time: the same command goes on where it was.

    Example:
      asktell init --example ibeam
      asktell run ibeam.toml --workers 4
    """
    from asktell.running._engines import dask_client

    study_file = _load(file)
    simulator, where = study_file.simulator, study_file.default_db if db is None else db
    if simulator is None:
        raise AskTellError(
            f"{file} has no [simulator], so there is nothing to run. Add one; or, to evaluate by hand, "
            f"start with: asktell {quoted(['create', str(file)])}"
        )
    if local and scheduler is not None:
        raise AskTellError("--local and --scheduler name two places to evaluate. Give one.")
    cluster = None if local else study_file.cluster
    if cluster and workers is not None:
        cluster = replace(cluster, jobs=workers)
    given: dict[str, object] = {"--db": db, "--budget": budget, "--workers": workers}
    given |= {"--scheduler": scheduler, "--time-limit": time_limit, "--patience": patience, "--name": name}
    again = quoted(["run", str(file), *(str(word) for pair in given.items() if pair[1] is not None for word in pair)])
    again += " --local" * local
    workers = 1 if workers is None else workers
    with ExitStack() as stack:
        stack.callback(getattr(simulator, "close", lambda: None))
        executor = cluster if scheduler is None else stack.enter_context(dask_client(scheduler))
        study = stack.enter_context(_open(study_file, db, budget, name, accept_changes))
        if not quiet:
            note_lower_budget(study, budget or study_file._settings.get("budget"))
        if not quiet and (before := study.status()).asked and not before.done:
            note(f"Resuming {where}, which holds {counted(before.told, 'result')}.")
        try:
            study.optimize(
                simulator,
                workers=workers,
                executor=executor,
                timeout=study_file.timeout,
                progress=not quiet,
                time_limit=time_limit,
                patience=patience,
            )
        except (KeyboardInterrupt, SystemExit):
            note(f"Stopped. The results so far are kept in {where}. To resume, run: asktell {again}")
            raise
        if as_json:
            show_json(status_as_json(study))
        else:
            show_status(study, where)


def create(
    file: _File,
    db: _Db = None,
    budget: _Budget = None,
    name: _Name = None,
    as_json: Json = False,
    accept_changes: _AcceptChanges = False,
) -> None:
    """Create a study from a study file, to evaluate by hand.

    Running it again loses nothing, and takes over a larger budget.

    Example:
      asktell init --example by_hand
      asktell create by_hand.toml
    """
    study_file = _load(file)
    with _open(study_file, db, budget, name, accept_changes) as study:
        note_lower_budget(study, budget or study_file._settings.get("budget"))
        if as_json:
            show_json(status_as_json(study))
        else:
            show_status(study, study_file.default_db if db is None else db)


def _open(file: "StudyFile", db: str | None, budget: int | None, name: str | None, accept_changes: bool) -> Study:
    try:
        return file.open(db, budget=budget, name=name, accept_changes=accept_changes)
    except ChangedProblemError as error:
        words = ["revise", db or file.default_db, str(file.path), *(["--name", name] if name else [])]
        raise ChangedProblemError(str(error).replace(HOW_TO_REVISE, f"run: asktell {quoted(words)}")) from None


def _load(file: Path) -> "StudyFile":
    from asktell.study_file._reading import load_study_file

    return load_study_file(file)
