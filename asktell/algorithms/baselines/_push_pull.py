"""Push and pull search: ignore the constraints until the search stalls, then tighten them step by step.

The numbers of equations and lines are those of the PPS-M2M paper and its Algorithm 4.
"""

import math
from dataclasses import dataclass

import numpy as np

from asktell._arrays import Floats
from asktell.algorithms._base import Members
from asktell.algorithms._settings import Settings, option
from asktell.algorithms._violations import feasible_share, sized
from asktell.problem._space import Space

PUSH, PULL, STRICT = range(3)

_DELTA = 1e-6
_ALPHA = 0.95
_TAU = 0.1
_CP = 2


@dataclass(frozen=True, kw_only=True)
class PushPullSettings(Settings):
    patience: int = option(20, 1, 1000)
    """l: the generations over which change is measured."""
    switch_threshold: float = option(1e-3, 0)
    strict_from: float = option(0.8, 0, 1)
    """T_c, as a share of the budget."""


@dataclass(kw_only=True)
class PushPull:
    corners: Floats
    """The ideal and the nadir point of each of the last l + 1 generations of the push stage."""
    stage: int = PUSH
    epsilon: float = math.inf
    """The violation that counts as none."""
    first_epsilon: float = 0.0

    @classmethod
    def start(cls, space: Space) -> "PushPull":
        return cls(corners=np.empty((0, 2, space.n_objectives)))

    def advance(self, settings: PushPullSettings, members: Members, ideal: Floats, progress: float) -> None:
        """Lines 14-25, once a generation."""
        if self.stage == STRICT or progress >= settings.strict_from:  # which also ends a push that never stalled
            self.stage, self.epsilon = STRICT, 0.0
        elif self.stage == PUSH:
            if self._stalled(settings, members.F[members.F[:, 0] < np.inf], ideal):
                self.stage = PULL
                self.epsilon = self.first_epsilon = float(sized(members.cv).max())
        elif feasible_share(members.cv) < _ALPHA:  # (9)
            self.epsilon *= 1 - _TAU
        else:
            self.epsilon = self.first_epsilon * (1 - progress / settings.strict_from) ** _CP

    def _stalled(self, settings: PushPullSettings, F: Floats, ideal: Floats) -> bool:
        """Equations (4) to (6)."""
        if not len(F):
            return False
        now = np.array([ideal, F.max(axis=0)]) / 2  # halved, so that no difference overflows
        self.corners = np.concatenate([self.corners[-settings.patience :], [now]])
        then = self.corners[0]
        # Measured against the values themselves, the change depends on where each objective has its zero.
        yardstick = then[1] - then[0] if settings.normalize else np.maximum(abs(then), _DELTA / 2)
        still = abs(now - then) <= settings.switch_threshold * yardstick
        return len(self.corners) > settings.patience and bool(still.all())
