"""The questions of `asktell init`."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

from asktell import _checks
from asktell._errors import AskTellError
from asktell.cli._common import note
from asktell.cli._wording import in_command_words
from asktell.ledger._settings import checked_budget
from asktell.sheets._table import name_and_unit
from asktell.study_file.starting import _answers
from asktell.study_file.starting._draft import DEFAULT_BUDGET, Draft, with_unit

T = TypeVar("T")

_VALUES = "10 to 80 | 10 to 80 step 0.5 | 2 to 12 whole | steel, oak"


def ask_for_draft() -> Draft:
    draft = Draft()
    note("A few questions. An empty line ends each list, and you can change everything in the file afterwards.")
    note("\nWhat can you choose? Give a name, with its unit if it has one, such as: height (mm)")
    _fill(draft, draft.variables, "Variable", _VALUES, _answers.variable_in, needed=True)
    note("\nWhat do you want as low or as high as can be? Such as: mass (kg)")
    _fill(draft, draft.objectives, "Objective", "min | max | a target such as 60", _answers.objective_in, needed=True)
    note("\nWhat else do you measure or check, which must hold? Such as: stress (MPa)")
    limits = "at most 16 | at least 2 | 6 to 8 | pass/fail"
    _fill(draft, draft.constraints, "Constraint", limits, _answers.constraint_in, needed=False)
    note("\nWhat evaluates a design? A function, such as model.py:evaluate, or a command, such as ./solve {input}")
    draft.simulator = _ask("Simulator [by hand]", _answers.simulator_in)
    if not draft.simulator:
        draft.variables = {name: _answers.with_step(spec) for name, spec in draft.variables.items()}
    draft.budget = _ask(
        f"\nHow many designs can you afford to try? [{DEFAULT_BUDGET}]",
        lambda answer: checked_budget(_answers.number_in(answer)) if answer else DEFAULT_BUDGET,
    )
    return draft


def _fill(
    draft: Draft, table: dict[str, Any], what: str, forms: str, read: Callable[[str], Any], *, needed: bool
) -> None:
    def new_name(answer: str) -> tuple[str, str] | None:
        if not answer:
            if needed and not table:
                raise AskTellError(f"A study needs at least one {what.lower()}.")
            return None
        name, unit = name_and_unit(_checks.name(answer, "The name"))
        if name in draft.variables | draft.objectives | draft.constraints:
            raise AskTellError(f"{name!r} is taken. Give another name.")
        return name, unit

    while named := _ask(f"{what} {len(table) + 1}", new_name):
        spec = _ask(f"  {named[0]} ({forms})", read)
        table[named[0]] = with_unit(spec, "" if "pass_fail" in spec else named[1])


def _ask(question: str, read: Callable[[str], T]) -> T:
    while True:
        print(f"{question}: ", end="", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline()):
            note()
            raise AskTellError(
                "The answers ended early, so nothing was written. Without questions, "
                "start from --example NAME or from old results with --from FILE."
            )
        try:
            return read(line.strip())
        except AskTellError as error:
            note(f"  {in_command_words(str(error))}")
