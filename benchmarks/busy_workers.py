"""How busy 32 worker processes are kept by evaluations that sleep for 0.5 to 5 seconds.

python -m benchmarks.busy_workers [--workers 32] [--budget 400] [--algorithms ctaea auto]

Each evaluation notes when it began and ended. Time counts from when the last worker has started up until the last
trial of the budget begins, after which there is nothing left to hand out.
"""

import argparse
import json
import os
import random
import sys
import time

import numpy as np

import asktell as at
from benchmarks._crowd import PROBLEM, model, places

LEAST_BUSY = 0.95


def sleeper(shortest, longest):
    def evaluate(params):
        began = time.time()
        time.sleep(random.Random(repr(params)).uniform(shortest, longest))
        return at.Outcome(*model(params), note=json.dumps([os.getpid(), began, time.time()]))

    return evaluate


def measure(storage, algorithm, workers, budget, evaluate):
    at.Study(PROBLEM, budget=budget, algorithm=algorithm).optimize(model, progress=False)  # compiles
    with at.Study(PROBLEM, storage, budget=budget, algorithm=algorithm, seed=1) as study:
        called = time.time()
        study.optimize(evaluate, workers=workers, progress=False)
        notes = [json.loads(event.detail["note"]) for event in study.history() if event.kind == "told"]
    pids, began, ended = np.array(notes).T
    all_up = max(began[pids == pid].min() for pid in set(pids))

    def busy(since):
        spans = np.clip(ended, since, began.max()) - np.clip(began, since, began.max())
        return spans.sum() / (workers * (began.max() - since))

    return busy(all_up), began.max() - all_up, all_up - called, busy(called)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=32)
    parser.add_argument("--budget", type=int, default=400)
    parser.add_argument("--algorithms", nargs="+", default=["ctaea", "auto"])
    arguments = parser.parse_args()
    print("| Algorithm | Busy | Over | Start-up of all workers | Busy, start-up included |\n|---|--:|--:|--:|--:|")
    shares = []
    with places("sqlite") as new:
        for algorithm in arguments.algorithms:
            share, seconds, start_up, overall = measure(
                new(), algorithm, arguments.workers, arguments.budget, sleeper(0.5, 5)
            )
            print(f"| `{algorithm}` | {share:.1%} | {seconds:.0f} s | {start_up:.1f} s | {overall:.1%} |", flush=True)
            shares.append(share)
    sys.exit(int(not min(shares) >= LEAST_BUSY))


if __name__ == "__main__":
    main()
