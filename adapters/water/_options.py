"""Reads the options of pipe sizing: the price list, limits and lists of ids."""

import csv
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError, show, suggest

from ._base import as_path
from ._network import Network

_UNITS = {"mm": "mm", "in": "in", "inch": "in", "inches": "in", "cm": "cm", "m": "m", "metre": "m", "meter": "m"}
_UNITS |= {"ft": "ft", "foot": "ft", "feet": "ft", "km": "km", "psi": "psi", "kpa": "kPa", "bar": "bar"}


class Prices(NamedTuple):
    """By ascending diameter."""

    diameter: Floats
    price: Floats
    roughness: Floats | None


class Limit(NamedTuple):
    """The nodes or links that a limit applies to, and its value for each."""

    indices: Ints
    values: Floats


def _table(path: Path) -> tuple[list[str], list[tuple[str, list[Any]]]]:
    rows = list(csv.reader(path.read_text().splitlines()))
    return rows[0], [(f"{path}, line {n}", row) for n, row in enumerate(rows[1:], 2)]


def _number(value: Any, what: str) -> float:
    if isinstance(value, str):  # the keys of a TOML table are text
        try:
            value = float(value)
        except ValueError:
            pass
    return _checks.finite(value, what)


def _column(path: Path, header: list[str], pattern: str, unit: str | None = None) -> int | None:
    found = [i for i, name in enumerate(header) if re.search(pattern, name, re.I)]
    if len(found) > 1:
        raise AskTellError(f"{path} has both the columns {header[found[0]]!r} and {header[found[1]]!r}. Keep one.")
    if found and unit:
        _check_unit(path, header[found[0]], unit)
    return found[0] if found else None


def _check_unit(path: Path, heading: str, unit: str) -> None:
    named = [_UNITS[word] for word in re.findall(r"[a-z]+", heading.lower()) if word in _UNITS]
    if named and unit not in named:
        raise AskTellError(
            f"{path}: the column {heading!r} is in {named[-1]}, but the network file is in {unit}. Convert the column."
        )


def read_prices(given: Any, network: Network) -> Prices:
    """From a table file, a dict from diameter to price, or rows of diameter, price and optionally roughness."""
    if isinstance(given, str | os.PathLike):
        path = as_path(given, "prices")
        header, lines = _table(path)
        diameter = _column(path, header, r"diam|size|^dn\b", network.diameter_unit)
        price = _column(path, header, "price|cost", network.length_unit)
        if diameter is None or price is None or diameter == price:
            raise AskTellError(f"{path} needs the columns 'diameter' and 'price', but has {show(header)}.")
        columns = [diameter, price, _column(path, header, "rough")]
        rows = [(where, [cells[i] for i in columns if i is not None]) for where, cells in lines]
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
            path = as_path(given, what)
            header, lines = _table(path)
            if len(header) != 2:
                raise AskTellError(f"{path} needs two columns, the {self._kind} and its {what}, not {show(header)}.")
            _check_unit(path, header[1], unit)
            rows = [(where, *cells) for where, cells in lines]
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
