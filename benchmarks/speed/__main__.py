"""The optimizer's own cost beside its peers, in one run. Needs a quiet machine, and exits with 1 if a target is missed.

python -m benchmarks.speed [memory] [durable] [growth] [first-design] [--large 1000000]

pygmo is no dependency of the project; its rows appear where it is installed.
"""

import itertools
import sys
import tempfile
from pathlib import Path

from benchmarks._arguments import parser_for
from benchmarks._cache import folder
from benchmarks.speed import _durable, _in_memory, _scaling

PARTS = {
    "memory": lambda place, large: itertools.chain(_in_memory.rows(2), _in_memory.rows(5)),
    "durable": lambda place, large: _durable.rows(place),
    "growth": lambda place, large: itertools.chain(_scaling.growth_rows(place, large), _scaling.memory_rows(large)),
    "first-design": lambda place, large: _scaling.first_design_rows(place),
}


def main():
    parser = parser_for(__doc__, PARTS)
    parser.add_argument("--large", type=int, default=1_000_000, help="the trials in the long study")
    arguments = parser.parse_args()
    print("| Case | asktell | Beside | Ratio | Target | |\n|---|---|---|---|---|---|")
    all_met = True
    with tempfile.TemporaryDirectory(dir=folder("speed")) as place:  # /tmp may be in memory, where a sync is free
        for part in arguments.parts:
            for *cells, met in PARTS[part](Path(place), arguments.large):
                print(f"| {' | '.join(cells)} | {'met' if met else '**missed**'} |", flush=True)
                all_met &= bool(met)
    sys.exit(not all_met)


if __name__ == "__main__":
    main()
