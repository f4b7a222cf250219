"""Steps 3 and 4 of EADMM's Module 3: small genetic algorithms, each seeking the feasible design nearest to a centre.

A simulator cannot check constraints without running, so each probe is an ordinary trial. Its ticket holds the slot of
its search and the id of that search's centre; a probe that comes back after its search has ended is just a result.
"""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms._base import Members
from asktell.operators._jit import kernel
from asktell.operators._random import below, for_trial, uniform
from asktell.operators._variation import differ, differential, mutate

PROBE = 2
"""The last number of a probe's ticket."""

_KEPT = 4  # the population of a search
_PROBES = 8  # the results that a search takes before it ends


class Searches(NamedTuple):
    """One row for each slot."""

    centre_ids: Ints
    centres: Floats
    """x-hat in (13)."""
    rho: Floats
    left: Ints
    """The probes still to come; 0 in a free slot."""
    designs: Floats
    """The best `_KEPT` designs of each search, best first."""
    costs: Floats
    """Their values of (13)."""

    @classmethod
    def none(cls, slots: int, n_variables: int) -> "Searches":
        ids, left = np.full(slots, -1, np.int64), np.zeros(slots, np.int64)
        designs, costs = np.zeros((slots, _KEPT, n_variables)), np.zeros((slots, _KEPT))
        return cls(ids, np.zeros((slots, n_variables)), np.zeros(slots), left, designs, costs)


@kernel
def _offer(searches: Searches, slot: int, members: Members, row: int, n_checks: int, unordered: Bools) -> None:
    """Keep a design among the best of a search, if (13) puts it there."""
    designs, costs = searches.designs[slot], searches.costs[slot]
    distance = 0.0
    for j in range(len(unordered)):
        gap = members.U[row, j] - searches.centres[slot, j]
        distance += 1.0 if unordered[j] and gap != 0.0 else gap**2
    # Under pass/fail the violation is the count of failed checks. A measured one is brought into the same range.
    failed = min(max(members.cv[row], 1.0), n_checks) if members.cv[row] > 0.0 else 0.0
    cost, place = failed + searches.rho[slot] * distance, _KEPT
    while place > 0 and cost <= costs[place - 1]:
        place -= 1
    for moved in range(_KEPT - 1, place - 1, -1):
        costs[moved] = costs[moved - 1] if moved > place else cost
        for j in range(len(unordered)):
            designs[moved, j] = designs[moved - 1, j] if moved > place else members.U[row, j]


@kernel
def _dominates_some(F: Floats, row: int, others: Floats) -> bool:
    for other in range(len(others)):
        better = worse = False
        for j in range(F.shape[1]):
            better |= F[row, j] < others[other, j]
            worse |= F[row, j] > others[other, j]
        if better and not worse:
            return True
    return False


@kernel
def open_searches(
    searches: Searches, offspring: Members, constrained: Members, free: Members, n_checks: int, unordered: Bools
) -> None:
    """Step 3, while there are free slots. A feasible child needs no search: it is itself the minimum of (13)."""
    feasible, slot = 0, 0
    for violation in constrained.cv:
        feasible += violation == 0.0
    for row in range(len(offspring.cv)):
        while slot < len(searches.left) and searches.left[slot] > 0:
            slot += 1
        if slot == len(searches.left):
            return
        if offspring.cv[row] == 0.0:
            continue
        if _dominates_some(offspring.F, row, constrained.F) and _dominates_some(offspring.F, row, free.F):
            searches.centre_ids[slot], searches.left[slot] = offspring.ids[row], _PROBES
            searches.rho[slot] = feasible / len(constrained.cv) * n_checks
            for j in range(len(unordered)):
                searches.centres[slot, j] = offspring.U[row, j]
            for place in range(_KEPT):
                searches.costs[slot, place] = np.inf
            for member in range(len(constrained.cv)):  # their results are known, so they make a start for free
                _offer(searches, slot, constrained, member, n_checks, unordered)


@kernel
def take_probes(searches: Searches, results: Members, tickets: Ints, n_checks: int, unordered: Bools) -> None:
    for row in range(len(tickets)):
        slot = tickets[row, 0]
        if tickets[row, 2] != PROBE or not 0 <= slot < len(searches.left):
            continue
        if searches.left[slot] > 0 and searches.centre_ids[slot] == tickets[row, 1]:
            searches.left[slot] -= 1
            _offer(searches, slot, results, row, n_checks, unordered)


@kernel
def probes(
    searches: Searches,
    running: Ints,
    seed: int,
    trials: Ints,
    attempt: int,
    levels: Ints,
    unordered: Bools,
    mutation_eta: float,
) -> tuple[Floats, Ints]:
    """Step 4: cross the winner of a tournament with the centre, along the line between them, and mutate every other."""
    U, tickets = np.empty((len(trials), len(levels))), np.empty((len(trials), 3), np.int64)
    for row in range(len(trials)):
        rng, child = for_trial(seed, trials[row], attempt), U[row]
        slot = running[below(rng, len(running))]
        tickets[row, 0], tickets[row, 1], tickets[row, 2] = slot, searches.centre_ids[slot], PROBE
        parent = searches.designs[slot, min(below(rng, _KEPT), below(rng, _KEPT))]
        differential(rng, parent, searches.centres[slot], parent, levels, unordered, uniform(rng), 1.0, child)
        if searches.rho[slot] == 0.0:  # nothing is feasible, and distance costs nothing: look far (Remark 12)
            mutate(rng, child, levels, unordered, mutation_eta / 10.0)
        elif uniform(rng) < 0.5:
            mutate(rng, child, levels, unordered, mutation_eta)
        differ(rng, child, parent, levels, unordered, mutation_eta)
    return U, tickets
