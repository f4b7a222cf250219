"""Reads the fields of a form, and gathers all their faults."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from asktell._errors import AskTellError
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Ordinal
from asktell.sheets._cells import CellReader
from asktell.tables._values import setting


class Faults(Exception):
    """A form that was not stored. Each fault has its `text`, and the `field` that it is about or None."""

    def __init__(self, faults: list[dict[str, Any]]) -> None:
        self.faults = faults


def fault(text: str, field: str | None = None) -> Faults:
    return Faults([{"field": field, "text": text}])


class Fields:
    def __init__(self, problem: Problem) -> None:
        self.cells = CellReader()
        self._problem = problem
        self._faults: list[dict[str, Any]] = []

    def read(self, name: str, text: str, reader: Callable[[str], Any], field: str | None = None) -> Any:
        """None for a field that is empty or has a fault."""
        try:
            return reader(text) if text.strip() else None
        except AskTellError as error:
            self.refuse(f"{name}: {error}", field or name)
            return None

    def refuse(self, text: str, field: str | None) -> None:
        self._faults.append({"field": field, "text": text})

    def check(self) -> None:
        if self._faults:
            raise Faults(self._faults)

    def variables(self, texts: Mapping[str, str], suggested: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """The values of the fields that are filled in."""
        values = {}
        for name, text in texts.items():
            known = len(self._faults)
            value = self.read(name, text, partial(self._variable, name, (suggested or {}).get(name)))
            if text.strip() and len(self._faults) == known:
                values[name] = value
        return values

    def _variable(self, name: str, suggested: Any, text: str) -> Any:
        if (variable := self._problem.variables.get(name)) is None:
            raise AskTellError("The study has no such variable. Reload the page.")
        if isinstance(variable, Ordinal | Choice):
            for value in variable.values:
                if json.dumps(value) == text:
                    return value
            return self.cells.variable(variable, text)
        if suggested is not None and text.strip() == setting(variable, suggested):
            return suggested  # the rounded suggestion, typed back, is no change
        return self.cells.variable(variable, text)
