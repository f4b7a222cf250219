"""`asktell tell --interactive`: one design at a time, and a question for each value."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal

from asktell._errors import AskTellError
from asktell.cli._ask import why_nothing
from asktell.cli._common import command_line, note
from asktell.cli._wording import in_command_words
from asktell.ledger._results import Results
from asktell.ledger._trials import Trial
from asktell.ledger.forms._targets import read_changes
from asktell.sheets._cells import CellReader
from asktell.sheets._form import aim_of, limit_of, told_values
from asktell.sheets._table import named_value
from asktell.sheets._words import verdict_of
from asktell.study._study import Study
from asktell.tables._columns import Columns
from asktell.tables._text import counted, printable, shown

_HELP = """\
Type each value, or one of these:
  skip          leave this design pending, and go to the next
  later         store the values so far, and leave the rest for later
  undo          take back the last value, or go back to the last design
  reject        the design is infeasible, whatever is still unmeasured
  broke REASON  the test broke, which says nothing about the design
  NAME=VALUE    a variable was built with another value, or a record to keep
  note TEXT     keep a note with the result
  quit          stop; every finished design is already stored"""


_Fate = Literal["told", "broke", "skipped"]


class _Answers:
    """What has been typed about one trial."""

    def __init__(self, trial: Trial, so_far: Results | None) -> None:
        self.trial = trial
        self.params = dict(so_far.params[0] if so_far else trial.params)
        self.stored = told_values(so_far)[0] if so_far else {}
        """What an earlier, partial result has given."""
        self.values: dict[str, Any] = {}
        self.records: dict[str, Any] = {}
        self.note: str | None = None


class Dialogue:
    """Goes through the pending designs, and then offers new ones."""

    def __init__(self, study: Study, db: str, reader: CellReader) -> None:
        self._study, self._db, self._reader = study, db, reader
        self._problem, self._columns = study.problem, Columns(study.problem)
        self._waiting = [self._answers(trial) for trial in study.pending()]
        self._past: list[tuple[_Answers, _Fate]] = []
        self._on_screen: _Answers | None = None
        self._commands: dict[str, Callable[[str], None]] = {
            "skip": lambda _: self._leave("skipped", "It stays pending."),
            "later": self._later,
            "undo": self._undo,
            "reject": lambda _: self._tell(feasible=False),
            "broke": self._fail,
            "note": self._keep_note,
            "help": lambda _: note(_HELP),
        }

    def _answers(self, trial: Trial) -> _Answers:
        return _Answers(trial, self._study._ledger.trial(trial.id)[1])

    @property
    def _current(self) -> _Answers:
        return self._waiting[0]

    def run(self) -> None:
        note(_HELP)
        try:
            while self._waiting or self._finds_more():
                if self._on_screen is not self._current:
                    self._show_design()
                if (line := _read(self._question())).lower() in ("quit", "q", "exit"):
                    break
                self._attempt(line)
        except EOFError:
            note()
        finally:
            if self._waiting and self._current.values:
                note(f"\nTrial {self._current.trial.id} was not complete, so it stays pending without its values.")
            again = command_line("tell", self._db, self._study.name, "--interactive")
            finished = sum(fate != "skipped" for _, fate in self._past)
            note(f"\nFinished {counted(finished, 'design')}. To go on: {again}")

    def _finds_more(self) -> bool:
        """A new design costs budget, so after the first it is taken only if the user wants it."""
        now = self._study.status()
        if used_up := now.asked >= now.budget or (now.exhausted and not now.queued):
            note(f"\n{why_nothing(self._study, self._db)}")
        if self._past:
            note()
            line = _read(f"Press Enter {'to finish' if used_up else 'for a new design'}, or type undo or quit: ")
            if line.lower() == "undo":
                self._undo("")
                return True
            if line and not verdict_of(line):
                return False
        return not used_up and self._take_next()

    def _take_next(self) -> bool:
        skipped = {answers.trial.id for answers, fate in self._past if fate == "skipped"}
        for _ in range(len(skipped) + 1):  # one comes again if it was reclaimed or its lease has ended
            if (batch := self._study._ledger.ask(1)) and batch[0].id not in skipped:
                self._waiting.append(self._answers(batch[0]))
                return True
        note(f"\n{why_nothing(self._study, self._db)}")
        return False

    def _show_design(self) -> None:
        answers = self._on_screen = self._current
        variables = self._problem.variables
        params = {name: it for name, it in answers.params.items() if it is not None or not variables[name].when}
        rows = self._columns.with_units(params | answers.stored | answers.values)
        width = max(map(len, rows))
        note(f"\nTrial {answers.trial.id}")
        for name, value in rows.items():
            note(f"  {name:<{width}}  {'None' if value is None else shown(value)}")

    def _lacking(self, answers: _Answers) -> list[str]:
        needed = [*self._columns.results, *self._problem._formulas.records]
        return [name for name in needed if name not in answers.values and name not in answers.stored]

    def _question(self) -> str:
        if not (lacking := self._lacking(self._current)):
            return "Nothing is left to measure. Press Enter to store it: "
        name, problem = lacking[0], self._problem
        hints = [problem._units[name]] if name in problem._units else []
        hints += [aim_of(problem.objectives[name])] if name in problem.objectives else []
        hints += [limit_of(problem.constraints[name])] if name in problem.constraints else []
        return f"{name} ({'; '.join(hints) or 'a number'}): "

    def _attempt(self, line: str) -> None:
        word, _, rest = line.partition(" ")
        try:
            if word.lower() in self._commands:
                self._commands[word.lower()](rest.strip())
            elif "=" in line:
                self._built(line)
            elif not self._lacking(self._current):
                self._tell(feasible=None)
            elif line:
                self._answer(line)
        except AskTellError as error:
            note(f"  {in_command_words(str(error))}")

    def _answer(self, line: str) -> None:
        name, values = self._lacking(self._current)[0], self._current.values
        values[name] = self._reader.check(line) if name in self._columns.checks else self._reader.number(line)
        if not self._lacking(self._current):
            try:
                self._tell(feasible=None)
            except AskTellError:
                values.popitem()  # the question comes again, to try once more or to skip
                raise

    def _built(self, line: str) -> None:
        answers = self._current
        name, text = named_value(line, [*self._problem.variables, *self._problem.records])
        if name in self._problem.records:
            answers.records[name] = self._reader.record(text.strip())
            note("  It will be stored with the result.")
            return
        value = self._reader.variable(self._problem.variables[name], text.strip(), answers.trial.params[name])
        read_changes(self._problem, [{name: value}])
        answers.params[name] = value
        note(f"  Built with {name} = {shown(value)}.")

    def _keep_note(self, text: str) -> None:
        self._current.note = self._reader.text(text) or None
        note("  It will be stored with the result." if text else "  There is no note now.")

    def _tell(self, feasible: bool | None, partial: bool = False) -> None:
        answers = self._current
        outputs = answers.records | answers.values
        self._study.tell(
            answers.trial, outputs, feasible=feasible, actual=answers.params, note=answers.note, partial=partial
        )
        _, result = self._study._ledger.trial(answers.trial.id)
        verdict = "feasible" if result and result.feasible[0] else "the values so far" if partial else "infeasible"
        self._leave("told", f"Stored: {verdict}.")
        for surprise in self._study._insight.surprises_in(result) if result else []:
            note(f"  Warning: {surprise} If it is a slip, type undo.")

    def _later(self, _: str) -> None:
        self._tell(feasible=None, partial=True)

    def _fail(self, reason: str) -> None:
        self._study.fail(self._current.trial, reason, retry=False)
        self._leave("broke", "Stored: could not be evaluated.")

    def _leave(self, fate: _Fate, message: str) -> None:
        self._past.append((self._waiting.pop(0), fate))
        self._on_screen = None
        note(f"  {message}")

    def _undo(self, _: str) -> None:
        if self._waiting and self._current.values:
            self._current.values.popitem()
            return
        if not self._past:
            raise AskTellError("There is nothing to undo. For an earlier result, use `asktell retract`.")
        answers, fate = self._past[-1]
        if fate == "broke":
            self._study._ledger.reopen(answers.trial.id)
        elif fate == "told":
            self._study.retract(answers.trial)
        if fate == "told":  # the retraction took the earlier parts too
            answers.values, answers.stored = answers.stored | answers.values, {}
        if answers.values and not self._lacking(answers):
            answers.values.popitem()
        self._waiting.insert(0, self._past.pop()[0])
        if fate != "skipped":
            note(f"  Withdrawn: trial {answers.trial.id} is pending again.")


def _read(question: str) -> str:
    if sys.stdin.isatty() and sys.stdout.isatty():
        with suppress(ImportError):
            import readline  # noqa: F401  (gives input() the arrow keys)
        return input(printable(question)).strip()
    print(printable(question), end="", file=sys.stderr, flush=True)
    return input().strip()
