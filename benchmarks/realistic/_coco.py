"""Problems from COCO's suites, as they are or with a region that passes or crashes."""

import contextlib
import math
import re
import tempfile
from dataclasses import replace

import cocoex
import numpy as np
from scipy.stats import norm, special_ortho_group

import asktell as at
from benchmarks.realistic._task import Crash, Task

_BOUND = 5.0  # the optima lie within 4, though the bi-objective suites allow 100


def _optima(problem):
    if problem.number_of_objectives == 2:
        parts = re.findall(r"bbob_f(\d+)_i(\d+)", problem.name)
        return [cocoex.BareProblem("bbob", int(f), problem.dimension, int(i)).best_parameter() for f, i in parts]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # COCO gives it away only in a file
        problem._best_parameter("print")
        return [np.loadtxt("._bbob_problem_best_parameter.txt")]


def coco(name, suite, *, function, dimension, instance, **traits):
    selection = cocoex.Suite(suite, f"instances:{instance}", f"dimensions:{dimension} function_indices:{function}")
    problem = selection.get_problem(0)
    variables = {f"x{i}": at.Real(-_BOUND, _BOUND) for i in range(dimension)}
    for i in range(problem.number_of_integer_variables):
        variables[f"x{i}"] = at.Integer(int(problem.lower_bounds[i]), int(problem.upper_bounds[i]))

    def simulate(x, _suite=selection):  # the problem's memory is freed with its suite
        return np.atleast_1d(problem(x)), problem.constraint(x) if problem.number_of_constraints else ()

    return Task(
        name=name,
        source=f"COCO {suite} f{function}, instance {instance}",
        variables=variables,
        simulate=simulate,
        n_objectives=problem.number_of_objectives,
        n_inequalities=problem.number_of_constraints,
        optima=lambda: _optima(problem),
        **traits,
    )


def on_an_island(task, *, share, seed):
    """Only a tilted ellipsoid passes, which fills `share` of the box and holds neither its centre nor a bound."""
    size, generator = len(task.variables), np.random.default_rng(seed)
    ball = math.pi ** (size / 2) / math.gamma(size / 2 + 1)
    radii = 2 * _BOUND * (share / ball) ** (1 / size) * np.geomspace(0.75, 1 / 0.75, size)
    axes = special_ortho_group.rvs(size, random_state=generator) * radii
    centre = generator.choice([-0.85, 0.85], size) * (_BOUND - np.linalg.norm(axes, axis=1))
    to_ball = np.linalg.inv(axes)

    def simulate(x):
        offset = to_ball @ (x - centre)
        return task.simulate(x)[0], [offset @ offset - 1]

    return replace(task, simulate=simulate, n_inequalities=1, feedback="verdict alone", optima=lambda: [centre])


def with_crashes(task, *, share):
    """The simulator crashes on about `share` of the box, beyond a plane that cuts off one end of the front."""
    first, second = task.optima()
    normal = (first - second) / np.linalg.norm(first - second)
    edge = norm.isf(share) * _BOUND / math.sqrt(3)

    def simulate(x):
        if normal @ x > edge:
            raise Crash
        return task.simulate(x)

    last = second + (first - second) * 0.999 * (edge - normal @ second) / (normal @ (first - second))
    return replace(task, simulate=simulate, optima=lambda: [last, second])


def on_log_scales(task):
    """Counts each objective in powers of ten above its optimum, or ill-conditioning would not show in a hypervolume."""
    least = np.diag([task.simulate(x)[0] for x in task.optima()])
    return replace(task, simulate=lambda x: (np.log10(1 + task.simulate(x)[0] - least), ()))
