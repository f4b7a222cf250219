"""`asktell recommend`, `show` and `mark`: from the front to one design."""

from typing import Annotated

import typer

from asktell._errors import AskTellError
from asktell.cli import _common
from asktell.cli._common import DEFAULT_NAME, Db, Json, Name, command_line, note, open_study, show_json
from asktell.cli._designs import assessed, named_numbers, trial_in_brief, trial_named
from asktell.insight._assessment import Assessment
from asktell.insight._outputs import Limits
from asktell.insight._recommendation import read_limits
from asktell.problem._constraints import AtLeast, AtMost, Between
from asktell.study._study import Study
from asktell.tables._text import printable
from asktell.views._insight_json import assessment_as_json
from asktell.views._insight_text import assessment_text, standing
from asktell.views._terminal import results_as_json


def recommend(
    db: Db,
    weights: Annotated[
        list[str] | None,
        typer.Option("--weight", "-w", metavar="NAME=WEIGHT", help="How much an objective counts. Repeat it."),
    ] = None,
    at_most: Annotated[
        list[str] | None,
        typer.Option("--at-most", metavar="NAME=VALUE", help="An upper limit on an output or variable. Repeat it."),
    ] = None,
    at_least: Annotated[
        list[str] | None, typer.Option("--at-least", metavar="NAME=VALUE", help="Likewise, a lower limit.")
    ] = None,
    estimated: Annotated[
        bool, typer.Option("--estimated", help="Go by the models' estimates, for noisy measurements.")
    ] = False,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Pick one design: the knee of the front, or the best by your weights.

    Example:
      asktell recommend beam.db --weight mass=2 --weight load=1 --at-most stress=14
    """
    with open_study(db, name) as study:
        problem = study.problem
        names = [*problem.variables, *problem.objectives, *problem.constraints]
        lows, highs = named_numbers(at_least or [], names), named_numbers(at_most or [], names)
        limits = {it: _limit(lows.get(it), highs.get(it)) for it in lows | highs}
        best = study.recommend(named_numbers(weights or [], problem.objectives), limits, estimated=estimated)
        trial = int(best.ids[0])
        if as_json:
            show_json(results_as_json(best)[0])
            return
        wanted = read_limits(problem, limits)
        _show(study, study._insight.assess(trial, limits=wanted), wanted)
        if estimated:
            _common.show("\nThose are its measurements. The models estimate:")
            _common.show_results(best, verdicts=False)
        note(f"\nTo lead the report with it: {command_line('mark', db, name, trial, 'chosen')}")


def _limit(low: float | None, high: float | None) -> AtLeast | AtMost | Between:
    if low is not None:
        return AtLeast(low) if high is None else Between(low, high)
    assert high is not None
    return AtMost(high)


def show(
    db: Db,
    trial: Annotated[str, typer.Argument(metavar="ID|MARK", help="The result.")],
    against: Annotated[
        str | None,
        typer.Option("--against", metavar="ID|MARK", help="Another result. Default: the one marked baseline."),
    ] = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Show one design: its margins, its repeats, and its changes from the baseline.

    Example:
      asktell show beam.db 12 --against 0
    """
    with open_study(db, name) as study:
        baseline = None if against is None else trial_named(study, against)
        assessment = study._insight.assess(trial_named(study, trial), baseline)
        if as_json:
            show_json(assessment_as_json(assessment))
        else:
            _show(study, assessment)


def _show(study: Study, assessment: Assessment, limits: dict[str, Limits] | None = None) -> None:
    labels = [label for label, trial in study.marks().items() if trial in assessment.repeats.ids]
    _common.show(assessment_text(assessment, labels, limits))


def mark(
    db: Db,
    trial: Annotated[int | None, typer.Argument(metavar="[ID]", help="The result.")] = None,
    label: Annotated[str | None, typer.Argument(metavar="[MARK]", help="Any name.")] = None,
    remove: Annotated[str | None, typer.Option("--remove", metavar="MARK", help="Take this mark away.")] = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Name a result, or list the marks. The marks baseline and chosen lead the report.

    Example:
      asktell mark beam.db 12 chosen
    """
    if (trial is None) != (label is None):
        raise AskTellError("Give an id and a mark, such as: 12 chosen.")
    with open_study(db, name) as study:
        if remove is not None:
            study.mark(None, remove)
        if label is not None:
            study.mark(trial, label)
        marks = study.marks()
        if as_json:
            show_json(marks)
            return
        _common.show("\n".join(f"{printable(it)}: id {marks[it]}" for it in marks) or "No result is marked.")
        if trial is not None:
            assessment = assessed(study, trial)
            note(f"\n{trial_in_brief(study, trial, assessment)}")
            if label == "chosen" and assessment and not assessment.on_front:
                front = command_line("front", db, name)
                note(f"Warning: the chosen design is {standing(assessment)}. To check the id: {front}")
