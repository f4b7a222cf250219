"""Finds an algorithm by its name. Its module, and with it numba, is imported only when it is needed."""

import dataclasses
import importlib
from collections.abc import Mapping
from typing import Any

from asktell._errors import AskTellError, show, suggest
from asktell.algorithms._base import Algorithm
from asktell.algorithms._catalogue import CATALOGUE
from asktell.algorithms._settings import read_options
from asktell.algorithms.auto._strategy import AutoSettings, choose
from asktell.problem._space import Space

AUTO = "auto"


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
    cls = _load(choose(space, budget).target if name == AUTO else CATALOGUE[name].target)
    known = {field.name for field in dataclasses.fields(cls.settings_type)}
    options = {key: value for key, value in stored.items() if key in known}
    return cls(space, read_options(cls.settings_type, options, cls.defaults(space, budget)), seed)


def explain(name: str, space: Space, budget: int) -> str:
    if name == AUTO:
        return choose(space, budget).reason
    return CATALOGUE[name].summary if name in CATALOGUE else "Unknown to this release of asktell."


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower().replace("iii", "3").replace("ii", "2")))


def _load(target: str) -> type[Algorithm[Any, Any]]:
    module, _, name = target.partition(":")
    cls: type[Algorithm[Any, Any]] = getattr(importlib.import_module(module, __package__), name)
    return cls
