"""Every algorithm's name, with where to find it."""

from typing import NamedTuple


class Entry(NamedTuple):
    target: str
    """`module:class`."""
    summary: str


CATALOGUE = {
    "auto": Entry("", "Chooses a strategy from the budget, the variables and the kind of constraints."),
    "ctaea": Entry("._ctaea:CTAEA", "C-TAEA: one archive heeds the constraints while a second explores past them."),
    "nsga2": Entry("._nsga2:NSGA2", "NSGA-II with constrained dominance."),
}
