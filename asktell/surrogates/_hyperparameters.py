"""The prior on a kernel's hyperparameters, and the search for the most probable ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats
from asktell.surrogates._kernel import LINEAR, NOISE

COLD_STEPS = 12
"""Enough to get from the prior's centre to anywhere plausible."""

_COMMON_SPREAD, _OWN_SPREAD, _TAILS = 1.0, 0.7, 3.0
_TREND_SPREAD = 2.0
_STRIDES = (0.05, 2.0)


class Prior(NamedTuple):
    """Log-normal about these values. Length scales share one factor, and each has its own with heavy tails.

    The tails let an idle variable go, while the others stay alike until the results say otherwise.
    """

    length: float
    """As a share of the diagonal of the box, so that many variables do not make all designs strangers."""
    linear: float
    quadratic: float
    products: float
    noise: float
    least_noise: float
    most_noise: float

    def centre(self, n_variables: int) -> Floats:
        return np.log(
            [*[self.length * n_variables**0.5] * n_variables, self.linear, self.quadratic, self.products, self.noise]
        )

    def start(self, n_variables: int) -> Floats:
        """The rows that `climb` works on: the hyperparameters, the stride of each, and its last direction."""
        strides = np.append(np.full(n_variables, 0.3), [0.7, 0.7, 0.7, 1.5])
        return np.array([self.centre(n_variables), strides, np.zeros(len(strides))])

    def climb(self, gradient: Callable[[Floats], Floats], search: Floats, steps: int) -> Floats:
        """`search` after some steps of Rprop, which needs only the signs of the log likelihood's `gradient`.

        So it can go on from where it stopped, although the training data has changed.
        """
        values, strides, previous = search
        d = len(values) + LINEAR
        centre = self.centre(d)
        low = np.append(np.full(d, np.log(0.03)), [-12, -12, -12, np.log(self.least_noise)])
        high = np.append(centre[:d] + 6, [12, 12, 12, np.log(self.most_noise)])
        for _ in range(steps):
            direction = np.sign(gradient(values) + _log_prior_gradient(values - centre))
            turn = direction * previous
            strides = np.clip(strides * np.where(turn > 0, 1.2, np.where(turn < 0, 0.5, 1.0)), *_STRIDES)
            previous = np.where(turn < 0, 0.0, direction)
            wanted = values + strides * direction
            values = np.clip(wanted, low, high)
            previous[values != wanted] = 0.0
        return np.array([values, strides, previous])


def _log_prior_gradient(offsets: Floats) -> Floats:
    lengths = offsets[:LINEAR]
    common = lengths.mean()
    own = lengths - common
    pulls = own / (_OWN_SPREAD**2 + own**2 / _TAILS)
    pulls += common / _COMMON_SPREAD**2 / len(lengths) - pulls.mean()
    return -np.concatenate([pulls, offsets[LINEAR:NOISE] / _TREND_SPREAD**2, [0.1]])  # in doubt, there is less noise
