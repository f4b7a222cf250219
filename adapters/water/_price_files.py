"""Finds the columns of a supplier's price list. Water flows through the bore, whatever size a pipe is sold as."""

import logging
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from asktell._errors import AskTellError
from asktell.sheets._cells import is_blank
from asktell.sheets._table import Table

from .._columns import Column, find_table, headings_of, mentions, place_of, read_rows, unit_of
from ._network import Network

_log = logging.getLogger("asktell.adapters.water")

_SIZE = ("diameter", "size", "dn", "nps", "dia", "diam", "nominal bore", "nb", "od")
_BORE = ("bore", "inner", "internal", "inside", "int", "di")
_OUTSIDE = ("outer", "outside", "external", "ext", "od")
_WALL = ("sdr", "wall", "thickness")
_ROUGHNESS = ("roughness", "hazen", "hw", "c factor", "c value", "manning", "ks")
_SUMMARY = re.compile(r"\s*((sub|grand)[ -]?)?(totals?|sum|average|mean)[\s:]*", re.IGNORECASE)
_BORE_PER_SIZE = (0.6, 1.3)


def read_price_file(path: Path, network: Network) -> tuple[list[tuple[str, str | None, Any]], bool]:
    """Each row's place, material, and diameter, price and perhaps roughness; and whether the diameter has a unit."""
    size = Column("diameter", _SIZE, network.diameter_unit)
    price = Column("price", ("price", "cost"), network.length_unit)
    roughness = Column("roughness", _ROUGHNESS, network.roughness_unit, required=False)
    table = find_table(path, [size._replace(words=(*_SIZE, "bore")), price, roughness])
    table = replace(table, rows=[row for row in table.rows if not any(_SUMMARY.fullmatch(str(it)) for it in row.cells)])
    headings = headings_of(table)
    diameter = _bore(path, table, size)
    if diameter is None:
        diameter = _nominal(path, headings, size)
    places = [diameter, *(place_of(path, headings, column) for column in (price, roughness))]
    if places[2] is None and "C" in headings and network.headloss_formula == "Hazen-Williams":
        places[2] = headings.index("C")
    found = [(i, column) for i, column in zip(places, (size, price, roughness), strict=True) if i is not None]
    rows = zip(read_rows(path, table, found), _materials(table, places), strict=True)
    return [(where, material, values) for (where, values), material in rows], unit_of(headings[diameter]) is not None


def _materials(table: Table, taken: list[int | None]) -> list[str | None]:
    headings = headings_of(table)
    places = [i for i, text in enumerate(headings) if mentions(text, "material") and i not in taken]
    materials: list[str | None] = [None]
    spellings: dict[str, str] = {}
    for _, cells in table.rows:  # a list often names a material only in its first row
        is_named = places and places[0] < len(cells) and not is_blank(cells[places[0]])
        name = str(cells[places[0]]).strip() if is_named else None
        materials.append(spellings.setdefault(name.casefold(), name) if name else materials[-1])
    return materials[1:]


def _bore(path: Path, table: Table, size: Column) -> int | None:
    headings = headings_of(table)
    inner = ["" if mentions(text, "nominal", "price", "cost", *_ROUGHNESS) else text for text in headings]
    # "Internal code" is no bore, and "ID" may as well number the rows.
    sure = [text if mentions(text, "bore", "di", *_SIZE) or unit_of(text) else "" for text in inner]
    if (place := place_of(path, sure, size._replace(words=(*_BORE, "id"), required=False))) is not None:
        return place
    sizes = [i for i, text in enumerate(headings) if mentions(text, *_SIZE)]
    for place in [i for i, text in enumerate(inner) if mentions(text, *_BORE, "id")] if sizes else []:
        if all(str(n) in map(str, row.cells[place : place + 1]) for n, row in enumerate(table.rows, 1)):
            continue  # it counts the rows
        fitting = 0
        for row in table.rows:  # one by one, so that a bad cell is named later and does not hide the column
            with suppress(AskTellError):
                ((_, (sold, bore)),) = read_rows(path, replace(table, rows=[row]), [(sizes[0], size), (place, size)])
                fitting += _BORE_PER_SIZE[0] * sold <= bore <= _BORE_PER_SIZE[1] * sold
        if 2 * fitting >= len(table.rows):
            return place
    return None


def _nominal(path: Path, headings: list[str], size: Column) -> int:
    not_outside = ["" if mentions(text, *_OUTSIDE) else text for text in headings]
    if (place := place_of(path, not_outside, size._replace(required=False))) is None:
        outside = headings[place_of(path, headings, size) or 0]
        raise AskTellError(
            f"{path}: {outside!r} is an outside diameter, and EPANET needs the inside. Add a column bore."
        )
    if hint := next((text for text in headings if mentions(text, *_WALL, *_OUTSIDE)), None):
        _log.warning(
            "%s: %r is simulated as the bore. Given the column %r, it may be the outside: if so, add a column bore.",
            *(path, headings[place], hint),
        )
    return place
