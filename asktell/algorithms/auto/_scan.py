"""A global search along one variable at a time, for outputs that ripple: resonances, gear meshes, aliasing.

Steps that pay soon never leave a narrow dip for a deeper one. A scan finds every dip on its line, and compares their
bottoms. A line with a single dip costs it about a dozen trials.
"""

from dataclasses import dataclass

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import Members
from asktell.algorithms.auto._archive import Archive
from asktell.algorithms.auto._trade_off import TradeOff
from asktell.problem._space import Space

_FEWEST, _MOST = 9, 120  # results on a line
_FOR_EACH_DIP = 4
_FINEST = 1e-4
_MANY_LEVELS = 50


@dataclass
class Scan:
    number: int
    """Of the line."""
    variables: Ints
    """Those that are left in this sweep, the present one first."""
    trade_off: TradeOff
    heedless: bool
    """Whether this sweep ignores the constraints, to get across what they forbid."""
    base: Floats
    places: Floats
    values: Floats
    """Along the line, in order."""
    wanted: Floats
    """The places to try next."""

    @classmethod
    def none(cls) -> "Scan":
        return cls(-1, np.empty(0, np.int64), TradeOff.none(), False, *np.empty((4, 0)))

    def sample(self, turn: int, rng: np.random.Generator) -> Floats:
        """`turn` counts the scan's trials, so that those of one step go to different places."""
        design, place = self.base.copy(), self.wanted[turn % len(self.wanted)]
        design[self.variables[0]] = place + 0.05 * np.abs(self.places - place).min() * rng.standard_normal()
        return design

    def _value(self, results: Members) -> Floats:
        return np.where(self.heedless | (results.cv == 0), self.trade_off(results.F), np.inf)


def advanced(scan: Scan, own: Members, archive: Archive, space: Space, rng: np.random.Generator) -> Scan:
    """`scan` after its `own` new results."""
    if not len(scan.variables):
        return _sweep(scan, archive, space, rng)
    if not own.size:
        return scan
    places, rows = np.unique(np.append(scan.places, own.U[:, scan.variables[0]]), return_index=True)
    grown = len(places) > len(scan.places)
    scan.places, scan.values = places, np.append(scan.values, scan._value(own))[rows]
    scan.wanted = _wanted(scan.places, scan.values)
    if len(scan.wanted) and len(places) < _MOST and grown:
        return scan
    scan.base[scan.variables[0]], scan.variables = places[scan.values.argmin()], scan.variables[1:]
    return _line(scan, float(scan.values.min())) if len(scan.variables) else _sweep(scan, archive, space, rng)


def _sweep(last: Scan, archive: Archive, space: Space, rng: np.random.Generator) -> Scan:
    variables = np.flatnonzero(~space.unordered & ((space.levels == 0) | (space.levels > _MANY_LEVELS)))
    if not len(variables) or not (archive.F[archive.leading, 0] < np.inf).any():
        return last
    trade_off, heedless = TradeOff.drawn(archive, rng), not last.heedless or not archive.any_feasible
    leader = trade_off.leader(archive)
    scan = Scan(last.number, rng.permutation(variables), trade_off, heedless, leader.U[0].copy(), *np.empty((3, 0)))
    return _line(scan, float(scan._value(leader)[0]))


def _line(scan: Scan, value: float) -> Scan:
    scan.number += 1
    scan.places, scan.values = scan.base[scan.variables[:1]], np.array([value])
    scan.wanted = _wanted(scan.places, scan.values)
    return scan


def _wanted(places: Floats, values: Floats) -> Floats:
    """Points in the widest gaps until the dips are resolved. Then the bottom of each that might be the deepest."""
    padded = np.concatenate([[np.inf], values, [np.inf]])
    dips = np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]))
    edges = np.concatenate([[0.0], places, [1.0]])
    gaps, widest = np.diff(edges), 1.5 / max(_FEWEST, _FOR_EACH_DIP * len(dips))
    if gaps.max() > widest:
        # Uneven cuts, since an even grid can be in step with a ripple and miss it.
        parts = (gaps / widest).astype(int) + 1
        return np.concatenate([edges[i] + gaps[i] * (np.arange(1, n) - 0.12) / n for i, n in enumerate(parts)])
    inner = dips[(dips > 0) & (dips < len(places) - 1)] if len(dips) > 1 else dips[:0]
    inner = inner[np.isfinite(values[inner - 1]) & np.isfinite(values[inner + 1])]
    left, right = gaps[inner], gaps[inner + 1]
    fall, rise = (values[inner - 1] - values[inner]) / left, (values[inner + 1] - values[inner]) / right
    curvature = (fall + rise) / (left + right)
    shift = (fall / curvature - left) / 2  # to the vertex of the parabola through the three
    wider = np.where(left > right, -left, right)
    shift = np.where(np.abs(shift) < 0.02 * np.abs(wider), 0.1 * wider, shift)
    hopeful = values[inner] - curvature * (np.abs(shift) * 2) ** 2 < values.min()
    bottoms: Floats = (places[inner] + shift)[hopeful & (np.minimum(left, right) > _FINEST)]
    return bottoms
