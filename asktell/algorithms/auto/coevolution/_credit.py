"""What each new result gained for `Coevolution`, and from that how often each way of making a design is drawn."""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.operators._jit import kernel

_EVEN_SHARE = 0.3  # of the draws, so that an option that has stopped paying can come back
_MEMORY = 500  # results
_LARGEST_GAIN = 0.1


class Credit(NamedTuple):
    """A row for each number on a ticket, and a column for each of its options."""

    tried: Floats
    gained: Floats
    shares: Floats

    @classmethod
    def none(cls, options: tuple[int, ...]) -> "Credit":
        nothing = np.zeros((len(options), max(options)))
        return cls(nothing, nothing, nothing)

    def after(self, tickets: Ints, worth: Floats, options: tuple[int, ...]) -> "Credit":
        """With one more generation. Each has the same say, however large or small its gains were."""
        used = tickets[:, :, None] == np.arange(max(options))
        fade = 1 - min(len(tickets) / _MEMORY, 0.1)
        tried = fade * self.tried + used.sum(axis=0)
        gained = fade * self.gained + (used * worth[:, None, None]).sum(axis=0) / max(worth.sum(), 1e-300)
        offered = np.arange(max(options)) < np.array(options)[:, None]
        rates = (gained / np.maximum(tried, 1e-9) + 1e-30) * offered
        even, earned = (share / share.sum(axis=1, keepdims=True) for share in (offered, rates))
        return Credit(tried, gained, _EVEN_SHARE * even + (1 - _EVEN_SHARE) * earned)


@kernel
def advance(point: Floats, members: Floats) -> float:
    """By how much `point` could worsen in every objective before a member dominates it; negative if one does."""
    least = np.inf
    for row in range(len(members)):
        lead = -np.inf
        for j in range(len(point)):
            lead = max(lead, members[row, j] - point[j])
        least = min(least, lead)
    return least


@kernel
def gains(scaled: Floats, excess: Floats, old: Ints, new: Ints, first_newcomer: int) -> Floats:
    """For each newcomer among the `new` members, its `advance` on the `old` ones that are no more in violation.

    The root is taken, so that steady small gains count beside a rare large one.
    """
    gained, rivals = np.zeros(len(scaled) - first_newcomer), np.empty((len(old), scaled.shape[1]))
    for row in new:
        if row < first_newcomer:
            continue
        count = 0
        for other in old:
            for j in range(scaled.shape[1]):
                rivals[count, j] = scaled[other, j]
            count += excess[other] <= excess[row]
        gained[row - first_newcomer] = min(max(advance(scaled[row], rivals[:count]), 0.0), _LARGEST_GAIN) ** 0.5
    return gained
