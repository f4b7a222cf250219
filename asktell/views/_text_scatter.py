"""A small scatter plot in text."""

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.problem._objectives import Target
from asktell.problem._problem import Problem
from asktell.tables._text import printable, shown

_BRAILLE = 0x2800
_DOTS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])  # a character's 4 rows of 2 dots
_ROWS, _COLUMNS = 12, 60


def objective_title(problem: Problem, name: str) -> str:
    aim = problem._outputs.aims[name]
    wanted = f"target {shown(float(aim.value))}" if isinstance(aim, Target) else problem._outputs.senses[name]
    return printable(f"{name} ({', '.join(filter(None, [problem._units.get(name), wanted]))})")


def scatter(x: Floats, y: Floats, x_title: str, y_title: str, *, width: int, unicode: bool) -> str:
    labels = {0: f"{y.max():.4g}", _ROWS - 1: f"{y.min():.4g}"}
    margin = max(map(len, labels.values()))
    columns = max(20, min(_COLUMNS, width - margin - 3))
    across, down = _positions(x, 2 * columns), 4 * _ROWS - 1 - _positions(y, 4 * _ROWS)
    cells = np.zeros((_ROWS, columns), np.int64)
    # Single dots draw a fine curve, but a few of them are hard to see.
    fine = unicode and len(x) > columns
    np.bitwise_or.at(cells, (down // 4, across // 2), _DOTS[down % 4, across % 2])
    upright, corner, level, dot = "│└─●" if unicode else "|+-o"
    lines = [y_title]
    for row, codes in enumerate(cells.tolist()):
        marks = "".join(" " if not code else chr(_BRAILLE + code) if fine else dot for code in codes)
        lines.append(f"{labels.get(row, ''):>{margin}} {upright}{marks}".rstrip())
    low, high, indent = f"{x.min():.4g}", f"{x.max():.4g}", " " * (margin + 1)
    lines.append(indent + corner + level * columns)
    lines.append(f"{indent} {low} {x_title:^{max(columns - len(low) - len(high) - 2, 0)}} {high}")
    return "\n".join(lines)


def _positions(values: Floats, count: int) -> Ints:
    offsets = values / 2 - values.min() / 2  # halves cannot overflow
    share = offsets / offsets.max() if offsets.max() > 0 else np.full(len(values), 0.5)
    return np.array(np.rint(share * (count - 1)), np.int64)
