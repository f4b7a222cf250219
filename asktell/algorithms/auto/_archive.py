"""The results that the search remembers: the front, the latest ones, and an ever thinner sample of the past."""

from typing import NamedTuple

import moocore
import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms._base import Members, Observations
from asktell.problem._space import Space

_LARGEST = 1e150  # differences and ratios of such values stay finite
_MOST_COLUMNS = 128  # of measured constraints
_MOST_CHECKS = 8
_FRONT, _LATEST, _SAMPLE = 300, 900, 200
_MOST_VALUES = 1_000_000  # in the designs of the latest: with thousands of variables, all three shrink


class Columns:
    """The constraints as the archive keeps them. Each has its own column unless there are very many."""

    def __init__(self, space: Space) -> None:
        equal = ~np.isnan(space.tolerances)
        known = np.zeros(len(equal), dtype=bool) if space.known is None else space.known.margins
        kinds = [(equal, len(equal)), (~equal & ~space.pass_fail, _MOST_COLUMNS), (space.pass_fail, _MOST_CHECKS)]
        groups = [np.array([column]) for column in np.flatnonzero(known)]
        for kind, most in kinds:
            columns = np.flatnonzero(kind & ~known)
            groups += np.array_split(columns, min(len(columns), most)) if len(columns) else []
        self._order = np.concatenate([np.empty(0, np.int64), *groups])
        self._starts = np.cumsum([0, *map(len, groups)])[:-1]
        first = self._order[self._starts]
        self.pass_fail: Bools = space.pass_fail[first]
        self.known: Bools = known[first]
        """Whether a formula gives the margin before the design is tried."""
        self.tolerances: Floats = np.where(self.known, np.nan, space.tolerances[first])

    def values(self, margins: Floats, below: Bools | None) -> Floats:
        """The worst margin in each column. For an equality the signed distance from its target, which is smooth."""
        values = np.clip(margins[:, self._order], -_LARGEST, _LARGEST)
        if len(self._starts) < len(self._order):  # unknown if one is unknown and none of the others is violated
            known = np.fmax.reduceat(values, self._starts, axis=1)
            values = np.where(known > 0, known, np.maximum.reduceat(values, self._starts, axis=1))
        if below is not None:
            signs = np.where(below[:, self._order[self._starts]], -1, 1)
            values = np.where(np.isnan(self.tolerances), values, signs * (values + self.tolerances))
        return values


