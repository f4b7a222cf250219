"""Simulators that are ready to use.

>>> from asktell import adapters
>>> beam = adapters.load("ibeam")
>>> list(beam.problem.objectives)
['area', 'deflection']
"""

from ._registry import load, names
from ._simulator import Simulator

__all__ = ["Simulator", "load", "names"]
