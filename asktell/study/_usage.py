"""The right calls that a wrong call of a study is answered with."""

from itertools import islice
from typing import Any

from asktell._usage import called_like
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem

NEW_STUDY = 'at.Study(at.Problem(variables, objectives), "beam.db", budget=50)'

_NAMES_SHOWN = 8
# What other libraries call these.
_INSTEAD = {
    "best best_params best_trial best_trials best_value pareto pareto_front": (
        "study.front() gives the best trade-offs, and study.recommend() one design."
    ),
    "run minimize maximize solve": "study.optimize(evaluate) runs the loop.",
    "trials get_trials trials_dataframe to_pandas": "study.results() gives the results, and has to_pandas().",
    "suggest get_next_trial get_next_trials": "study.ask() gives the next design.",
    "observe register complete_trial add_trial": "study.tell(trial, outputs) stores a result.",
    "save": 'A study with a file, as in at.Study(problem, "beam.db", budget=50), stores each result at once.',
}


def right_tell(problem: Problem) -> str:
    outputs = problem._outputs
    names = [*outputs.told_objectives, *outputs.told_constraints]
    pairs = (f"{name!r}: {True if isinstance(problem.constraints.get(name), PassFail) else 1.0}" for name in names)
    more = ", ..." if len(names) > _NAMES_SHOWN else ""
    return f"study.tell(trial, {{{', '.join(islice(pairs, _NAMES_SHOWN))}{more}}})"


def no_attribute(study: Any, name: str) -> AttributeError:
    advice = "".join(f". {words}" for names, words in _INSTEAD.items() if name in names.split())
    return AttributeError(f"{type(study).__name__!r} object has no attribute {name!r}{advice}")


with_right_calls = called_like(
    NEW_STUDY,
    ask="study.ask() for one trial, or study.ask(5) for a batch",
    tell=lambda study: right_tell(study.problem),
    optimize="study.optimize(evaluate, workers=1). It runs to the budget, as in at.Study(problem, budget=50).",
    enqueue='study.enqueue({"width": 2.0, "height": 8.0}, times=1)',
    fail='study.fail(trial, "no licence", retry=True)',
    retract="study.retract(trial)",
    extend="study.extend(100), with the new total",
    switch='study.switch("nsga2", {"population": 50})',
    revise='study.revise(problem, fill={"new_variable": 1.0})',
    front="study.front(size=5)",
    predict='study.predict({"width": 2.0, "height": 8.0})',
    recommend='study.recommend(weights={"mass": 2}, limits={"cost": at.AtMost(3)})',
    robustness='study.robustness(design, {"width": 0.1})',
    mark='study.mark(7, "chosen")',
)