class Archive(NamedTuple):
    """One row for each result, oldest first."""

    ids: Ints
    ordinals: Ints
    tickets: Ints
    U: Floats
    """Where it was measured, which may be outside the unit box."""
    F: Floats
    cv: Floats
    """Those of `Members`."""
    signed: Floats
    """The objectives as they are modelled, each NaN if it is not known."""
    constraints: Floats
    """See `Columns.values`."""
    rejected: Bools
    """Whether its own outputs or verdict make it infeasible."""
    eligible: Bools
    """Whether it is complete, and within the bounds and rules. Other results only inform the models."""
    leading: Bools
    """Whether it is on the front or, while nothing is feasible, on that of the least violating results."""

    @classmethod
    def of(cls, results: Observations, columns: Columns) -> "Archive":
        members = results.members
        signed = members.F if results.signed is None else results.signed
        return cls(
            members.ids,
            np.arange(results.first, results.first + members.size),
            results.tickets,
            members.U if results.located is None else results.located,
            np.where(np.inf > members.F, np.clip(members.F, -_LARGEST, _LARGEST), np.inf),
            members.cv,
            np.where(np.isfinite(signed), np.clip(signed, -_LARGEST, _LARGEST), np.nan),
            columns.values(results.margins, results.below),
            members.cv > 0 if results.rejected is None else results.rejected,
            results.inside if results.partial is None else results.inside & ~results.partial,
            np.zeros(members.size, dtype=bool),
        )

    @classmethod
    def empty(cls, space: Space, columns: Columns) -> "Archive":
        margins, tickets = np.empty((0, len(space.pass_fail))), np.empty((0, 3), np.int64)
        return cls.of(Observations(Members.empty(space), margins, np.empty(0, bool), tickets, np.empty(0), 0), columns)

    @property
    def size(self) -> int:
        return len(self.ids)

    @property
    def least_kept(self) -> int:
        """So many of the latest results are always there."""
        return min(max(_MOST_VALUES // self.U.shape[1], 100), _LATEST)

    @property
    def members(self) -> Members:
        return Members(self.ids, np.clip(np.nan_to_num(self.U), 0.0, 1.0), self.F, self.cv)

    @property
    def any_feasible(self) -> bool:
        return bool((self.cv == 0).any())

    def take(self, rows: Ints | Bools | slice) -> "Archive":
        return Archive._make(part[rows] for part in self)

    def join(self, other: "Archive") -> "Archive":
        return Archive._make(map(np.concatenate, zip(self, other, strict=True)))

    def after(self, new: "Archive") -> "Archive":
        """With `new` results, and within its bounds."""
        placed = ~np.isnan(new.U).any(axis=1)  # the others had a listed value that the problem has since lost
        new = new if placed.all() else new.take(np.flatnonzero(placed))
        archive = self.join(new._replace(leading=new.eligible))
        share, rows = self.least_kept / _LATEST, np.flatnonzero(archive.leading)
        archive.leading[rows] = False
        archive.leading[rows[_leading(archive.F[rows], archive.cv[rows], int(share * _FRONT))]] = True
        if archive.size <= 1.2 * share * (_FRONT + _LATEST + _SAMPLE):
            return archive
        # A fixed lot for each result, against odds that fall with its age, keeps as many of each decade of the run.
        lots = (archive.ordinals * 0.6180339887498949 % 1) * (archive.ordinals + _SAMPLE)
        kept = archive.leading | (lots <= np.partition(lots, int(share * _SAMPLE))[int(share * _SAMPLE)])
        kept[-self.least_kept :] = True
        return archive.take(kept)


def _leading(F: Floats, cv: Floats, most: int) -> Ints:
    rows = np.flatnonzero(cv == cv.min(initial=np.inf))
    measured = rows[F[rows, 0] < np.inf]
    if not len(measured):
        return rows[-1:]
    if F.shape[1] == 1:
        return np.asarray(measured[F[measured].argmin(axis=0)])
    rows = measured[moocore.is_nondominated(F[measured])]
    if len(rows) <= 4 * most // 3:
        return np.asarray(rows)
    scaled = (F[rows] - F[rows].min(axis=0)) / extent(F[rows])
    order = np.argsort(scaled.sum(axis=1), kind="stable")
    order = order[np.argsort(np.arange(len(order)) * 0.6180339887498949 % 1)]
    room = np.empty(len(rows))
    room[order] = elbow_room(scaled[order])
    room[scaled.argmin(axis=0)] = np.inf
    return np.asarray(rows[np.argsort(-room, kind="stable")[:most]])


def elbow_room(points: Floats, kinds: Bools | None = None) -> Floats:
    """Each row's squared distance to the nearest earlier one of its kind. The rows with the most are evenly spread."""
    points = points - points.mean(axis=0)
    squares = np.square(points).sum(axis=1)
    gaps = squares - 2 * points @ points.T
    earlier = np.tri(len(points), k=-1, dtype=bool)
    room: Floats = gaps.min(
        axis=1, where=earlier if kinds is None else earlier & (kinds[:, None] == kinds), initial=np.inf
    )
    return np.asarray(room + squares)


def extent(front: Floats) -> Floats:
    """Of each objective, and above 0."""
    widths = np.maximum(np.ptp(front, axis=0), 1e-12 * np.abs(front).max(axis=0))
    return np.where(widths > 0, widths, 1.0)


def scale_of(front: Floats, F: Floats) -> Floats:
    """A unit for each objective. A front of one or two designs has no size yet, and borrows that of the results `F`."""
    if len(front) > 12:
        return extent(front)
    usual = np.sort(np.abs(F - front.min(axis=0)), axis=0)  # NaN and infinity come last
    usual = usual[np.isfinite(usual).sum(axis=0) // 2, np.arange(F.shape[1])] if len(F) else np.zeros(F.shape[1])
    widths = np.fmax(np.ptp(front, axis=0), np.where(usual < np.inf, usual, 0.0) / len(front) ** 2)
    return np.where(widths > 0, np.maximum(widths, 1e-12 * np.abs(front).max(axis=0)), extent(front))
