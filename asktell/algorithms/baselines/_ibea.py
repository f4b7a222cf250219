"""IBEA with the additive epsilon indicator. The smaller violation wins, and the indicator decides among equal ones.

    study = at.Study(problem, budget=10_000, algorithm="ibea")
    study.optimize(simulate)

Zitzler and Künzli, "Indicator-based selection in multiobjective search", 2004.
"""

from asktell.algorithms._base import Members
from asktell.algorithms.baselines._nsga2 import NSGA2, RankedState
from asktell.operators._random import Stream
from asktell.operators._survival import indicator_survivors


class IBEA(NSGA2):
    def select(self, state: RankedState, newcomers: Members, rng: Stream) -> None:
        merged = state.parents.join(newcomers)
        state.parents = merged.take(indicator_survivors(merged.F, merged.cv, self.settings.population))
