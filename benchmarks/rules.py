"""What it costs to keep designs within rules, beside scipy's SLSQP moving the same designs.

python -m benchmarks.rules
"""

import time

import numpy as np
from scipy import optimize

import asktell as at

VARIABLES, RULES, EQUALITIES = 50, 20, 3
ALONE, BATCH = 50, 500
MOST_MILLISECONDS = 20


def linear_rules(equalities, top=1):
    """Dense random rows, which a random design meets with little to spare."""
    rng = np.random.default_rng(0)
    A = rng.normal(size=(RULES, VARIABLES)).round(2)
    b = top * (A @ rng.random(VARIABLES) + 0.1 * (np.arange(RULES) >= equalities))
    sums = [" + ".join(f"{weight} * x{i}" for i, weight in enumerate(row)) for row in A]
    return A, b, [f"{sums[row]} {'==' if row < equalities else '<='} {b[row]}" for row in range(RULES)]


def problems():
    names = [f"x{i}" for i in range(VARIABLES)]
    mixture, few = f"{' + '.join(names)} == 1", f"count({', '.join(f'{name} > 0' for name in names)}) <= 5"
    cases = {
        f"Real, {RULES} linear rules": (at.Real(0, 1), linear_rules(EQUALITIES)[2]),
        f"Whole, {RULES} linear rules": (at.Integer(0, 20), linear_rules(0, top=20)[2]),
        "A mixture in steps of 0.01": (at.Real(0, 1, step=0.01), [mixture]),
        "A mixture of at most 5": (at.Real(0, 1), [mixture, few]),
    }
    for label, (variable, rules) in cases.items():
        yield label, at.Problem(dict.fromkeys(names, variable), {"f": "min"}, rules=rules)


def milliseconds_each(work, batches):
    start = time.process_time()
    designs = np.vstack([work(batch) for batch in batches])
    return 1000 * (time.process_time() - start) / len(designs), designs


def costs(region, U):
    """Moving a design alone and in a batch, the first draw, and a later one."""
    rng = np.random.default_rng(1)

    def move(batch):
        return region.nearest(batch, rng)[0]

    def draw(count):
        return region.draw(count, rng)

    for work, batches in ((move, U[:ALONE, None]), (move, [U]), (draw, [1]), (draw, [1] * ALONE)):
        cost, designs = milliseconds_each(work, batches)
        if not region.meets(designs).all():
            raise SystemExit("A design broke the rules.")
        yield cost


def by_slsqp(U):
    A, b, _ = linear_rules(EQUALITIES)
    parts = (slice(EQUALITIES), b[:EQUALITIES]), (slice(EQUALITIES, None), -np.inf)
    limits = [optimize.LinearConstraint(A[rows], low, b[rows]) for rows, low in parts]

    def move(u):
        options = {"jac": lambda x: 2 * (x - u), "bounds": optimize.Bounds(0, 1), "constraints": limits}
        return optimize.minimize(lambda x: (x - u) @ (x - u), u, method="SLSQP", **options).x

    return milliseconds_each(move, U)[0]


def main():
    U = np.random.default_rng(2).random((BATCH, VARIABLES))
    rows = {label: list(costs(problem._region, U)) for label, problem in problems()}
    print(
        f"| {VARIABLES} variables | Move one | Move each of {BATCH} | First draw | Later draws |\n|---|---|---|---|---|"
    )
    for label, (alone, batched, first, later) in rows.items():
        print(f"| {label} | {alone:.1f} ms | {batched:.2f} ms | {first / 1000:.1f} s | {later:.0f} ms |")
    alone, _, _, later = next(iter(rows.values()))
    print(f"\nSLSQP takes {by_slsqp(U[:ALONE]) / alone:.1f} times as long to move one design of the first row.")
    if max(alone, later) >= MOST_MILLISECONDS:
        raise SystemExit(f"The target of {MOST_MILLISECONDS} ms a design was missed.")


if __name__ == "__main__":
    main()
