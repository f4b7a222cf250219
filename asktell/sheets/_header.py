"""Finds which column of a table holds which of a problem's names."""

import re
import unicodedata
from collections.abc import Mapping

from asktell._errors import show
from asktell.problem._problem import Problem
from asktell.sheets._cells import is_blank
from asktell.sheets._table import Headings, Table, column_letters, unit_of
from asktell.tables._columns import Columns


class Header:
    """`aliases` holds the name that the user has given for a heading. Such a column wins over any other."""

    def __init__(self, table: Table, problem: Problem, aliases: Mapping[str, str]) -> None:
        self.positions: dict[str, int] = {}
        self.ignored: list[str] = []
        """The headings that mean nothing to the study, of the columns that hold something."""
        self.faults: list[tuple[str | None, str]] = []
        columns, cells = Columns(problem), table.header.cells
        ours, theirs = Headings([*columns.all, *columns.computed, columns.infeasible_by]), Headings(aliases)
        with_units = {columns.heading(name): name for name in problem._units}
        mapped = [theirs.candidates(cell)[0] for cell in cells]
        for heading in aliases.keys() - {heading for found in mapped for heading in found}:
            known = [str(cell) for cell in cells if not is_blank(cell)]
            self.faults.append((None, f"There is no heading {show(heading)}. The headings are {show(known)}."))
        found = [
            ([aliases[given[0]]], False) if given else ours.candidates(with_units.get(str(cell).strip(), cell))
            for cell, given in zip(cells, mapped, strict=True)
        ]
        plain = {names[0] for names, had_unit in found if len(names) == 1 and not had_unit}
        for position, ((names, had_unit), heading) in enumerate(zip(found, cells, strict=True)):
            overruled = not mapped[position] and not set(aliases.values()).isdisjoint(names)
            if not names or overruled or (had_unit and names[0] in plain):
                if any(not is_blank(cell) for row in table.rows for cell in row.cells[position : position + 1]):
                    self.ignored.append(column_letters(position) if is_blank(heading) else str(heading).strip())
            elif len(names) > 1:
                self.faults.append((None, f"The heading {show(heading)} could be any of {show(names)}."))
            elif self.positions.setdefault(names[0], position) != position:
                self.faults.append((names[0], f"Column {column_letters(position)} has this heading too."))
            elif had_unit and (unit := problem._units.get(names[0])) and _folded(unit_of(heading)) != _folded(unit):
                advice = "Nothing is converted, so give the values in that unit, and correct the heading."
                self.faults.append((names[0], f"The heading says {unit_of(heading)}, and the study {unit}. {advice}"))


def _folded(unit: str) -> str:
    """Case matters only between milli and mega."""
    text = re.sub(r"[\s*^·°]", "", unicodedata.normalize("NFKC", unit.replace("º", "")))
    return re.sub(r"(?<!^)M|[^M]", lambda letter: letter[0].casefold(), text)
