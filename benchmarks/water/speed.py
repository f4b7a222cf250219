"""A Pescara evaluation against WNTR's EpanetSimulator, and memory over a long run.

python -m benchmarks.water.speed [--evaluations 100000]
"""

import argparse
import logging
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import wntr

from asktell import adapters
from benchmarks._cache import SHARED

ROUNDS, OURS, THEIRS = 10, 300, 10
LEAST_RATIO, MOST_GROWTH_MB = 30, 2


def random_designs(simulator, count, rng):
    names = list(simulator.problem.variables)
    sizes = simulator.problem.variables[names[0]].values
    return [dict(zip(names, row, strict=True)) for row in rng.choice(sizes, (count, len(names))).tolist()]


def milliseconds_each(evaluate, designs):
    start = time.process_time()
    for design in designs:
        evaluate(design)
    return (time.process_time() - start) * 1000 / len(designs)


def speed(simulator, rng, folder):
    """The median time of each route, over rounds that alternate between them."""
    model = wntr.network.WaterNetworkModel(
        str(simulator.write_inp(random_designs(simulator, 1, rng)[0], folder / "a.inp"))
    )

    def by_wntr(design):
        for name, diameter in design.items():
            model.get_link(name.removeprefix("pipe_")).diameter = diameter / 1000
        wntr.sim.EpanetSimulator(model).run_sim(file_prefix=str(folder / "run"))

    rounds = []
    for _ in range(ROUNDS):
        designs = random_designs(simulator, OURS, rng)
        rounds.append((milliseconds_each(simulator, designs), milliseconds_each(by_wntr, designs[:THEIRS])))
    return map(statistics.median, zip(*rounds, strict=True))


def memory(simulator, rng, evaluations):
    """Resident megabytes after each thousand evaluations."""
    resident = []
    for _ in range(max(evaluations // 1000, 2)):
        milliseconds_each(simulator, random_designs(simulator, 1000, rng))
        resident.append(psutil.Process().memory_info().rss / 1e6)
    return resident


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=100_000)
    parser.add_argument("--network", type=Path, default=SHARED / "water" / "pescara" / "PES.inp")
    arguments = parser.parse_args()
    logging.getLogger("wntr").setLevel(logging.ERROR)
    rng = np.random.default_rng(0)
    with adapters.load("pescara", network=arguments.network) as simulator, tempfile.TemporaryDirectory() as folder:
        ours, theirs = speed(simulator, rng, Path(folder))
        resident = memory(simulator, rng, arguments.evaluations)
    growth = max(resident) - resident[0]
    print("| Measure | Value | Target |\n|---|---|---|")
    print(f"| One design in `pescara` | {ours:.2f} ms | |")
    print(f"| One design in WNTR's `EpanetSimulator` | {theirs:.1f} ms | |")
    print(f"| Ratio | {theirs / ours:.0f} | at least {LEAST_RATIO} |")
    print(f"| Memory growth over {len(resident) * 1000:,} designs | {growth:.1f} MB | under {MOST_GROWTH_MB} MB |")
    if theirs / ours < LEAST_RATIO or growth >= MOST_GROWTH_MB:
        raise SystemExit("A target was missed.")


if __name__ == "__main__":
    main()
