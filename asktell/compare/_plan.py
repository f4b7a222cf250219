"""Reads what `asktell compare` is to run, and refuses a mistake before any run starts."""

import fnmatch
import json
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asktell._errors import AskTellError, show
from asktell.adapters import _registry as simulators
from asktell.algorithms import _registry as algorithms
from asktell.ledger._settings import checked_budget
from asktell.problem._problem import Problem
from asktell.study_file._reading import load_study_file
from asktell.study_file._simulator_record import record_of

_NEXT_OPTION = re.compile(r",(?=\s*[\w-]+\s*=)")  # not the commas inside a list


@dataclass(frozen=True)
class Entrant:
    label: str
    algorithm: str
    options: dict[str, Any]


@dataclass(frozen=True)
class Subject:
    label: str
    problem: Problem
    simulator: Callable[..., Any]
    budget: int
    identity: dict[str, Any]
    """What the simulator's results depend on, as far as can be seen from outside."""
    timeout: float | None = None
    retries: int | None = None

    def options_of(self, entrant: Entrant) -> dict[str, Any]:
        """With their defaults filled in."""
        try:
            return algorithms.resolve(entrant.algorithm, entrant.options, self.problem._space, self.budget)
        except AskTellError as error:
            raise AskTellError(f"{entrant.label} on {self.label}: {error}") from None


@dataclass(frozen=True)
class Plan:
    entrants: list[Entrant]
    subjects: list[Subject]
    seeds: int


@contextmanager
def read_plan(
    algorithm_texts: list[str], option_texts: list[str], problem_texts: list[str], budget: int | None, seeds: int
) -> Iterator[Plan]:
    """The plan, whose simulators are closed at the end of the block."""
    common = {key: value for text in option_texts for key, value in _options(text).items()}
    entrants = [_entrant(text, common) for text in algorithm_texts]
    _check_distinct([entrant.label for entrant in entrants], "algorithm")
    with ExitStack() as stack:
        subjects = []
        for text in problem_texts:
            for subject in [_from_file(text, budget)] if text.lower().endswith(".toml") else _built_in(text, budget):
                stack.callback(getattr(subject.simulator, "close", lambda: None))
                subjects.append(subject)
        _check_distinct([subject.label for subject in subjects], "problem")
        yield Plan(entrants, subjects, seeds)


def _entrant(text: str, common: Mapping[str, Any]) -> Entrant:
    name, options = _split(text, "-a")
    name = algorithms.canonical(name)
    return Entrant(_label(name, options), name, {**common, **options})


def _built_in(text: str, budget: int | None) -> Iterator[Subject]:
    pattern, options = _split(text, "-p")
    known = {simulators.key_of(name): name for name in simulators.names()}
    names = [known[key] for key in fnmatch.filter(known, simulators.key_of(pattern))]
    if "name" in options:
        raise AskTellError(f"The problem {show(pattern)} has no option 'name'.")
    for name in names or [pattern]:  # the registry explains an unknown name
        simulator = simulators.load(name, **options)
        if budget is None:
            raise AskTellError("Say how many evaluations each run may use, such as --budget 10000.")
        identity = record_of({"name": name, **options}, Path())
        yield Subject(_label(name, options), simulator.problem, simulator, checked_budget(budget), identity)


def _from_file(text: str, budget: int | None) -> Subject:
    file = load_study_file(text)
    if file.simulator is None:
        raise AskTellError(f"{text} has no [simulator], and a comparison needs one. Add it.")
    if (budget := file._settings.get("budget") if budget is None else budget) is None:
        raise AskTellError(f"{text} has no budget. Say how many evaluations each run may use, such as --budget 500.")
    identity = record_of(file._simulator_table, file.path.parent)
    identity["simulator's timeout"] = file._simulator_table.get("timeout")  # it decides which runs have failures
    limits = file.timeout, file._settings.get("retries")
    return Subject(file.path.name, file.problem, file.simulator, checked_budget(budget), identity, *limits)


def _split(text: str, flag: str) -> tuple[str, dict[str, Any]]:
    name, colon, options = text.partition(":")
    if "," in name:
        raise AskTellError(f"{show(text)} holds several names. Put {flag} before each of them.")
    return name.strip(), _options(options) if colon else {}


def _options(text: str) -> dict[str, Any]:
    options = {}
    for pair in _NEXT_OPTION.split(text):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not key or not equals or not value:
            raise AskTellError(f"{show(pair)} is not an option. Write KEY=VALUE, as in population=50 or m=5,r=0.5.")
        options[key] = _value(value)
    return options


def _value(text: str) -> Any:
    """A number, true, false or a list as in a study file; anything else is text."""
    try:
        return tomllib.loads(f"value = {text.lower() if text in ('True', 'False') else text}")["value"]
    except (ValueError, RecursionError):
        return text


def _label(name: str, options: Mapping[str, Any]) -> str:
    """The same for any spelling of the same choice."""
    pairs = [
        f"{key}={value if isinstance(value, str) else json.dumps(value, separators=(',', ':'), default=str)}"
        for key, value in sorted(options.items())
    ]
    return f"{name}:{','.join(pairs)}" if pairs else name


def _check_distinct(labels: list[str], what: str) -> None:
    for position, label in enumerate(labels):
        if label in labels[:position]:
            raise AskTellError(
                f"The {what} {show(label)} is given twice. Leave one out, or give its file another name."
            )
