"""The methods by name, and one measured run of any of them."""

import contextlib
import inspect
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import asktell as at
from benchmarks.realistic import _peers
from benchmarks.realistic._judge import BudgetSpent, Judge

RELEASE = "e0c85f0"
FIRST = 200
_WARM_UP = 60


def _auto(options, judge, seed, stop=None):
    """One ask and one tell at a time, as with a slow simulator. Gives the study."""
    study = at.Study(judge.task.problem, budget=judge.budget, seed=seed, options=options)
    while judge.count != stop and (trial := study.ask()):
        told = judge(trial.x)
        if told.crashed:
            study.fail(trial, "crashed", retry=False)
        elif told.G is None:
            study.tell(trial, told.F, feasible=told.passed)
        else:
            study.tell(trial, told.F, told.G)
    return study


def _is_complete(task):
    return task.feedback != "verdict alone"


class Method(NamedTuple):
    title: str
    search: Callable
    suits: Callable = lambda task, budget: True


OWN = {
    "auto": Method("`auto`", partial(_auto, None)),
    "auto-low": Method("`auto`, low effort", partial(_auto, {"effort": "low"})),
    "auto-high": Method("`auto`, high effort", partial(_auto, {"effort": "high"})),
}
PEERS = {
    RELEASE: Method(RELEASE, partial(_auto, None)),
    "random": Method("Random", _peers.random_search),
    "nsga2": Method("NSGA-II", partial(_peers.pymoo, "nsga2")),
    "gde3": Method("GDE3", partial(_peers.pymoo, "gde3")),
    "cma": Method("CMA-ES", _peers.cma_es, lambda task, budget: task.n_objectives == 1),
    "como": Method(
        "COMO-CMA-ES",
        _peers.como_cma_es,
        lambda task, budget: task.n_objectives == 2 and not task.n_inequalities and budget >= 2000,
    ),
    "tpe": Method("TPE", partial(_peers.optuna_sampler, "tpe")),
    "gp": Method("Optuna GP", partial(_peers.optuna_sampler, "gp"), lambda task, budget: _is_complete(task)),
    "qlognehvi": Method(
        "qLogNEHVI", _peers.qlognehvi, lambda task, budget: task.n_objectives > 1 and _is_complete(task)
    ),
}
METHODS = OWN | PEERS
_warm = set()


def _warm_up(method, task, scale, budget):
    """Keeps imports and compiling out of the time of a process's first run."""
    if (method, budget) in _warm or method in ("gp", "qlognehvi"):
        return
    _warm.add((method, budget))
    if method in OWN or method == RELEASE:
        METHODS[method].search(Judge(task, budget, 0, scale.spread), 0, stop=_WARM_UP)
    else:
        with contextlib.suppress(BudgetSpent):
            METHODS[method].search(Judge(task, 10 * _WARM_UP if method == "como" else 20, 1, scale.spread), 1)


def measure(method, task, scale, budget, seed):
    """The true `value` of the designs that the method reports, and its own CPU `seconds`.

    `first` is the value after 200 results. With noise, `evaluated` is that of every design tried.
    """
    judge, study = Judge(task, budget, seed, scale.spread), None
    with warnings.catch_warnings():
        if method not in OWN:
            warnings.simplefilter("ignore")
        _warm_up(method, task, scale, budget)
        start = time.process_time()
        with contextlib.suppress(BudgetSpent):
            study = METHODS[method].search(judge, seed)
        seconds = time.process_time() - start - judge.seconds
    reported = judge.true_F[judge.front_rows()]
    if task.noise and study is not None and "estimated" in inspect.signature(study.front).parameters:
        reported = [task.simulate(x)[0] for x in study.front(estimated=True).X]
    return {
        "value": scale.value(reported),
        "first": scale.value(judge.true_F[judge.front_rows(FIRST)]) if budget > FIRST else None,
        "evaluated": scale.value(judge.true_F[judge.passed]) if task.noise else None,
        "seconds": round(seconds, 3),
    }
