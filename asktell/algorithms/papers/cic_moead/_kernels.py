"""The kernels of CIC-MOEA/D. `shifted` objectives are normalised by (2) and measured from the reference point z**."""

import math

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import Members
from asktell.operators._decomposition import associate
from asktell.operators._jit import kernel
from asktell.operators._random import for_result, uniform
from asktell.operators._sorting import take_rows, where
from asktell.operators._subproblems import Grid, replace, rivals


@kernel
def _pbi(F: Floats, row: int, origin: Floats, span: Floats, directions: Floats, k: int, penalty: float) -> float:
    """Equations (3) and (4), where `origin` is z** in the objectives' own units."""
    if F[row, 0] == np.inf:
        return np.inf
    along = square = 0.0
    for j in range(len(origin)):
        shifted = min((F[row, j] - origin[j]) / span[j], 1e100)
        along += shifted * directions[k, j]
        square += shifted**2
    return along + penalty * math.sqrt(max(square - along**2, 0.0))


@kernel
def _better(
    new: Floats, row: int, old: Floats, k: int, origin: Floats, span: Floats, directions: Floats, penalty: float
) -> bool:
    """Algorithm 4, lines 4-10: by dominance, and failing that by PBI."""
    gains = losses = False
    for j in range(len(origin)):
        gains |= new[row, j] < old[k, j]
        losses |= new[row, j] > old[k, j]
    if not (gains and losses):
        return gains
    return _pbi(new, row, origin, span, directions, k, penalty) < _pbi(old, k, origin, span, directions, k, penalty)


@kernel
def cluster_ranking(
    F: Floats, cv: Floats, shifted: Floats, origin: Floats, span: Floats, directions: Floats, penalty: float
) -> tuple[Ints, Ints]:
    """Algorithm 2, lines 5-21: for each subproblem a row of `F`, which has more rows than that, and its rank."""
    size = len(directions)
    chosen, rank, votes = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    least, vacant, unplaced = np.empty(size), np.empty(size, np.bool_), np.empty(len(F), np.bool_)
    vacant[:], unplaced[:] = True, True
    for layer in range(size):
        subproblems, rows = where(vacant), where(unplaced)
        if not len(subproblems):
            break
        for k in subproblems:
            votes[k] = 0
        cluster = associate(take_rows(shifted, rows), take_rows(directions, subproblems))
        for slot in range(len(rows)):
            row, k = rows[slot], subproblems[cluster[slot]]
            value = _pbi(F, row, origin, span, directions, k, penalty)
            if votes[k] == 0 or value < least[k] or (value == least[k] and cv[row] < cv[chosen[k]]):
                chosen[k], least[k] = row, value
            votes[k] += 1
        for k in subproblems:
            if votes[k] >= 2:
                rank[k], vacant[k], unplaced[chosen[k]] = layer, False, False
    return chosen, rank


@kernel
def update_feasible_set(
    kept: Members,
    members: Members,
    feasible_ideal: Floats,
    misses: int,
    origin: Floats,
    span: Floats,
    directions: Floats,
    penalty: float,
) -> tuple[Ints, int]:
    """Section III-B: the subproblems whose member beats the one `kept` in P', and the paper's count of `trials`."""
    wins = np.empty(len(directions), np.bool_)
    for k in range(len(directions)):
        wins[k] = members.cv[k] == 0 and (
            kept.cv[k] > 0 or _better(members.F, k, kept.F, k, origin, span, directions, penalty)
        )
        if wins[k]:
            misses += 1
            for j in range(len(origin)):
                if members.F[k, j] < feasible_ideal[j]:
                    feasible_ideal[j], misses = members.F[k, j], 0
    return where(wins), misses


@kernel
def compete_by_pbi(
    members: Members,
    origin: Floats,
    span: Floats,
    grid: Grid,
    penalty: float,
    newcomers: Members,
    tickets: Ints,
    seed: int,
    first: int,
) -> None:
    """Algorithm 3, lines 14-24, for each newcomer in turn. It changes `members` and `origin` in place."""
    F, cv, new_F, new_cv, directions = members.F, members.cv, newcomers.F, newcomers.cv, grid.directions
    child, beaten = np.empty(len(origin)), np.empty(len(cv), np.int64)
    for row in range(len(new_cv)):
        rng, count = for_result(seed, first + row), 0
        for j in range(len(origin)):
            origin[j] = min(origin[j], new_F[row, j])
            child[j] = (new_F[row, j] - origin[j]) / span[j] if new_F[row, j] < np.inf else uniform(rng)
        for k in rivals(rng, grid, tickets[row, 0], tickets[row, 1], child):
            beaten[count] = k
            if new_cv[row] == cv[k]:  # Algorithm 4
                count += _better(new_F, row, F, k, origin, span, directions, penalty)
            else:
                count += new_cv[row] < cv[k]
        if count:
            replace(rng, members, beaten[:count], grid.replacements, newcomers, row)
