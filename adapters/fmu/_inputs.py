"""Signals that drive an FMU, such as a load cycle, from a table of times and values."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from asktell._errors import AskTellError, show
from asktell.sheets._cells import CellReader, is_blank, marks_shown
from asktell.sheets._reading import read_table
from asktell.sheets._table import Headings, Row

from ._model import Model


class Inputs:
    def __init__(self, path: Path, model: Model, start: float, stop: float) -> None:
        self._starts = model.inputs()
        names = ["time", *self._starts]
        table, headings, positions = read_table(path, names), Headings(names), {}
        for position, heading in enumerate(table.header.cells):
            found, _ = headings.candidates(heading)
            if len(found) == 1 and found[0] not in positions:
                positions[found[0]] = position
            elif not is_blank(heading):
                raise AskTellError(f"{path} has the column {show(heading)}. It takes one each of {show(names)}.")
        if "time" not in positions or len(positions) < 2 or not table.rows:
            raise AskTellError(f"{path} needs rows under the heading time, and under some of {show(names[1:])}.")
        reader = CellReader().beside(marks_shown(cell for row in table.rows for cell in row.cells))
        self.columns = {name: [_number(reader, row, at, path) for row in table.rows] for name, at in positions.items()}
        times = self.columns["time"]
        if (np.diff(times) < 0).any():
            raise AskTellError(f"The times in {path} must not fall. For a jump, give one time twice.")
        if times[0] > start or times[-1] < stop:
            raise AskTellError(
                f"{path} goes from time {times[0]:g} to {times[-1]:g}, and the simulation from {start:g} to {stop:g}. "
                "Add rows, or change the times."
            )

    def signals(self, values: Mapping[str, Any]) -> Any:
        """The table as FMPy takes it. An input without a column keeps its one value."""
        columns = {"time": 0.0} | {name: values.get(name, start) for name, start in self._starts.items()} | self.columns
        signals = np.empty(len(self.columns["time"]), [(name, np.float64) for name in columns])
        for name, column in columns.items():
            signals[name] = column
        return signals


def _number(reader: CellReader, row: Row, position: int, path: Path) -> float:
    try:
        if position >= len(row.cells) or is_blank(row.cells[position]):
            raise AskTellError("A cell is empty.")
        if not np.isfinite(number := reader.number(row.cells[position])):
            raise AskTellError(f"{number} is not a finite number.")
    except AskTellError as error:
        raise AskTellError(f"{path}, row {row.number}: {error}") from None
    return number
