"""Reads the options of pipe sizing: the price list, limits and lists of ids."""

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
from ._network import Network


class Prices(NamedTuple):
    """By ascending diameter."""

    diameter: Floats
    price: Floats
    roughness: Floats | None


class Limit(NamedTuple):
    """The nodes or links that a limit applies to, and its value for each."""

    indices: Ints
    values: Floats


def _number(value: Any, what: str) -> float:
    if isinstance(value, str):  # the keys of a TOML table are text
        with suppress(ValueError):
            value = float(value)
    return _checks.finite(value, what)


def read_prices(given: Any, network: Network) -> Prices:
    """From a table file, a dict from diameter to price, or rows of diameter, price and optionally roughness."""
    rows: list[tuple[str, Any]]
    if isinstance(given, str | os.PathLike):
        columns = [
            Column("diameter", ("diameter", "size", "dn"), network.diameter_unit),
            Column("price", ("price", "cost"), network.length_unit),
            Column("roughness", ("roughness",), required=False),
        ]
        rows = read_columns(as_path(given, "prices"), columns)
    elif isinstance(given, Iterable):
        rows = [(f"In prices, at {show(row)}", row) for row in (given.items() if isinstance(given, Mapping) else given)]
    else:
        raise AskTellError(f"prices must be a file or a dict from diameter to price, not {show(given)}.")
    table: dict[float, list[float]] = {}
    for where, row in rows:
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (2, 3) or len(row) != len(rows[0][1]):
            raise AskTellError(f"{where}: give a diameter and a price, and a roughness in every row or in none.")
        values = [
            _number(v, f"{where}: the {n}") for v, n in zip(row, ("diameter", "price", "roughness"), strict=False)
        ]
        if values[1] < 0 or min(values[::2]) <= 0:
            raise AskTellError(f"{where}: a diameter and a roughness must be above 0, and a price 0 or more.")
        if values[0] in table:
            raise AskTellError(f"{where}: the diameter {values[0]:g} is listed twice. Remove one.")
        table[values[0]] = values
    if len(table) < 2:
        raise AskTellError(f"The price list {show(given)} leaves nothing to choose. List at least two diameters.")
    sizes, prices, *roughness = np.array(sorted(table.values())).T
    return Prices(sizes, prices, roughness[0] if roughness else None)


class Ids:
    """The junctions or the pipes of a network, by id."""

    def __init__(self, kind: str, names: list[str], indices: Ints) -> None:
        self._kind = kind
        self._indices = {names[index]: int(index) for index in indices}

    def find(self, names: Any, what: str) -> Ints:
        """The indices of a list of ids, in the file's order."""
        if isinstance(names, str) or not isinstance(names, Iterable) or not (listed := list(names)):
            raise AskTellError(f"{what} must be a list of {self._kind} ids, not {show(names)}.")
        return np.unique([self._index(name, f"In {what}") for name in listed])

    def limit(self, given: Any, what: str, everywhere: Ints, unit: str) -> Limit:
        """From one number for `everywhere`, a dict by id, or a table file of ids and values."""
        if isinstance(given, str | os.PathLike):
            columns = [
                Column(self._kind, (self._kind, "node", "link", "id"), is_text=True),
                Column(what, (what, "limit"), unit),
            ]
            rows = [(where, name, value) for where, (name, value) in read_columns(as_path(given, what), columns)]
        elif isinstance(given, Mapping):
            rows = [(f"In {what}", name, value) for name, value in given.items()]
        else:
            return Limit(everywhere, np.full(len(everywhere), _checks.finite(given, what)))
        values: dict[int, float] = {}
        for where, name, value in rows:
            if (index := self._index(name, where)) in values:
                raise AskTellError(f"{where}: the {self._kind} {show(name)} is listed twice. Remove one.")
            values[index] = _number(value, f"{where}: the limit for {show(name)}")
        if not values:
            raise AskTellError(f"{what} names no {self._kind}. List at least one.")
        indices = sorted(values)
        return Limit(np.array(indices), np.array([values[index] for index in indices]))

    def _index(self, name: object, where: str) -> int:
        if str(name) not in self._indices:
            raise AskTellError(f"{where}: the network has no {self._kind} {show(name)}. {suggest(name, self._indices)}")
        return self._indices[str(name)]
