"""The formulas against values from other implementations."""

import json

import numpy as np
import pytest

from asktell import adapters
from tests.support.needs import shared


@pytest.mark.parametrize(
    ("prefixes", "count"),
    [("LIR-", 14), ("MW", 17), (("C1-", "C2-", "C3-"), 11), ("DC", 12), ("DAS-CMOP", 36), ("DAS-CMaOP", 18), ("I-", 1)],
    ids=["LIR-CMOP", "MW", "C-DTLZ", "DC-DTLZ", "DAS-CMOP", "DAS-CMaOP", "I-beam"],
)
def test_every_instance_matches(prefixes, count):
    everything = json.loads(shared("problems/vectors.json").read_text())["problems"]
    instances = [instance for instance in everything if instance["name"].startswith(prefixes)]
    assert (len(everything), len(instances)) == (109, count)
    for instance in instances:
        name, beam = instance["name"], instance["name"] == "I-beam"
        X, F, G = (np.array([case[key] for case in instance["cases"]]) for key in "xFG")
        simulator = adapters.load(name, **({} if beam else instance["params"]))
        designs = simulator.problem._designs
        assert (designs.overshoot(X) < 1e-7).all(), name
        got_F, got_G = simulator.evaluate(X)
        # The I-beam reports the stress itself, and declares 16 as its limit.
        for got, want in ((got_F, F), (got_G - 16 if beam else got_G, G)):
            assert got.shape == want.shape, name
            errors = np.abs(got - want) / np.maximum(1, np.abs(want))
            assert errors.max() <= instance["tolerance"], (name, instance["params"])
