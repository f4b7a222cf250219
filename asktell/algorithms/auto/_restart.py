"""A second, short search by the models, from scratch and blind to all other results.

Models that know a good basin go back to it. Starting afresh finds other basins, as in TuRBO, and at a small part of
what a run of CMA-ES costs. Its results reach the main search like any others.
"""

from dataclasses import dataclass

import numpy as np

from asktell._arrays import Floats
from asktell.algorithms.auto._archive import Archive, scale_of
from asktell.algorithms.auto._credit import gains
from asktell.algorithms.auto._methods import LOCAL
from asktell.algorithms.auto.bayes._search import Bayes, BayesState

_SETTLED = (1e-4, 0.01)  # its gains over a window of results, with one objective and with several
_HOPELESS = 0.2  # of what it lags behind the front
_LONGEST = 12  # windows


@dataclass
class Restart:
    born: int
    """The position at which it began."""
    archive: Archive
    bayes: BayesState
    gained: Floats
    """By each of its results, on its own front."""

    @property
    def is_filling(self) -> bool:
        return self.archive.size < min(self.archive.U.shape[1] + 4, 16) or self.bayes.blind


def advanced(
    restart: Restart, own: Archive, archive: Archive, bayes: Bayes, position: int, rng: np.random.Generator
) -> Restart:
    """`restart` after its `own` new results, or the next one if it is getting nowhere."""
    if not own.size:
        return restart
    gained = gains(restart.archive, own, rng)
    bayes.note(restart.bayes, np.full(own.size, LOCAL), gained > 0)
    restart.archive, restart.gained = restart.archive.after(own), np.append(restart.gained, gained)
    window, size = min(3 * own.U.shape[1] + 15, 100), len(restart.gained)
    if size < 2 * window or (size < _LONGEST * window and not restart.archive.any_feasible and restart.bayes.blind):
        return restart
    needed = max(_SETTLED[own.F.shape[1] > 1], _HOPELESS * _lag(restart.archive, archive))
    if size < _LONGEST * window and restart.gained[-window:].sum() > needed:
        return restart
    return Restart(position, own.take(slice(0)), bayes.start(), np.empty(0))


def _lag(own: Archive, archive: Archive) -> float:
    """By how much the nearest design of its front must improve to reach that of `archive`, in units of its size."""
    behind, ahead = (a.F[a.leading & (a.cv == 0)] for a in (own, archive))
    if not len(behind) or not len(ahead):
        return 0.0
    return float(((behind[:, None, :] - ahead) / scale_of(ahead, archive.F[:64])).min(axis=2).max(axis=1).min())
