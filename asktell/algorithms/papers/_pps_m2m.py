"""PPS-M2M: sub-populations push past the constraints, are pulled back to them, and merge for the last generations.

    study = at.PPSM2M(problem, budget=100_000, population=100)
    study.optimize(simulate)

Fan et al., "Push and pull search embedded in an M2M framework for solving constrained multi-objective optimization
problems". The sub-populations are in _m2m.py, and the switch and the epsilon schedule in _push_pull.py.

Where it departs from the paper, whose code was not available to us:

- Algorithm 4, line 7: draws every mate from the parent's own sub-population. Here: draws 70% from the whole population,
  as PlatEMO's M2M does. The pull can shrink each sub-population to a cluster, and mating within them leaves the gaps
  open. `locality=1` gives the paper's rule.
- Line 8: says only "genetic operators". Here: Liu and Li's crossover and mutation, from M2M. Discrete variables get
  polynomial mutation, since shrinking steps would freeze them.
- Lines 16 to 24: never ends a push that has not stalled by T_c. Here: ends it there.
- Equations (5), (6): measure change against the values themselves, over l generations. Here: against the population's
  extent, so that an objective's zero does not matter, unless `normalize` is off. l = 20, as in the programs of
  PPS-MOEA/D.
- Equation (9): gives cp = 2 and T_c = 80% only for its peers. Here: takes those.
- Section 3.1: measures directions from zero, unless an objective is negative. Here: from the best values so far.
- Section 3.2: says once that the smaller crowding distance wins. Here: the larger wins. Ties go to the smaller sum of
  scaled objectives.
- More than three objectives: are not considered. Here: crowding distance would favour the designs furthest from the
  front. Instead, of the pair at the smallest angle, the one further from the ideal point goes.
- Algorithm 3, line 10: does not say how ε-dominance fills a population. Here: first comes the design nearest the corner
  of each non-dominated box, then the rest by rank and crowding.
- Sub-populations: are of one size. Here: differ by one where K does not divide N.
"""

from dataclasses import dataclass

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import Members
from asktell.algorithms._settings import option
from asktell.algorithms.baselines._m2m import M2M, M2MSettings, M2MState
from asktell.algorithms.baselines._push_pull import PushPullSettings
from asktell.operators._random import Stream
from asktell.operators._scaling import rescale
from asktell.operators._sorting import ranks
from asktell.operators._survival import violation_ranks


@dataclass(frozen=True, kw_only=True)
class PPSM2MSettings(M2MSettings, PushPullSettings):
    merge_from: float = option(0.9, 0, 1)
    box_size: float = option(0.01, 1e-12)
    """e of epsilon-dominance."""


class PPSM2M(M2M[PPSM2MSettings]):
    settings_type = PPSM2MSettings

    def select(self, state: M2MState, newcomers: Members, rng: Stream) -> None:
        everyone, size = self.gather(state, newcomers), self.settings.population
        current = state.members if state.generation else newcomers
        state.schedule.advance(self.settings, current, state.ideal, state.progress)  # Algorithm 4, lines 14-25
        # Algorithm 2 is Algorithm 3 with an infinite epsilon. A design without objectives is never excused.
        excused = (everyone.cv <= state.schedule.epsilon) & (everyone.F[:, 0] < np.inf)
        cv = np.where(excused, 0.0, everyone.cv)
        if state.progress > self.settings.merge_from or state.merged:  # Algorithm 3, line 10
            state.merged, state.bounds = True, np.array([0, size])
            rows = self.best(state, everyone.F, self._epsilon_ranks(state, everyone.F, cv), size)
        else:
            rows = self.allocate(state, everyone.F, cv, rng)
        state.members = everyone.take(rows)

    def _epsilon_ranks(self, state: M2MState, F: Floats, cv: Floats) -> Ints:
        """The usual levels, after a first that has the row nearest the corner of each box that no other dominates."""
        rank = violation_ranks(F, cv) + 1
        front = np.flatnonzero(rank == 1)
        boxes, offsets = np.divmod(rescale(F[front], state.ideal, state.span) / self.settings.box_size, 1.0)
        order = np.lexsort(((offsets**2).sum(axis=1), *boxes.T))
        leaders = order[np.append(True, np.diff(boxes[order], axis=0).any(axis=1))]
        rank[front[leaders[ranks(boxes[leaders]) == 0]]] = 0
        return np.unique(rank, return_inverse=True)[1]  # levels may have no gaps
