"""`auto` beside its peers, on problems like users' own.

python -m benchmarks.realistic run [--half tuning] [--methods auto] [--budgets 200 2000] [--seeds 3] [--idle]
python -m benchmarks.realistic report [--half tuning] [--sections targets shares]
python -m benchmarks.realistic keep         writes the cached scores of the peers to the data files
python -m benchmarks.realistic calibrate    finds the best front of any problem that has no scale, or of --problems

Tune on the tuning half only. docs/benchmarks/realistic.md gives the method.
"""

import argparse
import itertools
import logging
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.realistic._calibration import calibrate
from benchmarks.realistic._methods import METHODS, RELEASE
from benchmarks.realistic._report import SECTIONS, Report
from benchmarks.realistic._runs import Key, Runs, fingerprint
from benchmarks.realistic._scoring import read_scales, write_scales
from benchmarks.realistic._task import HALVES, tasks_of

BUDGETS = [100, 200, 2000, 20_000]


def _parser():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("action", choices=["run", "report", "keep", "calibrate"])
    add("--half", choices=HALVES, default=HALVES[0])
    add("--problems", nargs="+", metavar="NAME", help="all of the half by default")
    add("--methods", nargs="+", choices=METHODS, default=["auto"], help="a report judges the first")
    add("--budgets", nargs="+", type=int, default=BUDGETS)
    add("--seeds", type=int, help="seeds 1 to this: 3 for a run and all for a report by default")
    add("--idle", action="store_true", help="run with ten idle variables added")
    add("--label", help="names this version of auto in the cache; by default a digest of its source")
    add("--released-python", type=Path, help=f"a Python with release {RELEASE} and the extra bench installed")
    add("--here", action="store_true", help=argparse.SUPPRESS)
    add("--sections", nargs="+", choices=SECTIONS, default=SECTIONS)
    add("--with-auto", action="store_true", help="keep the scores of auto too")
    return parser


def _run_released(arguments, names):
    """Runs a copy of the benchmarks elsewhere, because here this checkout's asktell would be imported."""
    command = [arguments.released_python.absolute(), "-m", __package__, "run", "--here", "--methods", RELEASE]
    command += ["--half", arguments.half, "--problems", *names, "--budgets", *arguments.budgets]
    command += ["--seeds", arguments.seeds or 3, *["--idle"] * arguments.idle]
    with tempfile.TemporaryDirectory() as elsewhere:
        shutil.copytree(Path(__file__).parents[1], Path(elsewhere, "benchmarks"))
        subprocess.run(list(map(str, command)), cwd=elsewhere, check=True)


def run(arguments, runs, tasks):
    """Seed by seed, so that an interrupted benchmark has covered the problems evenly."""
    methods = [method for method in arguments.methods if method != RELEASE or arguments.here]
    if methods != arguments.methods:
        _run_released(arguments, tasks)
    chosen = [task.with_idle_variables() if arguments.idle else task for task in tasks.values()]
    seeds = range(1, (arguments.seeds or 3) + 1)
    for seed, budget, method, task in itertools.product(seeds, arguments.budgets, methods, chosen):
        key = Key(method, task.name, budget, seed)
        if key not in runs.figures and METHODS[method].suits(task, budget):
            runs.make(key, task)
            figures = runs.figures[key]
            share = runs.scale(task.name).share(figures["value"], task.decades)
            print(f"{method} {task.name} {budget} seed {seed}: {share:.3f} in {figures['seconds']} s", file=sys.stderr)


def main():
    parser = _parser()
    arguments = parser.parse_args()
    logging.getLogger("asktell").setLevel(logging.ERROR)
    tasks = tasks_of(arguments.half)
    if unknown := set(arguments.problems or ()) - tasks.keys():
        parser.error(f"the {arguments.half} half has no {', '.join(sorted(unknown))}. It has {', '.join(tasks)}.")
    tasks = {name: task for name, task in tasks.items() if name in (arguments.problems or tasks)}
    if arguments.action == "calibrate":
        scales = read_scales(arguments.half)
        for name in arguments.problems or [name for name in tasks if name not in scales]:
            scales[name] = calibrate(tasks[name], scales.get(name))
            write_scales(arguments.half, scales)
        return
    runs = Runs(arguments.half, arguments.label or fingerprint())
    if arguments.action == "run":
        if RELEASE in arguments.methods and not (arguments.released_python or arguments.here):
            parser.error(f"to run {RELEASE}, give --released-python")
        run(arguments, runs, tasks)
    elif arguments.action == "keep":
        runs.keep(with_auto=arguments.with_auto)
    else:
        report = Report(runs, tasks, arguments.budgets, arguments.seeds, arguments.methods[0])
        for section in arguments.sections:
            getattr(report, section)()


if __name__ == "__main__":
    main()
