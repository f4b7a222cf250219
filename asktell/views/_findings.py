"""What a study has found at one moment: the design to lead with, the baseline, and which models to trust."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from asktell._errors import AskTellError, StorageError
from asktell.analysis._convergence import knee
from asktell.insight._assessment import row_of
from asktell.insight._insight import Insight
from asktell.ledger._ledger import Ledger

if TYPE_CHECKING:
    from asktell.insight.models._model import Model

CHOSEN, RECOMMENDED, BASELINE = "Chosen", "Recommended", "Baseline"
_MATTERS = 0.05


class Findings:
    """A design is given by the row of the overview that stands for it."""

    def __init__(self, ledger: Ledger, insight: Insight) -> None:
        self.insight, self.marks = insight, ledger.marks()
        self.overview = overview = ledger.overview()
        self.problem = overview.problem
        self.marked = {label: row_of(overview, it) for label, it in self.marks.items() if it in overview.rows.ids}
        """Without the marks on trials that have no result."""
        self.baseline, self.lead = self.marked.get("baseline"), self.marked.get("chosen")
        self.is_chosen, self.at_knee = self.lead is not None, False
        if self.lead is None and len(overview.best):
            place, self.at_knee = knee(overview.minimised[overview.best])
            self.lead = int(overview.best[place])

    def id_of(self, row: int) -> int:
        return int(self.overview.rows.ids[row])

    @property
    def starred(self) -> dict[str, int]:
        """The designs that every figure marks."""
        rows = {BASELINE: self.baseline, CHOSEN if self.is_chosen else RECOMMENDED: self.lead}
        return {label: row for label, row in rows.items() if row is not None}

    @property
    def centre(self) -> int:
        """The design that the models' curves run through. There must be results."""
        return self.lead if self.lead is not None else int(np.append(self.overview.nearest, 0)[0])

    @cached_property
    def model(self) -> "Model | str":
        """Or else the sentence that says why there is none."""
        if not len(self.overview.rows.ids):
            return "There are no results to learn from yet."
        try:
            return self.insight.model()
        except StorageError:
            raise
        except AskTellError as error:
            return str(error)

    @cached_property
    def shares(self) -> dict[str, dict[str, float]]:
        """The importances, largest first, of only the outputs whose model can be relied on."""
        if isinstance(self.model, str):
            return {}
        return {
            output: dict(sorted(shares.items(), key=lambda it: -it[1]))
            for output, shares in self.insight.importance(fresh=False).shares.items()
            if output not in self.model.warnings and any(shares.values())
        }

    def drivers(self, output: str, most: int) -> list[str]:
        """The variables that matter most to it."""
        ranked = list(self.shares[output].items())[:most]
        return [name for name, share in ranked if share >= min(_MATTERS, ranked[0][1] / 2)]
