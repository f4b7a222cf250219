"""Outputs that are computed from variables and from other outputs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.problem._designs import Designs
from asktell.problem._outputs import Outputs
from asktell.problem.expressions._reading import read_formulas
from asktell.problem.expressions._scope import Scope, as_numbers


class Formulas:
    """The columns of `scope` are the variables, the objectives, the constraints and the records."""

    def __init__(self, scope: Scope, texts: Mapping[str, str], records: Sequence[str]) -> None:
        self._scope = scope
        self._terms = read_formulas(scope, texts)
        self.names = list(self._terms)
        names, first_output = list(scope.columns), len(scope.variables)
        self._outputs_read = {
            name: sorted(column for column in term.reads if column >= first_output)
            for name, term in self._terms.items()
        }
        self.needs: dict[str, set[str]] = {}
        """For each formula, the told outputs and records that it rests on, directly or through other formulas."""
        for name, columns in self._outputs_read.items():
            self.needs[name] = {told for c in columns for told in self.needs.get(names[c], [names[c]])}
        self.records = [record for record in records if any(record in told for told in self.needs.values())]

    def __bool__(self) -> bool:
        return bool(self._terms)

    def computed(
        self, X: Floats, F: Floats, G: Floats, records: Sequence[Mapping[str, Any] | None] | None = None
    ) -> tuple[Floats, Floats]:
        """`F` and `G` with each formula's column filled: NaN where it has no value, or an input is not known."""
        if not self._terms:
            return F, G
        columns = self._scope.columns
        ends = np.cumsum([X.shape[1], F.shape[1], G.shape[1]])
        V = np.hstack([self._scope.values(X), F, G, np.full((len(X), len(columns) - ends[-1]), np.nan)])
        for record in self.records if records is not None else ():
            V[:, columns[record]] = as_numbers((row or {}).get(record) for row in records or ())
        with np.errstate(all="ignore"):
            for name, term in self._terms.items():
                value = term(V)
                known = np.isfinite(value) & ~np.isnan(V[:, self._outputs_read[name]]).any(axis=1)
                V[:, columns[name]] = np.where(known, value, np.nan)
        return V[:, ends[0] : ends[1]].copy(), V[:, ends[1] : ends[2]].copy()


class Known:
    """The objectives and margins whose formulas use variables alone, so that the search needs no model of them."""

    def __init__(self, designs: Designs, outputs: Outputs, formulas: Formulas) -> None:
        self._designs, self._outputs, self._formulas = designs, outputs, formulas
        exact = {name for name, told in formulas.needs.items() if not told}
        self.objectives: Bools = np.array([name in exact for name in outputs.objective_names], bool)
        self.margins: Bools = np.array([name in exact for name in outputs.margin_names], bool)

    def __bool__(self) -> bool:
        return bool(self.objectives.any() or self.margins.any())

    def __call__(self, U: Floats) -> tuple[Floats, Floats]:
        """The signed objectives and all margins of these designs, with NaN for those that must be measured."""
        outputs = self._outputs
        F, G = (np.full((len(U), len(names)), np.nan) for names in (outputs.objective_names, outputs.constraint_names))
        F, G = self._formulas.computed(self._designs.from_unit(U), F, G)
        return outputs.signed(F), outputs.all_margins(F, G)
