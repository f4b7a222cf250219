"""Reads words such as NAME=VALUE by the rules for cells."""

from collections.abc import Sequence
from typing import Any

from asktell._errors import AskTellError, show, suggest
from asktell.problem._problem import Problem
from asktell.sheets._cells import CellReader, is_blank
from asktell.sheets._table import Headings, named_value
from asktell.tables._columns import Columns


def typed_variables(problem: Problem, words: Sequence[str], reader: CellReader) -> dict[str, Any]:
    params: dict[str, Any] = {}
    for name, text in (named_value(word, list(problem.variables)) for word in words):
        variable = problem.variables[name]
        if name in params:
            raise AskTellError(f"{name!r} is given twice. Keep one.")
        try:
            params[name] = None if variable.when and is_blank(text) else reader.variable(variable, text)
        except AskTellError as error:
            raise AskTellError(f"{name}: {error}") from None
    return params


def column_names(problem: Problem, words: Sequence[str]) -> dict[str, str]:
    """From words HEADING=NAME, the name that each heading stands for. NAME=HEADING is understood too."""
    known, aliases = Columns(problem).all, {}
    for word in words:
        cuts = [(word[:at], word[at + 1 :]) for at, letter in enumerate(word) if letter == "="]
        pairs = [*cuts, *((heading, name) for name, heading in cuts)]
        exact = [(heading, name) for heading, name in pairs if name in known]
        loose = [
            (heading, found[0]) for heading, name in pairs if len(found := Headings(known).candidates(name)[0]) == 1
        ]
        if not cuts:
            raise AskTellError(f"Expected HEADING=NAME, such as 'Tensile={known[1]}', not {show(word)}.")
        if not loose:
            raise AskTellError(f"The study has no column {show(cuts[-1][1])}. {suggest(cuts[-1][1], known)}")
        heading, name = (exact or loose)[0]
        aliases[heading] = name
    return aliases
