"""Dense samples of the positions along a front."""

import itertools
import math

import numpy as np

from asktell._arrays import Floats

from ._shapes import HALF_PI


def on_line(count: int) -> Floats:
    """A column from 0 to 1, denser at both ends, where square roots make fronts steep."""
    return np.square(np.sin(np.linspace(0, HALF_PI, count)))[:, None]


def on_plane(m: int, count: int) -> Floats:
    """Positions that `plane` spreads evenly."""
    return _shares(_simplex(m, count))


def on_sphere(m: int, count: int) -> Floats:
    """Positions that `sphere` spreads about evenly."""
    return _towards(_simplex(m, count))


def on_caps(m: int, count: int, radius: float) -> Floats:
    """Positions that `sphere` takes to within `radius` of a unit vector or of the sphere's middle."""
    rng = np.random.default_rng(0)
    landmarks = np.vstack([np.eye(m), np.full(m, m**-0.5)])
    centres = landmarks[np.minimum(np.arange(count) % (2 * m), m)]  # a corner's cap is cut by the axes, and smaller
    tangents = rng.standard_normal((count, m))
    tangents -= (tangents * centres).sum(axis=1, keepdims=True) * centres
    tangents /= np.linalg.norm(tangents, axis=1, keepdims=True)
    # One point in eleven lies on the rim.
    angles = 2 * math.asin(min(radius, 2) / 2) * np.minimum(rng.uniform(0, 1.1, (count, 1)), 1) ** (1 / (m - 1))
    return _towards(np.vstack([landmarks, np.abs(np.cos(angles) * centres + np.sin(angles) * tangents)]))


def into_crests(P: Floats, frequency: float, least: float, phase: float | Floats = 0.0) -> Floats:
    """`P` moved to the nearest values at which cos(frequency * pi * p - phase) is at least `least`."""
    angles = (frequency * math.pi * P - phase + math.pi) % (2 * math.pi) - math.pi
    width = math.acos(least)
    moved: Floats = np.clip(P + (np.clip(angles, -width, width) - angles) / (frequency * math.pi), 0, 1)
    return moved


def _simplex(m: int, count: int) -> Floats:
    """The finest lattice of at most `count` points, filled up with random ones: lattices grow in leaps with m."""
    divisions = next(h for h in itertools.count(1) if math.comb(h + m, m - 1) > count)
    bars = np.array(list(itertools.combinations(range(divisions + m - 1), m - 1)))
    lattice = (np.diff(bars, axis=1, prepend=-1, append=divisions + m - 1) - 1) / divisions
    return np.vstack([lattice, np.random.default_rng(0).dirichlet(np.ones(m), max(count - len(lattice), 0))])


def _shares(W: Floats) -> Floats:
    """The reverse of `plane`."""
    totals = np.cumsum(W, axis=1)[:, ::-1]
    shares: Floats = np.divide(totals[:, 1:], totals[:, :-1], out=np.ones_like(W[:, 1:]), where=totals[:, :-1] > 0)
    return shares


def _towards(directions: Floats) -> Floats:
    """The reverse of `sphere`."""
    positions: Floats = np.arccos(np.sqrt(_shares(np.square(directions)))) / HALF_PI
    return positions
