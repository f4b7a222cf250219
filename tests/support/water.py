"""Networks for the water tests, and WNTR's own simulator as a second opinion."""

import importlib.util

import numpy as np

from asktell import adapters
from tests.support.needs import ROOT, missing

VILLAGE = ROOT / "examples" / "village"
LIMITS = {"min_pressure": 25, "max_pressure": 62, "max_velocity": 1.5}


def own_wrapper():
    if not importlib.util.find_spec("epanet.toolkit"):
        missing("compares with the Python wrapper of owa-epanet, which has no Windows wheel")
    return importlib.import_module("epanet.toolkit")


def village(**options):
    defaults = {"network": VILLAGE / "village.inp", "prices": VILLAGE / "prices.csv", **LIMITS}
    return adapters.load("pipe-sizing", **(defaults | options))


def village_text():
    return (VILLAGE / "village.inp").read_text()


def random_designs(simulator, count, seed=0):
    return simulator.problem._designs.from_unit(
        np.random.default_rng(seed).random((count, len(simulator.problem.variables)))
    )


def by_wntr(path):
    """WNTR's model of a file and its results, in SI units."""
    import wntr  # takes seconds

    model = wntr.network.WaterNetworkModel(str(path))
    return model, wntr.sim.EpanetSimulator(model).run_sim(file_prefix=str(path.with_name("by-wntr")))
