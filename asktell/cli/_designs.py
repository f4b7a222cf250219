"""Designs and numbers as they are typed after a command."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from asktell._errors import AskTellError, show, suggest
from asktell.insight._assessment import Assessment, assess
from asktell.ledger.forms._targets import read_designs
from asktell.sheets._cells import CellReader, is_blank, marks_shown
from asktell.sheets._table import Headings, named_value
from asktell.study._study import Study
from asktell.tables._numbers import POINT
from asktell.views._insight_text import assessment_in_brief, design_text

DESIGN = "[ID|MARK] NAME=VALUE..."
Words = Annotated[
    list[str] | None,
    typer.Argument(metavar=DESIGN, help="A design: its variables, or a result and the variables to change."),
]


def trial_named(study: Study, word: str) -> int:
    """By its id or its mark."""
    marks = study.marks()
    if word in marks:
        return marks[word]
    if not word.isdecimal():
        raise AskTellError(f"{show(word)} is neither a trial's id nor a mark. {suggest(word, marks) if marks else ''}")
    return int(word)


def assessed(study: Study, trial: int) -> Assessment | None:
    """None for a trial that has no result yet."""
    overview = study._ledger.overview()
    return assess(overview, trial, None) if trial in overview.rows.ids else None


def trial_in_brief(study: Study, trial: int, assessment: Assessment | None) -> str:
    """Enough of it to notice a mistyped id."""
    if assessment is not None:
        return assessment_in_brief(assessment, trial)
    params = study.problem._designs.to_params(study._insight.design(trial))
    return f"Design {trial}: no result yet\n{design_text(study.problem, params)}"


def typed_design(study: Study, words: list[str]) -> dict[str, Any]:
    problem, params = study.problem, {}
    if "=" not in words[0]:
        params = problem._designs.to_params(study._insight.design(trial_named(study, words[0])))
        words = words[1:]
    for word in words:
        variable, text = named_value(word, list(problem.variables))
        params[variable] = CellReader().variable(problem.variables[variable], text.strip())
    return params


def named_numbers(words: Iterable[str], names: Iterable[str]) -> dict[str, float]:
    pairs = [named_value(word, list(names)) for word in words]
    return {name: CellReader().number(text.strip()) for name, text in pairs}


def designs_in(study: Study, file: Path) -> list[dict[str, Any]]:
    """A design from each row. Columns other than the variables' are ignored."""
    from asktell.sheets._reading import read_table

    variables = study.problem.variables
    table, headings = read_table(file, list(variables)), Headings(variables)
    found = [(position, *headings.candidates(cell)) for position, cell in enumerate(table.header.cells)]
    found.sort(key=lambda it: not it[2])  # a heading that is the plain name wins over one with a unit
    columns = {names[0]: position for position, names, _ in found if len(names) == 1}
    if missing := [name for name in variables if name not in columns]:
        raise AskTellError(f"{file} has no column for {show(missing)}. Give every variable.")
    cells = [cell for row in table.rows for cell in row.cells]
    # Semicolons come from the editions of Excel in which 1.200 is twelve hundred.
    marks = marks_shown(cells) or frozenset("" if table.separator == ";" else POINT)
    reader, designs = CellReader().beside(marks), []
    if not table.rows:
        raise AskTellError(f"{file} has no designs under its headings.")
    for row in table.rows:
        try:
            if table.separator and not all(map(is_blank, row.cells[len(table.header.cells) :])):
                raise AskTellError("It has more cells than there are headings.")
            given = {name: row.cells[place] for name, place in columns.items() if place < len(row.cells)}
            designs.append(
                {name: reader.variable(variables[name], it) for name, it in given.items() if not is_blank(it)}
            )
            read_designs(study.problem, designs[-1:])
        except AskTellError as error:
            raise AskTellError(f"In row {row.number} of {file}: {error}") from None
    return designs
