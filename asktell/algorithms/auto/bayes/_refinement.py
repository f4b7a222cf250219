"""Moves candidates downhill on the posterior means, and onto their constraints.

Sampling alone cannot find a good direction among many variables, a corner between many constraints, or the thin band
of an equality.
"""

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms.auto._domain import Domain
from asktell.algorithms.auto.bayes._acquisition import Acquisition
from asktell.algorithms.auto.bayes._exact import Exact
from asktell.operators._sqp import Program, descend

_MOST_VARIABLES = 128  # that move at once, since the cost grows with their square
_STEPS, _FINAL_STEPS = 12, 3
_FIRM, _SOFT = 1e3, 3.0  # the most that a constraint, and a bound on an objective, may weigh against the descent


class Refinement:
    def __init__(
        self, acquisition: Acquisition, domain: Domain, relevance: Floats, form: Floats | None, rng: np.random.Generator
    ) -> None:
        self._acquisition, self._models, self._domain, self._rng = acquisition, acquisition.models, domain, rng
        movable = np.flatnonzero(domain.free & ~domain.space.unordered)
        lots = rng.random(len(movable)) * relevance[movable]
        self._variables: Ints = np.sort(movable[np.argsort(-lots, kind="stable")[:_MOST_VARIABLES]])
        self._form = None if form is None else (form @ form)[np.ix_(self._variables, self._variables)]
        self._exact = Exact(domain.space, self._variables)
        self._continuous = domain.space.levels[self._variables] == 0

    def improved(self, U: Floats, radii: Floats, roaming: Bools, aims: Ints) -> Floats:
        """Each design after a descent within its radius, towards a trade-off of its own.

        Those that are `roaming` start far from the front. They give the limits the benefit of the doubt. `aims` is
        the one objective that a design goes after, or -1.
        """
        if not len(self._variables):
            return U
        rng, continuous, levels = self._rng, self._continuous, self._domain.space.levels[self._variables]
        costs, ceilings = self._aims(U, roaming, aims)
        caution = rng.uniform(0.0, 1.5, (len(U), 1)) - roaming[:, None]
        # Some keep their discrete values, or all would slide back to the few combinations that are known to be good.
        held = (rng.random((len(U), 1)) < 0.5) & ~continuous & continuous.any()
        radii = np.maximum(radii[:, None], ~continuous / np.maximum(levels, 1)) * ~held
        mixed = continuous.any() and not continuous.all()
        steps = _STEPS - mixed * _STEPS // 3
        U = self._domain.snapped(self._descended(U, radii, costs, ceilings, caution / 2, steps))
        if mixed:
            U = self._descended(U, radii * continuous, costs, ceilings, caution / 2, _STEPS // 2)
        if continuous.any() and (self._models.constraints or len(self._exact.low)):
            # The models are more or less sure here than they were at the start.
            U = self._descended(U, radii * continuous, 0 * costs, np.full(costs.shape, np.inf), caution, _FINAL_STEPS)
        return U

    def on_equalities(self, U: Floats) -> Floats:
        equal = any((constraint.low > -np.inf).any() for constraint in self._models.constraints)
        if not (equal or self._exact.has_equalities) or not self._continuous.any():
            return U
        nothing = np.zeros((len(U), self._domain.space.n_objectives))
        radii = np.ones((len(U), 1)) * self._continuous
        return self._descended(U, radii, nothing, nothing + np.inf, nothing[:, :1], _FINAL_STEPS + 1)

    def _aims(self, U: Floats, roaming: Bools, aims: Ints) -> tuple[Floats, Floats]:
        """The weight of each objective, and the value that it may not exceed.

        Some designs improve in all objectives at once. The others are free to move along the front, or past its ends.
        """
        count, m, rng, reference = len(U), self._domain.space.n_objectives, self._rng, self._acquisition.reference
        if reference is None or m == 1:
            return np.full((count, m), float(reference is not None)), np.full((count, m), np.inf)
        kind = rng.random((count, 1)) * np.where(aims >= 0, 0.0, np.where(roaming, 0.45, 1.0))[:, None]
        costs = np.where(
            kind < 0.25,
            np.eye(m)[np.where(aims >= 0, aims, rng.integers(m, size=count))] + 0.01,
            rng.dirichlet(np.full(m, 2), count),
        )
        here = self._objectives(U)[0]
        return costs, np.where(
            kind < 0.45, np.where(self._models.space.targets, np.inf, self._models.warp(reference)), here
        )

    def _objectives(self, U: Floats) -> tuple[Floats, Floats]:
        models = self._models
        values, slopes = (
            np.zeros((len(U), len(models.known))),
            np.zeros((len(U), len(models.known), len(self._variables))),
        )
        for columns, model in models.objectives:
            values[:, columns], whole = model.tangent(U)
            slopes[:, columns] = whole[:, :, self._variables]
        if models.known.any():
            signed, rates = self._exact.objectives(U)
            values[:, models.known] = models.warp[models.known](signed)
            slopes[:, models.known] = rates / models.warp.gap[models.known, None]
        if (targets := models.space.targets).any():
            offsets = values - models.warp(np.zeros(len(targets)))
            values, slopes = (
                np.where(targets, offsets**2, values),
                slopes * np.where(targets, 2 * offsets, 1)[:, :, None],
            )
        return values, slopes

    def _descended(
        self, U: Floats, radii: Floats, costs: Floats, ceilings: Floats, caution: Floats, steps: int
    ) -> Floats:
        """`caution` is how many standard deviations each design keeps from the limits."""
        constraints, exact, m = self._models.constraints, self._exact, costs.shape[1]
        lows, highs = [np.full(ceilings.shape, -np.inf)], [ceilings]
        for posterior, low, high in constraints:
            room = caution * np.hypot(posterior.predict(U)[1], posterior.noise) if caution.any() else 0 * caution
            room = np.minimum(room + 1e-3 * np.where(low > -np.inf, high - low, 0.0), (high - low) / 2)
            lows.append(low + room)
            highs.append(high - room)
        lows.append(np.tile(exact.low, (len(U), 1)))
        highs.append(np.tile(exact.high, (len(U), 1)))
        aiming = costs.any()

        def evaluate(x: Floats) -> tuple[Floats, Floats]:
            V = U.copy()
            V[:, self._variables] = x
            parts = [self._objectives(V) if aiming else (np.zeros(costs.shape), np.zeros((*costs.shape, x.shape[1])))]
            for constraint in constraints:
                values, slopes = constraint.posterior.tangent(V)
                parts.append((values, slopes[:, :, self._variables]))
            if len(exact.low):
                parts.append(exact.constraints(V))
            return np.hstack([part[0] for part in parts]), np.hstack([part[1] for part in parts])

        low, high, x = np.hstack(lows), np.hstack(highs), U[:, self._variables]
        limits = np.where(np.arange(low.shape[1]) < m, _SOFT, _FIRM)
        weights = np.hstack([costs, np.zeros((len(U), low.shape[1] - m))])
        program = Program(evaluate, weights, low, high, limits, np.maximum(x - radii, 0.0), np.minimum(x + radii, 1.0))
        result = U.copy()
        result[:, self._variables] = descend(program, x, steps, self._form if aiming else None)
        return result
