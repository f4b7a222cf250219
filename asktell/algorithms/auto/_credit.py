"""Shares the trials among the methods, by what each has lately added to the front."""

from dataclasses import dataclass, field

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms.auto._archive import Archive, scale_of
from asktell.algorithms.auto._methods import CMA, EVOLUTION, MODELS, N_METHODS, RESTART, SCAN
from asktell.surrogates._gain import Gain

_PRIOR_RATE, _PRIOR_TRIALS = 0.01, 4.0
_RESTART_RATES = (
    (0.04, 0.04),
    (0.1, 0.25),
)  # with one objective and with several: what restarts are taken to earn beyond their gains
_TRUSTED = [EVOLUTION, *MODELS]
_LARGEST_GAIN = 0.01
_WORTHWHILE = 0.05  # gains that would not add up to this over the length of the study count for less
_RESOLVED = 2000  # beyond this, gains so small only fill the gaps that the archive leaves in the front
_NEGLIGIBLE = 1e-13
_MARGIN = 0.2
_FAIR_TRIAL = 3000  # trials, after which CMA-ES or scans are sure of only half their share of the work on a front


def gains(archive: Archive, new: Archive, rng: np.random.Generator) -> Floats:
    """The share of hypervolume that each `new` result adds to `archive`, or of the least violation that it removes."""
    gained, rows = np.zeros(new.size), np.flatnonzero(archive.leading)
    if not len(rows):
        return gained
    front, least = archive.F[rows], archive.cv[rows[0]]
    level = np.flatnonzero(new.eligible & (new.cv == least) & (new.F[:, 0] < np.inf))
    level = level[np.all(np.any(new.F[level].T[:, :, None] < front.T[:, None, :], axis=0), axis=1)]
    if front[0, 0] < np.inf and len(level):
        # The scale comes from the first results, so that it does not shrink as the search closes in.
        scale = scale_of(front, archive.F[:64])
        reference = front.max(axis=0) + _MARGIN * scale
        leads = np.clip((reference - new.F[level]) / scale, 0.0, 2.0)
        gained[level] = Gain((reference - front) / scale, rng).expected(leads[:, :, None].copy(), np.ones(1))
    if least > 0:
        gained = np.where(new.eligible & (new.cv < least), 1 - new.cv / least, gained)
    return np.where(gained > _NEGLIGIBLE, gained, 0.0)


@dataclass
class Credit:
    several: bool
    """Whether there is more than one objective."""
    tried: Floats = field(default_factory=lambda: np.full(N_METHODS, _PRIOR_TRIALS))
    earned: Floats = field(default_factory=lambda: np.where(np.isin(range(N_METHODS), _TRUSTED), _PRIOR_TRIALS, 0.0))
    """Until they are tried, the methods that work near the front are trusted."""
    usual: float = 0.0
    """The reward of a recent success. Gains shrink as a search goes on, so each is weighed against its peers."""
    ever_tried: Floats = field(default_factory=lambda: np.zeros(N_METHODS))

    def note(self, methods: Ints, gained: Floats, position: int) -> None:
        """The root of a gain is its reward, so that steady small gains count beside a rare large one."""
        ours = methods >= 0
        rewards, methods = np.sqrt(np.minimum(gained[ours], _LARGEST_GAIN)), methods[ours]
        if successes := np.count_nonzero(rewards):
            weight = 1 - 0.8**successes if self.usual else 1.0
            self.usual += weight * (float(rewards.sum()) / successes - self.usual)
            rewards /= max(self.usual, (_WORTHWHILE / min(position, _RESOLVED)) ** 0.5)
        fade = np.exp(-len(methods) / (50 + position / 10))
        counts = np.bincount(methods, minlength=N_METHODS)
        self.tried, self.ever_tried = fade * self.tried + counts, self.ever_tried + counts
        self.earned = fade * self.earned + np.bincount(methods, rewards, N_METHODS)

    def shares(self, least: Floats, patience: float) -> Floats:
        """Each method has its `least` share, and those with one compete for the rest. Restarts need `patience`."""
        rates = (self.earned + _PRIOR_TRIALS * _PRIOR_RATE) / (self.tried + _PRIOR_TRIALS)
        trust = np.ones(N_METHODS)
        if self.several and least[EVOLUTION]:
            # A run for one point of a front needs only so many trials. Filling the whole front can use any number.
            trust[[CMA, SCAN]] = _FAIR_TRIAL / (_FAIR_TRIAL + self.ever_tried[[CMA, SCAN]])
            least = least * trust + np.eye(N_METHODS)[EVOLUTION] * (least @ (1 - trust))
        rates[[CMA, RESTART]] += trust[[CMA, RESTART]] * _RESTART_RATES[self.several] * patience**0.5
        claims = np.square(rates) * (least > 0)
        shares: Floats = least + (1 - least.sum()) * claims / claims.sum()
        return shares
