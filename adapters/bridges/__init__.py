"""Bridges to pymoo, Optuna and the gest-api standard. Each imports its library only when it is used."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._gest import StudyGenerator
    from ._optuna import from_optuna, problem_from_optuna, to_optuna
    from ._pymoo import from_pymoo

__all__ = ["StudyGenerator", "from_optuna", "from_pymoo", "problem_from_optuna", "to_optuna"]

_MODULES = {
    "StudyGenerator": "._gest",
    "from_optuna": "._optuna",
    "from_pymoo": "._pymoo",
    "problem_from_optuna": "._optuna",
    "to_optuna": "._optuna",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
