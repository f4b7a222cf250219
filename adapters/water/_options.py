"""Reads the options of pipe sizing: limits and lists of ids."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError, show, suggest

from .._columns import Column, read_columns
from .._simulator import as_path


class Bounds(NamedTuple):
    """The nodes or links that a limit applies to, and its value for each."""

    indices: Ints
    values: Floats


def number(value: Any, what: str) -> float:
    if isinstance(value, str):  # the keys of a TOML table are text
        with suppress(ValueError):
            value = float(value)
    return _checks.finite(value, what)


class Ids:
    """The junctions, tanks or pipes of a network, by id."""

    def __init__(self, kind: str, names: list[str], indices: Ints, groups: Mapping[str, Ints] | None = None) -> None:
        self._kind, self._groups = kind, groups or {}
        self._indices = {names[index]: int(index) for index in indices}

    def find(self, names: Any, what: str) -> Ints:
        """The indices of a list of ids and groups, in the file's order."""
        if isinstance(names, str) or not isinstance(names, Iterable) or not (listed := list(names)):
            raise AskTellError(f"{what} must be a list of {self._kind} ids, not {show(names)}.")
        groups = {name: indices for name, indices in self._groups.items() if name not in self._indices}
        found = [groups[str(name)] if str(name) in groups else [self._index(name, f"In {what}")] for name in listed]
        return np.unique(np.concatenate(found))

    def limit(self, given: Any, what: str, everywhere: Ints, unit: str | None = None) -> Bounds:
        """From one number for `everywhere`, a dict by id, or a table file of ids and values.

        In the last two, the id "default" stands for the rest of `everywhere`.
        """
        if isinstance(given, str | os.PathLike):
            columns = [
                Column(self._kind, (self._kind, "node", "link", "id"), is_text=True),
                Column(what, (what, "limit"), unit),
            ]
            rows = [(where, name, value) for where, (name, value) in read_columns(as_path(given, what), columns)]
        elif isinstance(given, Mapping):
            rows = [(f"In {what}", name, value) for name, value in given.items()]
        else:
            return Bounds(everywhere, np.full(len(everywhere), _checks.finite(given, what)))
        values: dict[int, float] = {}
        rest: dict[int, float] = {}
        for where, name, value in rows:
            if name == "default" and name not in self._indices:
                rest = dict.fromkeys(everywhere.tolist(), number(value, f"{where}: the default"))
                continue
            if (index := self._index(name, where)) in values:
                raise AskTellError(f"{where}: the {self._kind} {show(name)} is listed twice. Remove one.")
            values[index] = number(value, f"{where}: the limit for {show(name)}")
        if not (values := rest | values):
            raise AskTellError(f"{what} names no {self._kind}. List at least one.")
        indices = sorted(values)
        return Bounds(np.array(indices), np.array([values[index] for index in indices]))

    def _index(self, name: object, where: str) -> int:
        if str(name) not in self._indices:
            raise AskTellError(f"{where}: the network has no {self._kind} {show(name)}. {suggest(name, self._indices)}")
        return self._indices[str(name)]
