"""M2M: the objective space is cut into sub-regions, and each keeps a sub-population of its own by NSGA-II's selection.

    study = at.Study(problem, budget=30_000, algorithm="m2m")
    study.optimize(simulate)

By itself it uses constrained dominance. The numbers of equations, algorithms and lines are the PPS-M2M paper's.
"""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from asktell import _limits
from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError
from asktell.algorithms._archive import feasible_front, least_violating
from asktell.algorithms._base import Members, Request
from asktell.algorithms._generational import Generational, GenerationalState
from asktell.algorithms._normalization import NO_SPAN, follow_span
from asktell.algorithms._settings import Settings, option
from asktell.algorithms.baselines._push_pull import PushPull
from asktell.operators._annealing import annealed_children
from asktell.operators._decomposition import associate
from asktell.operators._random import Stream, shuffle
from asktell.operators._scaling import ideal_of, rescale
from asktell.operators._sorting import crowded_order
from asktell.operators._survival import violation_ranks
from asktell.operators._thinning import thin
from asktell.operators._weights import weight_vectors
from asktell.problem._space import Space


@dataclass(frozen=True, kw_only=True)
class M2MSettings(Settings):
    subregions: int | None = option(None, 1, _limits.POPULATION)
    locality: float = option(0.3, 0, 1)


@dataclass(kw_only=True)
class M2MState(GenerationalState):
    members: Members
    """The sub-populations, one after the other."""
    bounds: Ints
    """The row at which each sub-population starts, and then N."""
    ideal: Floats
    span: Floats
    schedule: PushPull
    """This and `merged` serve only PPS-M2M."""
    merged: bool = False


SettingsT = TypeVar("SettingsT", bound=M2MSettings)


class M2M(Generational[SettingsT, M2MState]):
    settings_type = M2MSettings

    def __init__(self, space: Space, settings: SettingsT, seed: int) -> None:
        super().__init__(space, settings, seed)
        size, usual = settings.population, {1: 1, 2: 10}.get(space.n_objectives, 15)
        count = settings.subregions or min(usual, size // 4)
        if count > size // 2:
            raise AskTellError(
                f"A population of {size:,} cannot fill {count:,} subregions with two designs each. "
                f"Give at most {size // 2:,} subregions or a larger population, or use 'nsga2', which has none."
            )
        self.directions = weight_vectors(space.n_objectives, count)

    def start(self) -> M2MState:
        nobody, count = Members.empty(self.space), len(self.directions)
        return M2MState(
            waiting=nobody,
            members=nobody,
            bounds=np.arange(count + 1) * self.settings.population // count,
            ideal=np.full(self.space.n_objectives, np.inf),
            span=NO_SPAN,
            schedule=PushPull.start(self.space),
        )

    def offspring(self, state: M2MState, request: Request) -> Floats:  # Algorithm 4, lines 5-10
        group = np.repeat(np.arange(len(state.bounds) - 1), np.diff(state.bounds))
        position, kinds = (self.seed, request.ids, request.attempt), (self.space.levels, self.space.unordered)
        pools = group, state.bounds, self.settings.locality
        return annealed_children(state.members.U, *pools, request.progress, *position, *kinds)

    def select(self, state: M2MState, newcomers: Members, rng: Stream) -> None:
        everyone = self.gather(state, newcomers)
        state.members = everyone.take(self.allocate(state, everyone.F, everyone.cv, rng))

    def gather(self, state: M2MState, newcomers: Members) -> Members:
        """Q of line 11, with the scale brought up to date. Those nearest to the ideal come first, and so win ties."""
        everyone = state.members.join(newcomers)
        state.ideal = np.minimum(state.ideal, ideal_of(newcomers.F))
        state.span = follow_span(self.settings, state.span, everyone.F, state.ideal)
        return everyone.take(np.argsort(rescale(everyone.F, state.ideal, state.span).sum(axis=1), kind="stable"))

    def allocate(self, state: M2MState, F: Floats, cv: Floats, rng: Stream) -> Ints:
        """Algorithms 1 and 2, and lines 26-36: the rows of each sub-population in turn."""
        region = associate(rescale(F, state.ideal, state.span), self.directions)  # (7)
        spare, chosen = np.arange(len(F)), []
        shuffle(rng, spare)
        if len(measured := spare[F[spare, 0] < np.inf]):
            spare = measured
        for k, size in enumerate(np.diff(state.bounds)):
            rows = np.flatnonzero(region == k)
            if len(rows) > size:
                own = F.take(rows, axis=0)
                chosen.append(rows[self.best(state, own, violation_ranks(own, cv[rows]), size)])
            else:
                chosen += [rows, spare.take(state.bounds[k] + np.arange(size - len(rows)), mode="wrap")]
        return np.concatenate(chosen)

    def best(self, state: M2MState, F: Floats, rank: Ints, count: int) -> Ints:
        """Up to `count` rows: whole levels, and of the last one those that lie apart."""
        if self.space.n_objectives <= 3 or len(F) <= count:
            return crowded_order(F, rank)[:count]
        # With more objectives, crowding distance favours the designs furthest from the front. Angles do not.
        last = np.partition(rank, count - 1)[count - 1]
        sure, tied = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
        shifted = rescale(F[tied], state.ideal, state.span) + 0.1
        distance = np.linalg.norm(shifted, axis=1)
        return np.concatenate([sure, tied[thin(shifted / distance[:, None], distance, count - len(sure))]])

    def survivors(self, state: M2MState) -> Ints:  # line 39
        front = feasible_front(state.members)
        return front.ids if front.size else least_violating(state.members)
