"""The part of the unit box that the rules allow.

`given` is a row of `X` that is NaN but for the variables held fixed. A conditional variable that is given must be
active. Whatever is cached here depends on the rules and on `given` alone, so outcomes depend only on the arguments.
"""

from __future__ import annotations  # or naming np.random would import it

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from asktell._arrays import Bools, Floats
from asktell._errors import AskTellError, show
from asktell.problem.expressions._conditions import Comparison, Condition, conjuncts
from asktell.problem.rules._domain import Domain
from asktell.problem.rules._repair import Repair
from asktell.problem.rules._rules import Rules
from asktell.problem.rules._walk import Walk

T = TypeVar("T")
_CROWD = 128
_STEPS_FROM_CROWD = 42
_BLIND_TRIES = 30  # for each design wanted
_EXACT_ROWS = 4  # of one batch: the exact solver takes some tens of milliseconds for each
_CACHED = 16


class Region:
    def __init__(self, rules: Rules, domain: Domain) -> None:
        self._rules, self._domain = rules, domain
        self._cache: dict[tuple[str, bytes], Any] = {}

    @cached_property
    def _nothing(self) -> Floats:
        return np.full(len(self._domain.low), np.nan)

    def _cached(self, what: str, key: Floats | Bools, make: Callable[[], T]) -> T:
        found: T | None = self._cache.pop((what, key.tobytes()), None)
        self._cache[what, key.tobytes()] = found = make() if found is None else found
        for old in list(self._cache)[:-_CACHED]:
            self._cache.pop(old, None)
        return found

    def _conditions(self, fixed: Bools) -> dict[str, Condition]:
        scope, names = self._domain.scope, self._domain.designs.names
        return dict(zip(self._rules.names, self._rules.conditions, strict=True)) | {
            f"{show(scope.variables[column].when)} (without which there is no {names[column]!r})": condition
            for column, condition in scope.conditions.items()
            if fixed[column]
        }

    def _repair(self, given: Floats | None) -> Repair:
        fixed = np.logical_or.reduce(~np.isnan(np.atleast_2d(self._nothing if given is None else given)), axis=0)
        key = fixed[list(self._domain.scope.conditions)]
        return self._cached("repair", key, lambda: Repair(list(self._conditions(fixed).values()), self._domain))

    @np.errstate(all="ignore")
    def meets(self, U: Floats, given: Floats | None = None) -> Bools:
        return self._repair(given).meets(U, given)

    @cached_property
    def _comparisons(self) -> list[Comparison]:
        return [part for rule in self._rules.conditions for part in conjuncts(rule) if isinstance(part, Comparison)]

    @property
    def equalities(self) -> Bools:
        """For each column of `excess`, whether it must be 0, and not just at most 0."""
        return np.array([comparison.operator == "==" for comparison in self._comparisons], dtype=bool)

    @np.errstate(all="ignore")
    def excess(self, U: Floats) -> Floats:
        """A column for each comparison that every design must meet, which a search can follow by its slopes."""
        V = self._domain.scope.values(self._domain.designs.from_unit(U))
        return np.array([comparison.measure(V)[0] for comparison in self._comparisons]).reshape(-1, len(U)).T

    def violation(self, U: Floats) -> Floats:
        """0 for a design that meets the rules, and otherwise roughly how many ranges it is from each, summed."""
        total: Floats = self._rules.broken(self._domain.designs.from_unit(U)).sum(axis=1)
        return total

    @np.errstate(all="ignore")
    def nearest(self, U: Floats, rng: np.random.Generator, given: Floats | None = None) -> tuple[Floats, Bools]:
        """Each design moved to an allowed one, and whether there is any. `given` may have a row for each design.

        That is the nearest one under linear rules on real variables, and a near one under others.
        """
        repair = self._repair(given)
        given = np.broadcast_to(self._nothing if given is None else given, U.shape)
        U = self._with(U, given)
        moved, found = U.copy(), repair.meets(U, given)
        if len(rows := np.flatnonzero(~found)):
            moved[rows], found[rows] = repair.nearby(U[rows], given[rows], rng)
        for tries, row in enumerate(np.flatnonzero(~found)):
            design, impossible = repair.exactly(U[row], given[row], rng) if tries < _EXACT_ROWS else (None, False)
            if design is None and not impossible and len(crowd := self._crowd(given[row])):
                design = self._approached(U[row], crowd, given[row], rng)
            moved[row], found[row] = U[row] if design is None else design, design is not None
        return moved, found

    def _approached(self, u: Floats, crowd: Floats, given: Floats, rng: np.random.Generator) -> Floats:
        """The nearest of the crowd, or a nearer design that local steps find between that and `u`."""
        repair = self._repair(given)
        crowd = np.where(repair.involved & np.isnan(given), crowd, u)
        anchor = crowd[self._domain.distance(crowd, u).argmin()]
        shares = np.array([[0.5], [0.2], [0.05]]) * self._domain.continuous
        moved, met = repair.descend(anchor + shares * (u - anchor), np.tile(given, (len(shares), 1)), rng, 0.0)
        designs: Floats = np.vstack([anchor, moved[met]])
        return designs[int(self._domain.distance(designs, u).argmin()), :]

    def _with(self, U: Floats, given: Floats) -> Floats:
        free, designs = np.isnan(given), self._domain.designs
        return (
            U if free.all() else np.where(free, U, designs.to_unit(np.atleast_2d(np.where(free, designs.low, given))))
        )

    @np.errstate(all="ignore")
    def draw(self, count: int, rng: np.random.Generator, given: Floats | None = None) -> Floats:
        """Allowed designs at random, each about as likely as any other."""
        given = self._nothing if given is None else given
        repair, walk = self._repair(given), self._walk(given)
        U = self._with(rng.random((count, len(given))), given)
        found = np.zeros(count, bool) if len(walk.thin) else repair.meets(U, given)
        # Trying blindly is exact and quick, where a fair share of the box is allowed.
        while len(rows := np.flatnonzero(~found)) and not len(walk.thin):
            tries = self._with(rng.random((min(_BLIND_TRIES * len(rows) + 200, 5000), len(given))), given)
            allowed = tries[repair.meets(tries, given)][: len(rows)]
            U[rows[: len(allowed)]], found[rows[: len(allowed)]] = allowed, True
            if len(allowed) * _BLIND_TRIES * 4 < len(tries):
                break
        if len(rows := np.flatnonzero(~found)):
            if not len(crowd := self._crowd(given)):
                raise self._refusal(given)
            starts = crowd[np.resize(rng.permutation(len(crowd)), len(rows))]
            starts = np.where(repair.involved & np.isnan(given), starts, U[rows])
            U[rows] = walk(starts, crowd, _STEPS_FROM_CROWD, rng)
            # Where allowed designs lie far apart, walks stay put, and would only ever give those of the crowd.
            # On a branch without volume that is as it should be.
            if not len(walk.thin) and len(stuck := rows[(U[rows] == starts).all(axis=1)]):
                starts = self._with(rng.random((len(stuck), len(given))), given)
                fresh, met = repair.nearby(starts, np.tile(given, (len(stuck), 1)), rng)
                U[stuck[met]] = fresh[met]
        return U

    def _walk(self, given: Floats) -> Walk:
        return self._cached("walk", given, lambda: Walk(self._repair(given), given))

    def _crowd(self, given: Floats) -> Floats:
        """Allowed designs, evenly spread, from which short walks reach any other. Empty if there are none."""
        repair = self._repair(given)
        kept = repair.involved.copy()
        kept[list(self._domain.scope.conditions)] = True
        given = np.where(kept, given, np.nan)  # today's weather changes with every ask, and is rarely in a rule

        def make() -> Floats:
            rng, walk = np.random.default_rng(0), self._walk(given)
            if not len(found := repair.examples(_CROWD, given, rng, exact_tries=8)):
                return found
            return walk(walk.gathered(np.resize(found, (_CROWD, len(given))), rng), None, walk.mixing_steps, rng)

        return self._cached("crowd", given, make)

    @np.errstate(all="ignore")
    def check(self, given: Floats | None = None) -> None:
        """Refuse rules that nothing meets, naming as few as are to blame."""
        given = self._nothing if given is None else given
        if not _can_be_met(self._repair(given), given):
            raise self._refusal(given)

    def _refusal(self, given: Floats) -> AskTellError:
        conditions = self._conditions(~np.isnan(given))

        def possible(names: list[str], thorough: bool = False) -> bool:
            return _can_be_met(Repair([conditions[name] for name in names], self._domain), given, thorough)

        blamed = _conflict([], list(conditions), possible)
        if len(blamed) < len(conditions) and possible(blamed, True):  # a quick search gave up too soon
            blamed = _conflict([], list(conditions), lambda names: possible(names, True))
        designs, read = self._domain.designs, set().union(*(conditions[name].reads for name in blamed))
        values = [(designs.names[c], designs.value(c, given[c])) for c in sorted(read) if not np.isnan(given[c])]
        held = f" with {', '.join(f'{name} = {show(value)}' for name, value in values)}" if values else ""
        rules = (
            f"the rule {blamed[0]}"
            if len(blamed) == 1
            else f"the rules {', '.join(blamed[:-1])} and {blamed[-1]} together"
        )
        advice = "Give other values" if values else "Check the bounds and steps of the variables"
        return AskTellError(f"No design{held} was found that meets {rules}. {advice}, or loosen a rule.")


def _can_be_met(repair: Repair, given: Floats, thorough: bool = True) -> bool:
    rng = np.random.default_rng(0)
    return bool(
        repair.meets(rng.random((64, len(given))), given).any() or len(repair.examples(8, given, rng, 1, thorough))
    )


def _conflict(kept: list[str], suspects: list[str], possible: Callable[[list[str]], bool]) -> list[str]:
    """A smallest part of `suspects` that cannot be met along with `kept`, by halving (Junker's QuickXplain)."""
    if len(suspects) == 1:
        return suspects
    first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
    later = _conflict(kept + first, second, possible) if possible(kept + first) else []
    earlier = _conflict(kept + later, first, possible) if not later or possible(kept + later) else []
    return earlier + later
