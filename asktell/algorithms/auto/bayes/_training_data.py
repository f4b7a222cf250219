"""Turns results into what each model is fitted to, setting aside the values that would mislead it."""

from dataclasses import dataclass, replace

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.algorithms.auto._archive import Archive, Columns

_LEAP = 1e3


@dataclass(frozen=True)
class TrainingData:
    """One row for each result, with NaN wherever a model is to leave that result out."""

    U: Floats
    F: Floats
    constraints: Floats
    """As in the archive, with a last column for failures that none of the others explains."""
    violated: Bools
    pass_fail: Bools
    tolerances: Floats
    """NaN, but for the columns that are equalities."""
    passed: Bools
    """Whether nothing that is known of the design speaks against it."""
    eligible: Bools
    bases: Floats | None = None
    """Those of a `Metric`, if the objectives are to be modelled in it."""
    blind: bool = False
    """Whether some constraints are left out, since no design has met them."""

    @classmethod
    def of(cls, results: Archive, columns: Columns, bases: Floats | None = None) -> "TrainingData":
        F, values, passed = results.signed.copy(), results.constraints.copy(), ~results.rejected
        for y in F.T:
            known = y[~results.rejected & ~np.isnan(y)]
            centre = np.sort(known)[len(known) // 2] if len(known) else 0.0
            # A wildly good value of a feasible design is a discovery. A wildly bad one is a penalty for a failure.
            wild = _wild(y - centre, ~results.rejected) & (results.rejected | (y > centre))
            y[wild], passed[wild] = np.nan, False
        sizes = np.sort(np.abs(values), axis=0)
        for column in np.flatnonzero(((sizes[1:] > _LEAP * sizes[:-1]) & (sizes[:-1] > 0)).any(axis=0)):
            values[_wild(np.fmax(np.abs(values[:, column]), columns.tolerances[column]), ~results.rejected), column] = (
                np.nan
            )
        values[np.abs(values) >= 1e150] = np.nan
        equal = ~np.isnan(columns.tolerances)
        violated = np.where(equal, np.abs(values) > columns.tolerances, values > 0)
        # A violation that reads 0 whenever it is met says nothing about the room left, so it serves as a check.
        clipped = ((values == 0).sum(axis=0) >= 3) & ~(values < 0).any(axis=0) & ~equal

        complete = ~np.isnan(F).any(axis=1)
        unexplained = ~passed & ~violated.any(axis=1)
        # Returning objectives shows that a design did not crash, but not that it would get a good verdict.
        sound = (passed & complete) | (complete & ~(unexplained & complete).any())
        values = np.column_stack([values, np.where(unexplained, 1.0, np.where(sound, -1.0, np.nan))])
        violated = np.column_stack([violated & ~columns.known, unexplained])
        pass_fail, tolerances = np.append(columns.pass_fail | clipped, True), np.append(columns.tolerances, np.nan)
        return cls(results.U, F, values, violated, pass_fail, tolerances, passed, results.eligible, bases)

    def uninformative(self) -> Bools:
        """The constraints that every design has broken alike, so that nothing points to where they are met."""
        least, most = np.fmin.reduce(self.constraints, axis=0), np.fmax.reduce(self.constraints, axis=0)
        alike: Bools = self.violated.any(axis=0) & (least == most)
        return alike

    def without(self, columns: Bools) -> "TrainingData":
        """The same results, as if those constraints did not exist."""
        if not columns.any():
            return self
        violated = self.violated & ~columns
        return replace(
            self,
            blind=True,
            violated=violated,
            passed=np.logical_not(np.isnan(self.F).any(axis=1) | violated.any(axis=1)),
        )


def _wild(deviations: Floats, feasible: Bools) -> Bools:
    """The values beyond a thousandfold leap in size: penalties such as 1e30, and the output of a diverged solver."""
    sizes = np.abs(deviations)
    steps = np.unique(sizes[sizes > 0])
    below, above = steps[:-1], steps[1:]
    position = np.arange(len(below))
    # Feasible designs may truly differ that much, so among them only one value, the largest, can be a penalty.
    suspect = (below >= np.fmax.reduce(sizes[feasible], initial=0.0)) | (position == len(below) - 1)
    # A search that closes in on a limit leaves leaps among the small values, so most values must lie below one.
    leaps = below[(above > _LEAP * below) & suspect & (position >= max(2, len(steps) // 2))]
    wild: Bools = sizes > leaps.min(initial=np.inf)
    return wild
