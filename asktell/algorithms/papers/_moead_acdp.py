"""MOEA/D-ACDP: violations are compared only between designs that lie in nearly the same direction.

    study = at.MOEADACDP(problem, budget=30_000, population=100)
    study.optimize(simulate)

Fan et al., "MOEA/D with angle-based constrained dominance principle for constrained multi-objective optimization
problems". Its Algorithm 1 is in _moead.py and its Algorithm 2 is `compete` in operators/_replacement.py.

Where it departs from the paper:

- Equation (7) and Algorithm 2: differ from each other. Here: Algorithm 2.
- Algorithm 2: within θ, a member stays against a child of equal violation. Here: the objectives decide between equal
  violations, at any angle. Under pass/fail checks most violations are equal.
- Algorithm 1, line 31: does not say how the archive is kept to a size. Here: at most N: the best in each objective
  stay, and of the closest pair the one with the larger sum of scaled objectives goes.
- Differential evolution: does not say what happens at the bounds. Here: values are clipped. A run can then pile its
  whole population onto a bound, but drawing between the parent and the bound did worse on LIR-CMOP.
"""

import math
from dataclasses import dataclass

from asktell.algorithms._settings import late_option, option
from asktell.algorithms._violations import feasible_share
from asktell.algorithms.baselines._moead import MOEAD, MOEADSettings, MOEADState
from asktell.operators._replacement import Rule


@dataclass(frozen=True, kw_only=True)
class ACDPSettings(MOEADSettings):
    strict_from: float = option(0.8, 0, 1)
    """Alpha: the share of the budget from which ACDP is plain constrained dominance."""
    hold_angle: bool = late_option(False)
    """Ours, and not the paper's: theta keeps its first value until then."""


class MOEADACDP(MOEAD[ACDPSettings]):
    settings_type = ACDPSettings

    def rule(self, state: MOEADState) -> Rule:
        return Rule(angle=self.theta(state.progress), feasible_share=feasible_share(state.members.cv))

    def theta(self, progress: float) -> float:
        """Equation (8): from the angle between neighbouring weight vectors up to a right angle."""
        size, alpha = self.settings.population, self.settings.strict_from
        if progress >= alpha:
            return math.pi / 2
        cp = math.log(size) / math.log1p(alpha)
        return math.pi / (2 * size) * math.exp(cp * math.log1p(0.0 if self.settings.hold_angle else progress))
