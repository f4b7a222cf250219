"""Every algorithm's name, with where to find it."""

from typing import NamedTuple


class Entry(NamedTuple):
    target: str
    """`module:class`."""
    summary: str


CATALOGUE = {
    "auto": Entry("", "Chooses a strategy from the budget, the variables and the kind of constraints."),
    "ctaea": Entry(
        ".papers._ctaea:CTAEA", "C-TAEA: one archive heeds the constraints while a second explores past them."
    ),
    "cic-moead": Entry(
        ".papers.cic_moead._algorithm:CICMOEAD", "CIC-MOEA/D: ignores the constraints at first, then puts them first."
    ),
    "moead-acdp": Entry(
        ".papers._moead_acdp:MOEADACDP", "MOEA/D-ACDP: compares violations only within a growing angle."
    ),
    "pps-m2m": Entry(
        ".papers._pps_m2m:PPSM2M", "PPS-M2M: sub-populations push past the constraints and are pulled back."
    ),
    "eadmm-nsga2": Entry(".papers.eadmm._algorithm:EADMMNSGA2", "EADMM, for pass/fail constraints, on NSGA-II."),
    "eadmm-ibea": Entry(".papers.eadmm._algorithm:EADMMIBEA", "EADMM, for pass/fail constraints, on IBEA."),
    "eadmm-moead": Entry(".papers.eadmm._algorithm:EADMMMOEAD", "EADMM, for pass/fail constraints, on MOEA/D."),
    "ibea": Entry(".baselines._ibea:IBEA", "IBEA with the additive epsilon indicator; the smaller violation wins."),
    "nsga2": Entry(".baselines._nsga2:NSGA2", "NSGA-II with constrained dominance."),
    "nsga3": Entry(".baselines._nsga3:NSGA3", "NSGA-III with constrained dominance."),
    "moead-cdp": Entry(".baselines._constrained_moead:MOEADCDP", "MOEA/D with constrained dominance."),
    "moead-epsilon": Entry(".baselines._constrained_moead:MOEADEpsilon", "MOEA/D that excuses a shrinking violation."),
    "moead-sr": Entry(".baselines._constrained_moead:MOEADSR", "MOEA/D that now and then ignores the constraints."),
    "cmoead": Entry(
        ".baselines._constrained_moead:CMOEAD", "C-MOEA/D: excuses a violation that follows the population's."
    ),
    "pps-moead": Entry(".baselines._constrained_moead:PPSMOEAD", "MOEA/D with push and pull search."),
    "m2m": Entry(".baselines._m2m:M2M", "M2M: sub-populations by direction, with constrained dominance."),
    "random": Entry(".baselines._random_search:RandomSearch", "Uniform random designs."),
}
