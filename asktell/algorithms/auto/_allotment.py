"""Which method makes which trial of a step."""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms.auto._methods import CMA, EVOLUTION, FILLING, MODELS, N_METHODS, RESTART, SCAN, STEPPING, WIDE
from asktell.algorithms.auto._settings import Step

_GOLDEN = 0.6180339887498949
_FEWEST_RESTARTING = 0.1
_MODEL_FREE = 0.7
_HALF_PATIENT = 400  # results


def patience_at(position: int) -> float:
    """From 0 to 1. A study that has run long will likely run on, and can wait for what pays off late."""
    return (position / (position + _HALF_PATIENT)) ** 2


def least_shares(position: int, n_objectives: int, ready: Bools) -> Floats:
    """What each method is sure of, if it is `ready`, whatever its credit.

    Populations, restarts and scans pay off late, so they are sure of more the longer a study has run. A population
    covers a whole front, and a run of CMA-ES only one point of it.
    """
    patience, least = patience_at(position), np.zeros(N_METHODS)
    least[MODELS] = 0.12 - 0.1 * patience
    least[WIDE] *= 1.7
    least[[EVOLUTION, CMA]] = patience * np.array([0.15, 0.4] if n_objectives == 1 else [0.45, 0.15])
    least[SCAN] = 0.08 * patience**2
    least[RESTART] = 1e-9  # it is dear, so it has trials only when the others have little to show
    return least * ready


def in_step(shares: Floats, step: Step, scope: int | None) -> Floats:
    """The `shares` of one step, in which the models are fitted for one `scope` of MODELS, or not at all."""
    fitted, others = np.zeros(N_METHODS), shares.copy()
    others[[*MODELS, RESTART]] = 0.0
    if scope is not None:
        fitted[[scope, RESTART]] = shares[MODELS].sum(), shares[RESTART] * (shares[RESTART] > _FEWEST_RESTARTING)
        fitted *= max(step.cycle / step.length, 1.0)  # they make up for the steps that they sit out
    own: Floats = fitted + others * max(1 - fitted.sum(), 0.0) / max(others.sum(), 1e-300)
    own /= own.sum()
    return own


def while_blind(shares: Floats, position: int, *, has_objectives: bool) -> Floats:
    """While nothing points to where designs pass. Good objectives often go with passing, but nothing says they must."""
    guided = 0.95 - 0.85 / (1 + position / 100) if has_objectives else 0.0
    shares = guided * (1 - _MODEL_FREE) * shares
    shares[[FILLING, STEPPING]] = 1 - guided, guided * _MODEL_FREE
    return shares


def methods_of(trials: Ints, shares: Floats, seed: int) -> Ints:
    """Multiples of the golden ratio give each method its share of any run of trials."""
    lots = (trials + seed % 1024) * _GOLDEN % 1
    return np.asarray(np.minimum(np.searchsorted(np.cumsum(shares), lots, side="right"), np.flatnonzero(shares)[-1]))


class Turn(NamedTuple):
    """One trial, and the method whose turn it is."""

    trial: int
    method: int
    step: Step
    shares: Floats
    seed: int

    @property
    def share(self) -> float:
        return float(self.shares[self.method])

    def since(self, first: int) -> int:
        """How many turns the method has had from trial `first` on."""
        return int((methods_of(np.arange(first, self.trial), self.shares, self.seed) == self.method).sum())
