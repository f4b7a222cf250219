"""`asktell predict`, `importance` and `robustness`: what the models say."""

from pathlib import Path
from typing import Annotated, Any

import typer

from asktell._errors import AskTellError
from asktell.cli._common import DEFAULT_NAME, Db, Json, Name, note, open_study, show, show_json
from asktell.cli._designs import DESIGN, Words, designs_in, named_numbers, typed_design
from asktell.views import _insight_json, _insight_text


def predict(
    db: Db,
    words: Words = None,
    file: Annotated[
        Path | None, typer.Option("--file", metavar="FILE", help="An .xlsx or .csv file with a row for each design.")
    ] = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Predict the outputs of a design that has not been tried.

    Give every variable, or start from a result's id or mark and give those that change.

    Examples:
      asktell predict beam.db height=4 bolts=6 alloy=6061
      asktell predict beam.db chosen height=4.2
    """
    if bool(words) == (file is not None):
        raise AskTellError(f"Give the designs in one of two ways: {DESIGN} or --file FILE.")
    with open_study(db, name) as study:
        designs = typed_design(study, words or []) if file is None else designs_in(study, file)
        prediction = study._insight.predict(designs)
    _reply(_insight_json.prediction_as_json(prediction) if as_json else _insight_text.prediction_text(prediction))
    _warn(prediction.warnings)


def importance(db: Db, name: Name = DEFAULT_NAME, as_json: Json = False) -> None:
    """Show which variables matter for each output, and how good its model is.

    A share is the variable's part in the output's variance, with its interactions. Model quality runs from 0, no better
    than guessing, to 1.

    Example:
      asktell importance beam.db
    """
    with open_study(db, name) as study:
        found, model = study._insight.importance(), study._insight.model(fresh=False)
    if as_json:
        _reply(_insight_json.importance_as_json(found, model.quality))
    else:
        _reply(_insight_text.importance_text(found.shares, model.quality, set(model.warnings)))
    _warn(found.warnings)


def robustness(
    db: Db,
    words: Words = None,
    tolerances: Annotated[
        list[str] | None,
        typer.Option(
            "--tolerance", "-t", metavar="NAME=STD", help="A variable's standard deviation in manufacture. Repeat it."
        ),
    ] = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Estimate how the parts made to a design would scatter, and how many would pass.

    Example:
      asktell robustness beam.db chosen --tolerance height=0.05
    """
    if not words or not tolerances:
        raise AskTellError(f"Give a design as {DESIGN}, and at least one --tolerance NAME=STD.")
    with open_study(db, name) as study:
        problem = study.problem
        found = study._insight.robustness(typed_design(study, words), named_numbers(tolerances, problem.variables))
    _reply(_insight_json.robustness_as_json(found) if as_json else _insight_text.robustness_text(problem, found))
    _warn(found.warnings)


def _reply(answer: str | dict[str, Any]) -> None:
    (show if isinstance(answer, str) else show_json)(answer)  # type: ignore[arg-type]


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        note(f"Note: {warning}")
