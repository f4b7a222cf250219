"""The designs of one fit: a search for good candidates, from which they are taken one by one, each knowing the last."""

import numpy as np

from asktell._arrays import Floats
from asktell.algorithms.auto._domain import Domain
from asktell.algorithms.auto.bayes._acquisition import Acquisition
from asktell.algorithms.auto.bayes._candidates import anywhere, between, near, redrawn
from asktell.algorithms.auto.bayes._refinement import Refinement
from asktell.surrogates._kernel import Points, distances

_STARTS, _MOST_STARTS = 8, 28
_SAME = 1e-7
_TWIN = 0.25  # of a design's distance from the nearest result
_NOISY_TWIN = 0.06
BLIND_TWIN = 0.3
_PENALTY = 1e6
_RESCORED = 12


class Plan:
    """`radius` is that of the trust region about each parent, or None for the whole box.

    About `size` designs will be taken. `form` shapes the steps, and no design is one of those `known`.
    """

    def __init__(
        self,
        acquisition: Acquisition,
        domain: Domain,
        known: Floats,
        relevance: Floats,
        form: Floats | None,
        radius: float | None,
        size: int,
        candidates: int,
        rng: np.random.Generator,
    ) -> None:
        self._acquisition, self._models, self._domain, self._rng = acquisition, acquisition.models, domain, rng
        self._known, self._designs = known, list[Floats]()
        self._form, self._refinement = form, Refinement(acquisition, domain, relevance, form, rng)
        # While a check has never passed, a design that is much like a failure will fail too.
        blind = self._models.data.blind
        self._twin_radius, self._least_gap = (BLIND_TWIN, BLIND_TWIN / 6) if blind else (self._resolution(), _SAME)
        m, d = domain.space.n_objectives, domain.space.n_variables
        self._U, self._mean, self._std = np.empty((0, d)), np.empty((0, m)), np.empty((0, m))
        self._log_chance, self._scores, self._penalties = np.empty((3, 0))
        self._pending_radii = self._radii(self._models.pending)
        self._last = -1
        self._search(radius, size, candidates)
        self._conditioned: list[tuple[Points, Floats, Floats]] = []

    def __getitem__(self, index: int) -> Floats:
        while len(self._designs) <= index:
            self._designs.append(self._next())
        return self._designs[index]

    def _search(self, radius: float | None, size: int, count: int) -> None:
        rng, space, parents, reach = self._rng, self._domain.space, self._acquisition.parents, radius or 1.0
        samples = [near(parents, count // 2, (reach / 40, reach / 2), space, rng, self._form)]
        samples += [between(parents, count // 4 + 2 * size, space, rng)] if len(parents) > 1 else []
        samples += [anywhere(count // 4, space, rng)] if radius is None else []
        self._consider(np.vstack(samples))

        starts = min(_STARTS + size, _MOST_STARTS)
        best = self._best(starts // 2 + size)
        best = best[rng.permutation(len(best))[: 2 * starts // 3]]
        U = np.vstack([best, self._domain.snapped(parents[rng.integers(len(parents), size=starts - len(best))])])
        radii = reach * 20 ** -rng.random(starts)
        if radius is None:  # better basins show only after a descent, so some starts are not chosen by their looks
            far = np.vstack([anywhere(_STARTS // 2, space, rng), redrawn(parents, _STARTS, space, rng)])
            U, radii = np.vstack([U, self._domain.snapped(far)]), np.append(radii, 4 ** -rng.random(len(far)))
        roaming, aims, ends = np.arange(len(U)) >= starts, np.full(len(U), -1), self._acquisition.ends
        if len(ends) > 1:  # only its ends can extend a front
            rows = slice(starts - 2, starts)
            aims[rows] = rng.choice(len(ends), 2, replace=False)
            U[rows], radii[rows] = ends[aims[rows]], reach * 5 ** -rng.random(2)
        self._consider(self._refinement.improved(U, radii, roaming, aims), refined=True)
        for elites, steps in ((6, (reach / 50, reach / 3)), (3, (reach / 300, reach / 10))):
            if len(self._U):
                self._consider(near(self._best(elites + size - 1), count // 4, steps, space, rng, self._form))

    def _best(self, count: int) -> Floats:
        return self._U[np.argsort(self._penalties - self._scores, kind="stable")[:count]]

    def _consider(self, U: Floats, *, refined: bool = False) -> None:
        U = self._domain.nearest(U if refined else self._refinement.on_equalities(self._domain.snapped(U)), self._rng)
        U = U[self._gaps(U, self._known).min(axis=1) > self._least_gap]
        if not len(U):
            return
        (mean, std), log_chance = self._models.posterior(U), self._models.log_chance(U)
        penalties = _PENALTY * (self._gaps(U, self._models.pending) < self._pending_radii).any(axis=1)
        self._U, self._penalties = np.vstack([self._U, U]), np.append(self._penalties, penalties)
        self._mean, self._std = np.vstack([self._mean, mean]), np.vstack([self._std, std])
        self._log_chance = np.append(self._log_chance, log_chance)
        self._scores = np.append(self._scores, self._acquisition.score(mean, std, log_chance))

    def _gaps(self, A: Floats, B: Floats) -> Floats:
        return distances(A, B, np.ones(A.shape[1]), self._domain.space.unordered)

    def _resolution(self) -> float:
        """The distance within which noise hides what two designs differ by."""
        shares = [
            (model.noise / np.maximum(np.nanstd(model.warp(self._models.data.F[:, columns]), axis=0), 1e-300)).max()
            for columns, model in self._models.objectives
        ]
        return min(float(max(shares, default=0.0)) * float(np.ptp(self._models.data.U, axis=0).mean()), _NOISY_TWIN)

    def _radii(self, U: Floats) -> Floats:
        """Within which another design is a near twin of these, and would tell little more."""
        nearest = self._gaps(U, self._models.data.U).min(axis=1)
        return np.asarray(np.maximum(_TWIN * np.minimum(nearest, 1.0), max(self._twin_radius, _SAME)))

    def _next(self) -> Floats:
        if self._designs and len(self._U):
            self._count_on(self._last)
        if not (self._penalties < np.inf).any():
            return np.asarray(self._domain.draw(1, self._rng)[0])
        rescored = np.zeros(len(self._U), dtype=bool) | (not self._designs)
        # Scores only fall as designs are taken, so one that is still the best once it is up to date is the best of all.
        while not rescored[(order := np.argsort(self._penalties - self._scores, kind="stable"))[0]]:
            rows = order[~rescored[order]][: max(_RESCORED, rescored.sum())]
            self._scores[rows] = self._acquisition.score(self._mean[rows], self._std[rows], self._log_chance[rows])
            rescored[rows] = True
        self._last = int(order[0])
        design: Floats = self._U[self._last]
        return design

    def _count_on(self, row: int) -> None:
        """Take the candidate in `row` as measured at its posterior mean."""
        design = self._U[row, None]
        gaps = self._gaps(design, self._U)[0]
        self._penalties = np.where(gaps <= _SAME, np.inf, self._penalties + _PENALTY * (gaps < self._radii(design)))
        if self._log_chance[row] > np.log(0.5 * (1 - self._rng.random())):
            self._acquisition.expect(self._mean[row])
        if not self._conditioned:
            self._conditioned = [
                (points := model.kernel.points(self._U), *model.explain(points)[1:])
                for _, model in self._models.objectives
            ]
        for slot, (columns, model) in enumerate(self._models.objectives):
            points, variance, explained = self._conditioned[slot]
            covariance = model.kernel(points.take(slice(row, row + 1)), points)[0] - explained[:, row] @ explained
            more = np.clip(covariance / np.sqrt(variance[row] + model.kernel.noise), -(variance**0.5), variance**0.5)
            variance = np.maximum(variance - more**2, 1e-14)
            self._conditioned[slot] = points, variance, np.vstack([explained, more])
            self._std[:, columns] = np.sqrt(variance)[:, None] * model.amplitude
