"""Turns a front into a share of the best known one."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

import moocore
import numpy as np

DATA = Path(__file__).parent / "data"
_EXACT_OBJECTIVES = 4
_DIRECTIONS = 16_384


@dataclass
class Scale:
    """What the runs on one problem are measured against. Only `best` and `found_by` ever change."""

    ideal: list
    reference: list
    best: float
    """The best known `value`."""
    found_by: str
    passes: float
    """The share of uniform designs that pass, and below, that crash."""
    crashes: float

    @property
    def spread(self):
        return np.subtract(self.reference, self.ideal)

    def value(self, F):
        """The hypervolume of these objectives, scaled from the ideal to the reference point; or the least of one."""
        if len(self.ideal) == 1:
            return float(np.min(F, initial=self.reference[0]))
        points = (np.reshape(F, (-1, len(self.ideal))) - self.ideal) / self.spread
        points = points[(points < 1).all(axis=1)]
        if not len(points):
            return 0.0
        if len(self.ideal) <= _EXACT_OBJECTIVES:
            return float(moocore.hypervolume(points, ref=1))
        return float(moocore.hv_approx(points, ref=1, nsamples=_DIRECTIONS, method="DZ2019-HW"))

    def share(self, value, decades):
        """With one objective, the share of `decades` powers of ten by which the gap to the best value has shrunk."""
        if len(self.ideal) > 1:
            return value / self.best
        gap = (value - self.best) / (self.reference[0] - self.best)
        return abs(math.log10(max(gap, 10.0**-decades))) / decades

    def raise_to(self, value, found_by):
        if value > self.best if len(self.ideal) > 1 else value < self.best:
            self.best, self.found_by = value, found_by


def read_scales(half):
    path = DATA / f"{half}-best.json"
    return {name: Scale(**fields) for name, fields in json.loads(path.read_text()).items()} if path.exists() else {}


def write_scales(half, scales):
    lines = [f"{json.dumps(name)}: {json.dumps(asdict(scale))}" for name, scale in scales.items()]
    (DATA / f"{half}-best.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
