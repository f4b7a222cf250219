"""Reads what a program reported: by the sources that the user gave, and the rest by name or in Dakota's format."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from asktell import _checks, _limits
from asktell._errors import AskTellError, show
from asktell._files import read_end
from asktell.ledger.forms._outcome import Outcome
from asktell.ledger.forms._values import read_outcomes
from asktell.problem._problem import Problem

from .._options import table
from .._reported import VERDICT, Reported
from .._trace import Trace
from . import _dakota
from ._lines import last_values
from ._paths import STDOUT, found_in
from ._sources import Source
from ._values import as_check, as_number, as_record

_MOST_BYTES = 32 * 2**20


class Reader:
    def __init__(
        self, problem: Problem, output: str, *, is_promised: bool, outputs: Any = None, is_dakota: bool = False
    ) -> None:
        """Unless the file `output` is promised, standard output stands in for it."""
        self._problem, self._output, self._is_promised, self._is_dakota = problem, output, is_promised, is_dakota
        self.reported = reported = Reported(problem)
        given = table(outputs, "outputs", '{ drag = { column = "Cd" } }', reported.names)
        self._sources = {
            name: Source(
                name, it, is_number=name not in (*reported.checks, *reported.texts), is_check=name in reported.checks
            )
            for name, it in given.items()
        }
        self.files = {output, *(source.file for source in self._sources.values() if source.file)}

    def read(self, folder: Path, trace: Trace, may_be_missing: Collection[str] = ()) -> Outcome:
        """An outcome that `tell` will accept."""
        default = self._output if self._is_promised or (folder / self._output).is_file() else STDOUT
        values = self._by_name(folder, default, trace)
        for name, source in self._sources.items():
            if path := found_in(folder, source.file or default):
                file = path.relative_to(folder).as_posix()
                with _reading(f"{file}, for {name!r}"):
                    if reading := source.read(path, partial(self._converted, name)):
                        values[name], trace.sources[name] = reading[0], f"{file}, {reading[1]}"
        outcome = self.reported.outcome(values)
        missing = [name for name in self.reported.required if values.get(name) is None]
        unexpected = [name for name in missing if name not in may_be_missing]
        if missing and not unexpected:
            note = "; ".join(filter(None, [outcome.note, f"no value for {', '.join(missing)}"]))
            return replace(outcome, feasible=False, note=note)
        try:
            read_outcomes(self._problem, [outcome])
        except AskTellError:
            if not missing:
                raise
            raise AskTellError(self._lack(unexpected, folder, default)) from None
        return outcome

    def _by_name(self, folder: Path, file: str, trace: Trace) -> dict[str, Any]:
        names = [name for name in self.reported.names if name not in self._sources]
        if not (path := found_in(folder, file)):
            return {}
        with _reading(file):
            text = read_end(path, _MOST_BYTES)
            if self._is_dakota:
                responses = [name for name in names if name in self.reported.measurable]
                checks = [name for name in responses if name in self.reported.checks]
                found = _dakota.results(text, responses, checks) if responses else {}
            else:
                found = last_values(text, names, self.reported.checks, [*self._problem.variables, *self._sources])
            trace.sources |= {name: f"{file}, {one.place(text)}" for name, one in found.items()}
            return {name: self._converted(name, one.value) for name, one in found.items()}

    def _converted(self, name: str, value: Any) -> Any:
        if name in self.reported.texts:
            return None if value is None else _checks.storable(str(value).strip())[: _limits.TEXT_CHARACTERS // 2]
        if name in self.reported.records:
            return as_record(value)
        return (as_check if name in self.reported.checks else as_number)(name, value)

    def _lack(self, missing: list[str], folder: Path, default: str) -> str:
        source = self._sources.get(missing[0])
        file = (source and source.file) or default
        if_infeasible = f'If the design is at fault, set infeasible_if = {{ missing = ["{missing[0]}"] }}.'
        if not found_in(folder, file):
            return f"The program ended without writing its results to {file}. {if_infeasible}"
        if source:
            return f"{file} has no value for {missing[0]!r}: nothing fits its {source.sought}. {if_infeasible}"
        return (
            f"{file} has no value for {show([name for name in missing if name not in self._sources])}. The program "
            f"must report a JSON object, or lines such as {missing[0]}=..., or {VERDICT}=false for a design that it "
            f"rejects. For another layout, say under outputs where the value stands. {if_infeasible}"
        )


@contextmanager
def _reading(place: str) -> Iterator[None]:
    try:
        yield
    except (AskTellError, OSError) as error:
        raise AskTellError(f"In {place}: {error}") from None
