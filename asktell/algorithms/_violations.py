"""What the schedules of constraint handling measure in a population."""

import numpy as np

from asktell._arrays import Floats
from asktell.problem._space import WORST


def feasible_share(cv: Floats) -> float:
    return int(np.count_nonzero(cv == 0)) / len(cv)


def sized(cv: Floats) -> Floats:
    """The violations whose size is known, or one 0 if there are none. WORST would make any epsilon admit everything."""
    known = cv[cv < WORST]
    return known if len(known) else np.zeros(1)
