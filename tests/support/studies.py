"""Small problems, and loops that drive a study through them."""

import moocore
import numpy as np

import asktell as at

BOX = at.Problem.box([0] * 4, [1] * 4, n_constraints=1)
MIXED = at.Problem(
    variables={
        "height": at.Real(10, 80),
        "rate": at.Real(1e-6, 1, log=True),
        "gap": at.Real(0.1, 0.9, step=0.1),
        "bolts": at.Integer(2, 12),
        "pipe": at.Ordinal([100, 125.5, 150]),
        "size": at.Ordinal(["S", "M", "L"]),
        "code": at.Choice(["007", 7, True, 1, "é", None, 2.5]),
    },
    objectives={"mass": "min", "stiffness": "max"},
    constraints={"stress": at.AtMost(16), "stable": at.PassFail()},
)


def box(X):
    """A convex front at x1.. = 0.3, whose end with x0 under 0.1 is infeasible."""
    X = np.atleast_2d(X)
    distance = ((X[:, 1:] - 0.3) ** 2).sum(axis=1)
    return np.column_stack([X[:, 0] + distance, 1 - np.sqrt(np.abs(X[:, 0])) + distance]), 0.1 - X[:, :1]


def mixed(X):
    height, rate, gap, bolts, pipe, size, code = np.atleast_2d(X).T
    F = np.column_stack([height * gap + bolts + pipe / 50 + code, height + size - np.log10(rate) ** 2 / 10])
    G = np.column_stack([(400 / height).astype(object), (bolts > 3).astype(object)])
    return F, G


def run(study, simulate=box, *, size=10, count=None):
    """Ask and tell in batches, for `count` trials or to the end. Returns the designs that were handed out."""
    designs, left = [np.empty((0, len(study.problem.variables)))], study.budget if count is None else count
    while batch := study.ask(min(size, left)):
        study.tell(batch, *simulate(batch.X))
        designs.append(batch.X)
        left -= len(batch)
    return np.concatenate(designs)


def box_score(results):
    """The hypervolume of designs under `box`, whatever the study was told about them."""
    F, G = box(results.X)
    return moocore.hypervolume(F[G[:, 0] <= 0], ref=[1.2, 1.2])


def assert_same_results(ours, theirs):
    for column in ("ids", "X", "suggested", "F", "feasible"):
        np.testing.assert_array_equal(getattr(ours, column), getattr(theirs, column))
    assert repr(ours.G.tolist()) == repr(theirs.G.tolist())
    assert ours.notes == theirs.notes
