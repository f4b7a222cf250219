"""The figures for a notebook."""

from typing import Any

import numpy as np

from asktell._errors import AskTellError, import_extra
from asktell.views._findings import Findings
from asktell.views.figures import _measured
from asktell.views.figures._effects import OUTPUTS, effects_figure, importance_figure
from asktell.views.figures._front import POINTS
from asktell.views.figures._kinds import MARKERS, STARRED, kinds
from asktell.views.figures._quantity import quantity
from asktell.views.figures._scatter import scatter


class Figures(dict[str, Any]):
    """Plotly figures by name. A notebook displays them all."""

    def show(self) -> None:
        for figure in self.values():
            figure.show()

    _ipython_display_ = show


def plot_all(findings: Findings) -> Figures:
    plotly = import_extra("plotly.graph_objects", "plot")
    made = {
        "front": _measured.front(findings),
        "progress": _measured.progress(findings.overview, findings.starred),
        "constraints": _measured.constraints(findings.overview),
        "importance": importance_figure(findings),
        "effects": effects_figure(findings, list(findings.shares)[:OUTPUTS]),
    }
    return Figures({name: plotly.Figure(figure) for name, figure in made.items()})


def plot_one(findings: Findings, x: object, y: object, color: object) -> Any:
    if x is None or y is None:
        raise AskTellError("Name what goes on both axes, as in plot('width', 'mass'), or on neither for all figures.")
    overview = findings.overview
    colour = None if color is None else quantity(overview, color)
    groups = kinds(overview, POINTS) | {kind: np.array([row]) for kind, row in findings.starred.items()}
    coloured = [kind for kind in MARKERS if kind not in STARRED]
    made = scatter(overview, groups, quantity(overview, x), quantity(overview, y), colour, coloured)
    return import_extra("plotly.graph_objects", "plot").Figure(made)
