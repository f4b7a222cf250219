"""Widens or narrows a Gaussian process's spread until it matches the errors seen in cross-validation."""

import numpy as np

from asktell._arrays import Floats

_LOG_FACTORS = np.linspace(-4.0, 3.0, 71)
_KNOTS = 24
_BANDWIDTH = 0.5  # in the logarithm of the spread
_OUTWARD_BANDWIDTH = 0.25  # an error near the results says less about remoter designs than the other way round
_GROWTH, _MOST_GROWTH = 0.15, 1.5  # as a power of the remoteness over that of the usual test
_UNTESTED = 1.3  # the factor where nothing was tested: hyperparameters are estimates, and make a model too sure
_PRIOR_WIDTH = 0.5
_ALLOWANCE = 1.1  # the factor is itself estimated from few errors, which widens an interval as Student's t does
_WORST_ERROR = 6.0  # in standard deviations; one slip must not widen every interval


class Calibration:
    """The factor depends on the spread itself, since errors in a crowd of results say little about empty regions.

    A search crowds its results, so nearly every test is an interpolation, and the hyperparameters suit the crowd. The
    few remote tests cannot show how wrong that makes a model elsewhere, so the factor also grows beyond the usual test.

    `errors` and `noise` are in any one unit with `spreads`. `remoteness` is the spread over the model's amplitude.
    """

    def __init__(self, errors: Floats, spreads: Floats, noise: Floats, remoteness: Floats) -> None:
        expected = np.hypot(spreads, noise)
        squares = np.fmin(np.square(errors / expected), _WORST_ERROR**2)
        factors = np.exp(_LOG_FACTORS)
        variances = (np.square(factors[:, None] * spreads) + np.square(noise)) / np.square(expected)
        likelihoods = -(squares / variances + np.log(variances)) / 2

        tested, self._usual = np.log(remoteness), np.median(remoteness)
        self._knots = np.linspace(np.quantile(tested, 0.2), tested.max() + 4 * _BANDWIDTH, _KNOTS)
        beyond = self._knots[:, None] - tested
        weights = np.exp(-np.square(beyond / np.where(beyond > 0, _OUTWARD_BANDWIDTH, _BANDWIDTH)) / 2)
        prior = -3 * np.log1p(np.square((_LOG_FACTORS - np.log(_UNTESTED)) / _PRIOR_WIDTH) / 6)
        posterior = weights @ likelihoods.T + prior
        posterior = np.exp(posterior - posterior.max(axis=1, keepdims=True))
        self._factors = _ALLOWANCE * np.exp(posterior @ _LOG_FACTORS / posterior.sum(axis=1))

    def __call__(self, remoteness: Floats) -> Floats:
        growth = np.clip((remoteness / self._usual) ** _GROWTH, 1, _MOST_GROWTH)
        return np.asarray(growth * np.interp(np.log(remoteness), self._knots, self._factors))
