"""Moves designs to nearby ones that meet the rules, by local steps that may fail.

It picks the cheapest branch of every `or`, projects onto the comparisons of those branches as if all variables were
continuous, and then rounds the discrete ones a few at a time, while the others make up for it.
"""

from __future__ import annotations  # or naming np.random would import it

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.problem.rules._circuit import Circuit
from asktell.problem.rules._domain import Domain
from asktell.problem.rules._projection import Polytopes, shortest_steps

_RECONSIDERATIONS = 4
_NEWTON_STEPS = 30
_PATIENCE = 3  # steps on which the tangents cannot be met within the bounds
_CLEAR = 1e-6  # of a range: how far a strict comparison is passed
_INSIDE = 1e-12  # of its size: how far any other is, so that it also holds in the user's own floating point
_MANY = 5
_OUT_OF_REACH = 1e6
_ONE_BY_ONE = 8  # from so few open variables on, those with different steps are not rounded together


class Descent:
    def __init__(self, circuit: Circuit, domain: Domain) -> None:
        self._circuit, self._domain = circuit, domain
        self._rows = np.flatnonzero(~circuit.bounding)
        self._curved = not circuit.linear.all()
        self._smooth = (circuit.reads[self._rows] & domain.continuous).any(axis=1)
        self._involved = circuit.reads[self._rows].any(axis=0)
        self._discrete = self._involved & ~domain.continuous
        self._discrete[list(domain.scope.labels)] = False
        self._spares = np.array(
            [
                domain.spare(circuit.weights[row], circuit.constants[row], circuit.strict[row])
                if circuit.linear[row] and not circuit.equal[row]
                else 0.0
                for row in self._rows
            ]
        )
        self._rounding_reach = (
            np.linalg.norm(circuit.weights * domain.step, axis=1)[self._rows] * ~circuit.equal[self._rows]
        )
        dense = np.count_nonzero(circuit.weights[self._rows] * domain.step, axis=1) >= _MANY
        self._first_room = (
            0.6 * self._rounding_reach * dense * (np.count_nonzero(self._rounding_reach * dense) >= _MANY)
        )
        # Fine steps can make up for the rounding of coarse ones, so those go first.
        pull = np.abs(circuit.weights[self._rows]).max(axis=0, initial=0.0) * domain.step
        self._turns = -np.unique(np.where(pull > 0, pull, np.inf), return_inverse=True)[1]
        self._listings = {}
        for column in sorted({leaf.column for leaf in circuit.listings}):
            own = {
                place: leaf
                for place, leaf in enumerate(circuit.listings, len(circuit.comparisons))
                if leaf.column == column
            }
            allowed = np.array([leaf.allowed[: domain.designs.levels[column]] for leaf in own.values()], float)
            self._listings[column] = list(own), allowed
        self._bounds = places = np.flatnonzero(circuit.bounding)
        self._columns = columns = np.abs(circuit.weights[places]).argmax(axis=1)
        weights = circuit.weights[places, columns]
        edges = -circuit.constants[places] / weights
        scale = np.where(domain.log[columns], np.abs(edges), domain.widths[columns])
        scale = np.where(domain.step[columns] > 0, domain.step[columns], scale)
        edges -= (
            np.sign(weights)
            * circuit.strict[places]
            * np.maximum(_CLEAR * scale, 4 * circuit.shares[places] * np.abs(edges))
        )
        self._floors = np.where((weights < 0) | circuit.equal[places], edges, -np.inf)
        self._ceilings = np.where((weights > 0) | circuit.equal[places], edges, np.inf)

    def __call__(self, V: Floats, fixed: Bools, rng: np.random.Generator, noise: float) -> Floats:
        """With `noise`, dearer branches get a chance, and comparisons may be met with nothing to spare."""
        for _ in range(_RECONSIDERATIONS if self._circuit.root.gates else 1):
            chosen = self._choose(V, fixed, rng, noise)
            low, high = self._box(V, fixed, chosen)
            before, V = V, self._relisted(V, fixed, chosen, rng)
            upper_wins = rng.random(V.shape) < 0.5 if noise else True
            V = np.where(upper_wins, np.minimum(np.maximum(V, low), high), np.maximum(np.minimum(V, high), low))
            V = np.where(fixed, before, np.clip(V, self._domain.low, self._domain.high))
            if np.array_equal(V, before):
                break
            noise *= 1e-3  # what has just been moved should now be kept
        if not len(self._rows):
            return V
        low, high = np.where(low > high, V, low), np.where(low > high, V, high)
        rows, inside = chosen[:, self._rows], 0.0 if noise else _INSIDE
        # Under many inequalities, rounding breaks one or another unless it starts some way inside them.
        room = (
            np.maximum(rng.uniform(-0.4, 1.2, (len(V), 1)), 0.0) * self._rounding_reach
            if noise
            else np.tile(self._first_room, (len(V), 1))
        )
        V, reached = self.project(V, low, high, rows, inside, room)
        if self._discrete.any() and reached.any():
            V[reached] = self._dive(V[reached], low[reached], high[reached], rows[reached], inside, rng)
        return V

    def _choose(self, V: Floats, fixed: Bools, rng: np.random.Generator, noise: float) -> Bools:
        circuit, domain = self._circuit, self._domain
        chosen = np.zeros((len(V), len(circuit.reads)), bool)
        costs = np.zeros(chosen.shape)
        if circuit.root.gates:
            holds, distances = circuit.holds(V), circuit.distances(V, domain.widths)
            # Among the leaves that hold, those with the most room are the least in the way.
            costs = np.where(holds, 1e-9 * np.clip(distances, -1.0, 0.0), np.maximum(distances, 1e-8))
            if noise:
                costs = costs * np.exp(4 * noise * rng.normal(size=costs.shape)) + noise * rng.random(costs.shape) ** 4
            stuck = ~(~fixed @ circuit.reads.T)
            stuck[:, self._bounds] |= (self._floors > domain.high[self._columns]) | (
                self._ceilings < domain.low[self._columns]
            )
            costs[stuck & ~holds] = _OUT_OF_REACH
        circuit.root.choose(costs, np.ones((len(V), 1), bool), chosen)
        return chosen

    def _box(self, V: Floats, fixed: Bools, chosen: Bools) -> tuple[Floats, Floats]:
        """The bounds under the chosen leaves. They cross where those contradict each other."""
        domain = self._domain
        low, high = np.tile(domain.low, (len(V), 1)), np.tile(domain.high, (len(V), 1))
        if len(self._bounds):
            rows, bounds = np.nonzero(chosen[:, self._bounds])
            np.maximum.at(low, (rows, self._columns[bounds]), self._floors[bounds])
            np.minimum.at(high, (rows, self._columns[bounds]), self._ceilings[bounds])
            low, high = domain.rounded(low, 1), domain.rounded(high, -1)
        return np.where(fixed, V, low), np.where(fixed, V, high)

    def _relisted(self, V: Floats, fixed: Bools, chosen: Bools, rng: np.random.Generator) -> Floats:
        """With each variable that lists text at a value that most of the chosen leaves allow."""
        V, designs = V.copy(), self._domain.designs
        for column, (places, allowed) in self._listings.items():
            positions, votes = np.arange(designs.levels[column]), chosen[:, places] @ allowed
            apart = np.abs(positions - V[:, column, None])
            apart = (apart > 0 if designs.unordered[column] else apart) + 0.9 * rng.random(apart.shape)
            V[:, column] = np.where(
                fixed[:, column], V[:, column], (votes - apart / (len(positions) + 1)).argmax(axis=1)
            )
        return V

    def project(
        self, V: Floats, low: Floats, high: Floats, chosen: Bools, inside: float, room: Floats | None = None
    ) -> tuple[Floats, Bools]:
        """Newton's method on the `chosen` comparisons that are no mere bounds. Also says where it reached them."""
        circuit, places = self._circuit, self._rows
        V, reached, open_rows = V.copy(), np.zeros(len(V), bool), np.arange(len(V))
        strict, equal = circuit.strict[places], circuit.equal[places]
        margins = np.where(strict, _CLEAR * np.where(self._smooth, 1, 1e-3), inside * self._smooth * ~equal)
        spares = self._spares * (inside > 0)  # the other tries allow for a given value that is off its steps
        patience = np.full(len(V), _PATIENCE if self._curved else 1)
        for _ in range(_NEWTON_STEPS if self._curved else 4):
            at, wanted = V[open_rows], chosen[open_rows]
            excess, size = (part[:, places] for part in circuit.measure(at))
            excess += np.where(spares > 0, spares, size * margins) + (0.0 if room is None else room[open_rows])
            missed = wanted & ~(np.where(equal, np.abs(excess), excess) <= 1e-13 * size)
            reached[open_rows] = ~missed.any(axis=1)
            wanted = wanted & np.isfinite(excess)  # the others may lead to where these have a value
            going = (missed & wanted).any(axis=1)
            going &= (low[open_rows] < high[open_rows]).any(axis=1)
            open_rows, at, wanted, excess = open_rows[going], at[going], wanted[going], excess[going]
            if not len(open_rows):
                break
            used = wanted.any(axis=0)
            stretch = np.where(self._involved & (low[open_rows] < high[open_rows]), self._domain.stretch(at), 0.0)
            A = circuit.slopes(at, places[used]) * stretch[:, None] * wanted[:, used, None]
            lengths = np.linalg.norm(A, axis=2)
            b = np.where(lengths > 0, -excess[:, used] / lengths, 0.0)
            A /= np.where(lengths > 0, lengths, 1.0)[..., None]
            ends = (np.where(stretch > 0, (end[open_rows] - at) / stretch, 0.0) for end in (low, high))
            polytopes = Polytopes(A, b, equal[used] & (lengths > 0), *ends)
            steps, solved = shortest_steps(polytopes)
            moved = np.clip(np.nan_to_num(at + steps * stretch), low[open_rows], high[open_rows])
            moved = np.where((steps <= polytopes.low) & (stretch > 0), low[open_rows], moved)
            V[open_rows] = moved = np.where((steps >= polytopes.high) & (stretch > 0), high[open_rows], moved)
            # Straight rows that cannot be met stay so, but curved ones look different from the next point.
            patience[open_rows] -= ~solved
            open_rows = open_rows[(patience[open_rows] > 0) & (moved != at).any(axis=1)]
            if not len(open_rows):
                break
        return V, reached

    def _dive(
        self, V: Floats, low: Floats, high: Floats, chosen: Bools, inside: float, rng: np.random.Generator
    ) -> Floats:
        """Fix the half of the open discrete variables that is nearest to its steps, and project again, until done."""
        alive = np.ones(len(V), bool)
        while len(rows := np.flatnonzero(alive & (self._discrete & (low < high)).any(axis=1))):
            at, lows, highs = V[rows], low[rows], high[rows]
            down, up = (np.clip(self._domain.rounded(at, direction), lows, highs) for direction in (-1, 1))
            near, far = np.where(at - down <= up - at, [down, up], [up, down])
            is_open = self._discrete & (lows < highs)
            misfit = np.where(is_open, np.where(up > down, np.abs(at - near) / (up - down), 0.0), np.inf)
            half = (is_open.sum(axis=1, keepdims=True) + 1) // 2
            settled = ~(is_open & (misfit > 0)).any(axis=1, keepdims=True)
            turns = np.where(is_open, self._turns, np.inf)
            order = turns + misfit + 1e-6 * rng.random(at.shape)  # ties must not favour the first variables
            due = (turns == turns.min(axis=1, keepdims=True)) | (is_open.sum(axis=1, keepdims=True) > _ONE_BY_ONE)
            fixing = is_open & (settled | (due & (np.argsort(np.argsort(order, axis=1), axis=1) < half)))
            worst = np.arange(V.shape[1]) == np.where(fixing, misfit, -1.0).argmax(axis=1)[:, None]
            trying = np.arange(len(rows))
            for values in (near, np.where(worst, far, near), far):
                start, floor, ceiling = (np.where(fixing, values, part)[trying] for part in (at, lows, highs))
                tried = rows[trying]
                V[tried], alive[tried] = self.project(start, floor, ceiling, chosen[tried], inside)
                low[tried], high[tried] = floor, ceiling
                if not len(trying := trying[~alive[tried]]):
                    break
        return V
