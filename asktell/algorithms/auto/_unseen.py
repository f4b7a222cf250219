"""The trials that the search has not yet taken stock of, which a new design must allow for."""

from functools import cached_property

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import Members, Observations, Pending, Request
from asktell.algorithms.auto._archive import Archive, Columns
from asktell.algorithms.auto._domain import Domain
from asktell.algorithms.auto._methods import made_by


class Unseen:
    """Those that are `waiting` for the end of the step, those that are pending, and those of the `request` itself.

    `U` and `tickets` are the request's, and are filled in as it is served.
    """

    def __init__(
        self, waiting: Archive, request: Request, U: Floats, tickets: Ints, domain: Domain, columns: Columns
    ) -> None:
        self._waiting, self.request, self._U, self._tickets = waiting, request, U, tickets
        self._domain, self._columns = domain, columns

    @cached_property
    def _pending(self) -> Pending:
        return self.request.pending()

    @cached_property
    def _ids(self) -> Ints:
        return np.concatenate([self._waiting.ids, self._pending.ids, self.request.ids])

    def tickets_before(self, trial: int) -> Ints:
        return np.concatenate([self._waiting.tickets, self._pending.tickets, self._tickets])[self._ids < trial]

    def before(self, trial: int, method: int | None = None) -> Floats:
        """Their designs by id, or those of one method."""
        rows = np.flatnonzero(self._ids < trial)
        if method is not None:
            rows = rows[made_by(self.tickets_before(trial)) == method]
        U = np.concatenate([self._waiting.U, self._pending.U, self._U])
        return self._rounded(U[rows[np.argsort(self._ids[rows])]])

    def failed(self, trial: int) -> Floats:
        """The latest designs before `trial` that have failed for good."""
        return self._rounded(self.request.failed(trial))

    def measured_in_part(self, trial: int) -> Archive | None:
        """What is known so far of the pending trials before `trial`."""
        pending = self._pending
        if pending.signed is None or pending.margins is None:
            return None
        rows = ~(np.isnan(pending.signed).all(axis=1) & np.isnan(pending.margins).all(axis=1)) & (pending.ids < trial)
        count, signed = int(rows.sum()), pending.signed[rows]
        members = Members(
            pending.ids[rows], self._rounded(pending.U[rows]), np.full(signed.shape, np.inf), np.ones(count)
        )
        # The margin of an equality does not say on which side it was missed.
        margins = np.where(np.isnan(self._domain.space.tolerances), pending.margins[rows], np.nan)
        everyone, rejected = np.ones(count, dtype=bool), np.asarray((pending.margins[rows] > 0).any(axis=1))
        results = Observations(members, margins, everyone, pending.tickets[rows], np.zeros(count), 0)
        return Archive.of(results._replace(signed=signed, partial=everyone, rejected=rejected), self._columns)

    def _rounded(self, U: Floats) -> Floats:
        """A design comes back from the store with other last digits, which must not change the next one."""
        return self._domain.snapped(np.nan_to_num(U).astype(np.float32).astype(np.float64))
