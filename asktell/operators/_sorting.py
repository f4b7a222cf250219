"""Dominance, non-dominated sorting and crowding. Objectives are minimised; a row may be all infinite, never NaN."""

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.operators._jit import kernel


@kernel
def dominates(F: Floats, a: int, b: int) -> bool:
    """Whether row `a` is nowhere worse than row `b`, and somewhere better."""
    better = False
    for j in range(F.shape[1]):
        if F[a, j] > F[b, j]:
            return False
        better |= F[a, j] < F[b, j]
    return better


@kernel
def lexsort(keys: Floats) -> Ints:
    """The order of the rows by their first column, then their second, and so on. Equal rows keep their order."""
    count, columns = keys.shape
    order, merged = np.empty(count, np.int64), np.empty(count, np.int64)
    first, moved = np.empty(count), np.empty(count)  # the first column travels with the rows, which halves the time
    for row in range(count):
        order[row], first[row] = row, keys[row, 0]
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right, slot = start, middle, start
            while left < middle and right < end:
                from_right = first[right] < first[left]
                if columns > 1 and first[right] == first[left]:
                    a, b, j = order[left], order[right], 1
                    while j < columns - 1 and keys[a, j] == keys[b, j]:
                        j += 1
                    from_right = keys[b, j] < keys[a, j]
                taken = left + from_right * (right - left)  # a branch here would be mispredicted half of the time
                merged[slot], moved[slot] = order[taken], first[taken]
                left, right, slot = left + 1 - from_right, right + from_right, slot + 1
            rest = left if left < middle else right
            for k in range(end - slot):
                merged[slot + k], moved[slot + k] = order[rest + k], first[rest + k]
        order, merged, first, moved = merged, order, moved, first
        width *= 2
    return order


@kernel
def argsort(values: Floats) -> Ints:
    """A stable ascending order. It compiles far sooner than numpy's own."""
    keys = np.empty((len(values), 1))
    for row in range(len(values)):
        keys[row, 0] = values[row]
    return lexsort(keys)


@kernel
def take_rows(matrix: Floats, rows: Ints) -> Floats:
    """`matrix[rows]`, which numba is slow to compile."""
    taken = np.empty((len(rows), matrix.shape[1]))
    for slot in range(len(rows)):
        for j in range(matrix.shape[1]):
            taken[slot, j] = matrix[rows[slot], j]
    return taken


@kernel
def where(mask: Bools) -> Ints:
    """`np.flatnonzero(mask)`, which numba is slow to compile."""
    rows, count = np.empty(len(mask), np.int64), 0
    for row in range(len(mask)):
        rows[count] = row
        count += mask[row]
    return rows[:count]


@kernel
def ranks(F: Floats) -> Ints:
    """The non-domination level of each row, from 0: efficient non-dominated sort with binary search, in O(N) memory."""
    count = len(F)
    rank = np.empty(count, np.int64)
    newest, previous = np.empty(count, np.int64), np.empty(count, np.int64)  # each level as a linked list
    levels = 0
    for row in lexsort(F):
        low, high = 0, levels
        while low < high:
            level = (low + high) // 2
            member = newest[level]
            while member >= 0 and not dominates(F, member, row):
                # With two objectives, only the newest member of a level can dominate a later row.
                member = previous[member] if F.shape[1] > 2 else -1
            if member >= 0:
                low = level + 1
            else:
                high = level
        previous[row] = newest[low] if low < levels else -1
        newest[low], rank[row] = row, low
        levels = max(levels, low + 1)
    return rank


@kernel
def constrained_ranks(F: Floats, cv: Floats) -> Ints:
    """Levels under Deb's constrained dominance: the feasible by `ranks`, then the others by violation alone."""
    rank = np.empty(len(F), np.int64)
    order, n_feasible = argsort(cv), 0
    while n_feasible < len(F) and cv[order[n_feasible]] <= 0:
        n_feasible += 1
    feasible_rank, level = ranks(take_rows(F, order[:n_feasible])), -1
    for slot in range(len(F)):
        row = order[slot]
        if slot < n_feasible:
            rank[row] = feasible_rank[slot]
            level = max(level, rank[row])
        else:
            level += slot == 0 or cv[row] > cv[order[slot - 1]]
            rank[row] = level
    return rank


@kernel
def crowding(F: Floats, rank: Ints) -> Floats:
    """NSGA-II's crowding distance within each level: infinite at a level's ends, and 0 for a row without objectives."""
    count = len(F)
    distance, values = np.zeros(count), np.empty(count)
    lowest, highest = np.empty(count), np.empty(count)
    last, before_last = np.empty(count, np.int64), np.empty(count, np.int64)
    for j in range(F.shape[1]):
        for row in range(count):
            values[row], lowest[row], highest[row], last[row], before_last[row] = F[row, j], np.inf, -np.inf, -1, -1
        for row in range(count):
            if values[row] < np.inf:
                lowest[rank[row]] = min(lowest[rank[row]], values[row])
                highest[rank[row]] = max(highest[rank[row]], values[row])
        for row in argsort(values):
            level = rank[row]
            if values[row] == np.inf or highest[level] == lowest[level]:
                continue
            if last[level] < 0:
                distance[row] = np.inf
            elif before_last[level] >= 0:
                distance[last[level]] += (values[row] - values[before_last[level]]) / (highest[level] - lowest[level])
            before_last[level], last[level] = last[level], row
        for level in range(count):
            if last[level] >= 0:
                distance[last[level]] = np.inf
    return distance


@kernel
def crowded_order(F: Floats, rank: Ints) -> Ints:
    """All rows from best to worst by NSGA-II's comparison: lower level first, then larger crowding distance."""
    distance, keys = crowding(F, rank), np.empty(len(F))
    for row in range(len(F)):
        keys[row] = rank[row] + 0.5 / (1.0 + distance[row])
    return argsort(keys)
