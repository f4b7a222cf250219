"""Finds an algorithm by its name. Its module, and with it numba, is imported only when it is needed."""

import dataclasses
import importlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from asktell._errors import AskTellError, show, suggest
from asktell.algorithms._base import Algorithm
from asktell.algorithms._settings import read_options
from asktell.algorithms.auto._settings import AutoSettings
from asktell.problem._space import Space

AUTO = "auto"


class Entry(NamedTuple):
    target: str
    """`module:class`."""
    summary: str


CATALOGUE = {
    "auto": Entry(".auto._algorithm:Auto", "Gaussian-process models, evolution and CMA-ES compete for the trials."),
    "ctaea": Entry(
        ".papers._ctaea:CTAEA", "C-TAEA: one archive heeds the constraints while a second explores past them."
    ),
    "cic-moead": Entry(
        ".papers.cic_moead._algorithm:CICMOEAD", "CIC-MOEA/D: ignores the constraints at first, then puts them first."
    ),
    "moead-acdp": Entry(
        ".papers._moead_acdp:MOEADACDP", "MOEA/D-ACDP: compares violations only within a growing angle."
    ),
    "pps-m2m": Entry(
        ".papers._pps_m2m:PPSM2M", "PPS-M2M: sub-populations push past the constraints and are pulled back."
    ),
    "eadmm-nsga2": Entry(".papers.eadmm._algorithm:EADMMNSGA2", "EADMM, for pass/fail constraints, on NSGA-II."),
    "eadmm-ibea": Entry(".papers.eadmm._algorithm:EADMMIBEA", "EADMM, for pass/fail constraints, on IBEA."),
    "eadmm-moead": Entry(".papers.eadmm._algorithm:EADMMMOEAD", "EADMM, for pass/fail constraints, on MOEA/D."),
    "ibea": Entry(".baselines._ibea:IBEA", "IBEA with the additive epsilon indicator; the smaller violation wins."),
    "nsga2": Entry(".baselines._nsga2:NSGA2", "NSGA-II with constrained dominance."),
    "nsga3": Entry(".baselines._nsga3:NSGA3", "NSGA-III with constrained dominance."),
    "moead-cdp": Entry(".baselines._constrained_moead:MOEADCDP", "MOEA/D with constrained dominance."),
    "moead-epsilon": Entry(".baselines._constrained_moead:MOEADEpsilon", "MOEA/D that excuses a shrinking violation."),
    "moead-sr": Entry(".baselines._constrained_moead:MOEADSR", "MOEA/D that now and then ignores the constraints."),
    "cmoead": Entry(
        ".baselines._constrained_moead:CMOEAD", "C-MOEA/D: excuses a violation that follows the population's."
    ),
    "pps-moead": Entry(".baselines._constrained_moead:PPSMOEAD", "MOEA/D with push and pull search."),
    "m2m": Entry(".baselines._m2m:M2M", "M2M: sub-populations by direction, with constrained dominance."),
    "random": Entry(".baselines._random_search:RandomSearch", "Uniform random designs."),
}
_EFFORTLESS = Entry(
    ".auto.coevolution._algorithm:Coevolution", "Three populations evolve without models, as effort is low."
)


def names() -> list[str]:
    """The names that `Study` takes as `algorithm`."""
    return list(CATALOGUE)


def canonical(name: object) -> str:
    """The registered spelling of `name`, which may differ in case and punctuation ("MOEA/D-ACDP")."""
    for known in CATALOGUE:
        if isinstance(name, str) and _key(known) == _key(name):
            return known
    raise AskTellError(f"There is no algorithm {show(name)}. {suggest(name, CATALOGUE)}")


def resolve(name: str, options: Mapping[str, Any] | None, space: Space, budget: int) -> dict[str, Any]:
    """The options as they are stored: checked, and with their defaults filled in."""
    if options is not None and not isinstance(options, Mapping):
        raise AskTellError(f"options must be a dict such as {{'population': 50}}, not {show(options)}.")
    if name == AUTO:
        return dataclasses.asdict(read_options(AutoSettings, options or {}, {}))
    cls = _load(CATALOGUE[name].target)
    settings = read_options(cls.settings_type, options or {}, cls.defaults(space, budget))
    cls(space, settings, 0)  # it refuses here if it cannot serve the problem
    return dataclasses.asdict(settings)


def create(name: str, stored: Mapping[str, Any], space: Space, budget: int, seed: int) -> Algorithm[Any, Any]:
    """The algorithm of a stored study. Options added or dropped since it was stored are no obstacle."""
    if name not in CATALOGUE:
        raise AskTellError(
            f"The study uses the algorithm {show(name)}, which this release of asktell lacks. "
            "Upgrade asktell, or go on with another algorithm by switch()."
        )
    cls = _load(_EFFORTLESS.target if _is_effortless(name, stored) else CATALOGUE[name].target)
    if name == AUTO:
        stored = {**stored, "start": stored.get("population")}
    known = {field.name for field in dataclasses.fields(cls.settings_type)}
    options = {key: value for key, value in stored.items() if key in known}
    return cls(space, read_options(cls.settings_type, options, cls.defaults(space, budget)), seed)


def explain(name: str, options: Mapping[str, Any]) -> str:
    if _is_effortless(name, options):
        return _EFFORTLESS.summary
    return CATALOGUE[name].summary if name in CATALOGUE else "Unknown to this release of asktell."


def _is_effortless(name: str, options: Mapping[str, Any]) -> bool:
    return name == AUTO and options.get("effort") == "low"


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower().replace("iii", "3").replace("ii", "2")))


def _load(target: str) -> type[Algorithm[Any, Any]]:
    module, _, name = target.partition(":")
    cls: type[Algorithm[Any, Any]] = getattr(importlib.import_module(module, __package__), name)
    return cls
