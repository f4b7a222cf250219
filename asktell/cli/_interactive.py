"""`asktell tell --interactive`: one design at a time, and a question for each value."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from asktell._errors import AskTellError
from asktell.cli._ask import why_nothing
from asktell.cli._common import command_line, note
from asktell.cli._wording import in_command_words
from asktell.study import _holds
from asktell.study._study import Study
from asktell.study._targets import read_designs
from asktell.study._trials import Trial
from asktell.study._values import read_one
from asktell.tables._cells import CellReader
from asktell.tables._form import Columns, aim_of, limit_of
from asktell.tables._table import named_value
from asktell.tables._text import counted, printable, shown

_HELP = """\
Type each value, or one of these:
  skip          leave this design pending, and go to the next
  undo          take back the last value, or the last design's result
  reject        the design is infeasible, whatever is still unmeasured
  broke REASON  the test broke, which says nothing about the design
  NAME=VALUE    a variable was built with another value
  note TEXT     keep a note with the result
  quit          stop; every finished design is already stored"""


class _Answers:
    """What has been typed about one trial."""

    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self.params = dict(trial.params)
        self.values: dict[str, Any] = {}
        self.note: str | None = None
        self.broke = False


class Dialogue:
    """Goes through the pending designs, and then asks the study for new ones."""

    def __init__(self, study: Study, db: str, reader: CellReader) -> None:
        self._study, self._db, self._reader = study, db, reader
        self._problem, self._columns = study.problem, Columns(study.problem)
        self._waiting = [_Answers(trial) for trial in study.pending()]
        self._finished: list[_Answers] = []
        self._skipped: set[int] = set()
        self._commands: dict[str, Callable[[str], None]] = {
            "skip": self._skip,
            "undo": self._undo,
            "reject": lambda _: self._tell(feasible=False),
            "broke": self._fail,
            "note": lambda text: setattr(self._current, "note", reader.text(text) or None),
            "help": lambda _: note(_HELP),
        }

    @property
    def _current(self) -> _Answers:
        return self._waiting[0]

    def run(self) -> None:
        note(_HELP)
        on_screen = None
        try:
            while True:
                if not (self._waiting or self._take_next()):
                    note(f"\n{why_nothing(self._study, self._db)}")
                    if not self._finished or _read("Type undo, or press Enter to finish: ").lower() != "undo":
                        break
                    self._attempt("undo")
                    continue
                if on_screen is not self._current:
                    on_screen = self._current
                    self._show_design()
                if (line := _read(self._question())).lower() in ("quit", "q", "exit"):
                    break
                self._attempt(line)
        except EOFError:
            note()
        finally:
            again = command_line("tell", self._db, self._study.name, "--interactive")
            note(f"\nFinished {counted(len(self._finished), 'design')}. To go on: {again}")

    def _take_next(self) -> bool:
        # A skipped design is offered again if it was reclaimed or its lease has ended.
        for _ in range(len(self._skipped) + 1):
            if (batch := self._study._ask(1)) and batch[0].id not in self._skipped:
                self._waiting.append(_Answers(batch[0]))
                return True
        return False

    def _show_design(self) -> None:
        answers = self._current
        rows, width = answers.params | answers.values, max(map(len, (*answers.params, *answers.values)))
        note(f"\nTrial {answers.trial.id}")
        for name, value in rows.items():
            note(f"  {name:<{width}}  {'None' if value is None else shown(value)}")

    def _wanted(self) -> str:
        return self._columns.results[len(self._current.values)]

    def _question(self) -> str:
        name, problem = self._wanted(), self._problem
        hint = aim_of(problem.objectives[name]) if name in problem.objectives else limit_of(problem.constraints[name])
        return f"{name} ({hint}): "

    def _attempt(self, line: str) -> None:
        word, _, rest = line.partition(" ")
        try:
            if word.lower() in self._commands:
                self._commands[word.lower()](rest.strip())
            elif "=" in line:
                self._built(line)
            elif line:
                self._answer(line)
        except AskTellError as error:
            note(f"  {in_command_words(str(error))}")

    def _answer(self, line: str) -> None:
        name, values = self._wanted(), self._current.values
        values[name] = self._reader.check(line) if name in self._columns.checks else self._reader.number(line)
        if len(values) == len(self._columns.results):
            try:
                self._tell(feasible=None)
            except AskTellError:
                values.popitem()  # the question comes again, to try once more or to skip
                raise

    def _built(self, line: str) -> None:
        answers = self._current
        name, text = named_value(line, list(self._problem.variables))
        value = self._reader.variable(self._problem.variables[name], text.strip(), answers.trial.params[name])
        read_designs(self._problem, [answers.params | {name: value}])
        answers.params[name] = value
        note(f"  Built with {name} = {shown(value)}.")

    def _tell(self, feasible: bool | None) -> None:
        answers, problem = self._current, self._problem
        F, G = ({name: answers.values.get(name) for name in part} for part in (problem.objectives, problem.constraints))
        self._study.tell(answers.trial, F, G, feasible=feasible, actual=answers.params, note=answers.note)
        is_feasible = read_one(problem, F, G, feasible).feasible[0]
        self._finish(f"Stored: {'feasible' if is_feasible else 'infeasible'}.", broke=False)

    def _fail(self, reason: str) -> None:
        self._study.fail(self._current.trial, reason, retry=False)
        self._finish("Stored: could not be evaluated.", broke=True)

    def _finish(self, message: str, broke: bool) -> None:
        self._current.broke = broke
        self._finished.append(self._waiting.pop(0))
        note(f"  {message}")

    def _skip(self, _: str) -> None:
        self._skipped.add(self._waiting.pop(0).trial.id)

    def _undo(self, _: str) -> None:
        if self._waiting and self._current.values:
            self._current.values.popitem()
            return
        if not self._finished:
            raise AskTellError("There is nothing to undo. For an earlier result, use `asktell retract`.")
        answers, store = self._finished[-1], self._study._store
        if answers.broke:
            with store.transaction(write=True) as header:
                _holds.offer_again(store, header, store.holds([answers.trial.id]))
        else:
            self._study.retract(answers.trial)
        if len(answers.values) == len(self._columns.results):
            answers.values.popitem()
        self._waiting.insert(0, self._finished.pop())
        note(f"  Withdrawn: trial {answers.trial.id} is pending again.")


def _read(question: str) -> str:
    if sys.stdin.isatty() and sys.stdout.isatty():
        with suppress(ImportError):
            import readline  # noqa: F401  (gives input() the arrow keys)
        return input(printable(question)).strip()
    print(printable(question), end="", file=sys.stderr, flush=True)
    return input().strip()
