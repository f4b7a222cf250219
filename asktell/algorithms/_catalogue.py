"""Every algorithm's name, with where to find it."""

from typing import NamedTuple


class Entry(NamedTuple):
    target: str
    """`module:class`."""
    summary: str


CATALOGUE = {
    "auto": Entry("", "Chooses a strategy from the budget, the variables and the kind of constraints."),
    "ctaea": Entry("._ctaea:CTAEA", "C-TAEA: one archive heeds the constraints while a second explores past them."),
    "eadmm-nsga2": Entry("._eadmm:EADMMNSGA2", "EADMM, for pass/fail constraints, on NSGA-II."),
    "eadmm-ibea": Entry("._eadmm:EADMMIBEA", "EADMM, for pass/fail constraints, on IBEA."),
    "eadmm-moead": Entry("._eadmm:EADMMMOEAD", "EADMM, for pass/fail constraints, on MOEA/D."),
    "ibea": Entry("._ibea:IBEA", "IBEA with the additive epsilon indicator; the smaller violation wins."),
    "nsga2": Entry("._nsga2:NSGA2", "NSGA-II with constrained dominance."),
}
