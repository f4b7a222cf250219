"""Optimal software product selection: which features of a product line go into the product."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from asktell import _checks, _limits
from asktell._errors import AskTellError, show, suggest
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._constraints import AtMost
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice

from .._simulator import Simulator, as_path
from . import _attributes
from ._attributes import Attributes
from ._feature_model import FeatureModel

_MEASURES = ("left_out", "untried", "defects", "cost")


class ProductSelection(Simulator):
    """Chooses the features of a software product. Each feature that the rules leave open is `False` or `True`.

    Features that are in every product or in none are not searched, but count in the four measures. `product(params)`
    gives the names of a design's features.

    Args:
        model: The feature model, as a DIMACS file.
        attributes: A CSV or xlsx file, or `{"wifi": {"cost": 4, "used_before": True, "defects": 2}, ...}`.
        seed: Without `attributes` they are drawn from this seed: a cost from 5 to 15, an even chance of earlier use,
            and 0 to 10 defects.
        objectives: The measures to minimise, of `left_out`, `untried`, `defects` and `cost`.
        max_left_out: Adds the constraint `total_left_out`, on the features that are not in the product.
        max_untried: Adds `total_untried`, on the chosen features that were not used before.
        max_defects: Adds `total_defects`, on the known defects of chosen features that were used before.
        max_cost: Adds `total_cost`, on the cost of the chosen features.
    """

    def __init__(
        self,
        *,
        model: str | Path,
        attributes: str | Path | Mapping[str, Mapping[str, Any]] | None = None,
        seed: int = 0,
        objectives: Sequence[str] = _MEASURES,
        max_left_out: float | None = None,
        max_untried: float | None = None,
        max_defects: float | None = None,
        max_cost: float | None = None,
    ) -> None:
        self._objectives = _objectives(objectives)
        limits = zip(_MEASURES, (max_left_out, max_untried, max_defects, max_cost), strict=True)
        self._limits = {name: _checks.finite(limit, f"max_{name}") for name, limit in limits if limit is not None}
        self._model = FeatureModel(as_path(model, "model"))
        if not self._model.free:
            raise AskTellError(f"The rules in {model} allow one product only, so there is nothing to choose.")
        self._names = _distinct(self._model.names)
        self._always = {name for number, name in enumerate(self._names, start=1) if number in self._model.forced}
        self.problem = Problem(
            variables=dict.fromkeys((self._names[number - 1] for number in self._model.free), Choice([False, True])),
            objectives=dict.fromkeys(self._objectives, "min"),
            constraints={f"total_{name}": AtMost(limit) for name, limit in self._limits.items()},
        )
        self._attributes = self._read_attributes(attributes, _checks.whole(seed, "seed", 0))

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        repaired = self._repair(params)
        chosen = [self._attributes[name] for name in self._selected(repaired)]
        measures = {
            "left_out": len(self._names) - len(chosen),
            "untried": sum(not feature.used_before for feature in chosen),
            "defects": math.fsum(feature.defects for feature in chosen if feature.used_before),
            "cost": math.fsum(feature.cost for feature in chosen),
        }
        F, G = ([float(measures[name]) for name in names] for names in (self._objectives, self._limits))
        return Outcome(F, G, actual=repaired)

    def product(self, params: Mapping[str, Any]) -> list[str]:
        """The features of a design's product after repair, with those that every product has."""
        return self._selected(self._repair(params))

    def _repair(self, params: Mapping[str, Any]) -> dict[str, bool]:
        wishes = [bool(position) for position in self.problem._designs.from_params(params)]
        return dict(zip(self.problem.variables, self._model.repair(wishes), strict=True))

    def _selected(self, repaired: dict[str, bool]) -> list[str]:
        return [name for name in self._names if name in self._always or repaired.get(name)]

    def _read_attributes(self, source: Any, seed: int) -> dict[str, Attributes]:
        if source is None:
            return _attributes.drawn(self._names, seed)
        source = source if isinstance(source, Mapping) else as_path(source, "attributes")
        attributes = _attributes.given(source, self._names)
        if missing := [name for name in (*sorted(self._always), *self.problem.variables) if name not in attributes]:
            raise AskTellError(f"The attributes lack {show(missing)}. Give every feature that a product can have.")
        return attributes


def _objectives(names: Sequence[str]) -> list[str]:
    if isinstance(names, str) or not isinstance(names, Sequence):
        raise AskTellError(f'objectives must be a list such as ["left_out", "cost"], not {show(names)}.')
    for name in names:
        if name not in _MEASURES:
            raise AskTellError(f"There is no objective {show(name)}. {suggest(name, _MEASURES)}")
    return list(dict.fromkeys(names))


def _distinct(names: list[str]) -> list[str]:
    """The names, with the feature's number added to one that is taken."""
    taken = {*_MEASURES, *(f"total_{name}" for name in _MEASURES)}
    distinct = []
    for number, name in enumerate(names, start=1):
        name = name[: _limits.NAME_CHARACTERS - 20]
        while name in taken:
            name += f"_{number}"
        taken.add(name)
        distinct.append(name)
    return distinct
