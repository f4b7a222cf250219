"""A feature model: the rules of a product line as clauses, read from a DIMACS file."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from asktell._errors import AskTellError, import_extra, show
from asktell._files import decode

_MOST_FEATURES = 1_000_000
_NAME = re.compile(r"c\s+([0-9]{1,9})\$?\s+(\S.*)")
_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,9})\s+([0-9]{1,12})")
_LITERAL = re.compile(r"[+-]?[0-9]{1,12}")


class FeatureModel:
    """Features are numbered from 1. A literal is a feature's number if it is selected, and the negative if not."""

    def __init__(self, path: Path) -> None:
        self.names, clauses = _read(path)
        self.forced = _forced_literals(clauses, path)
        """The literals that hold in every product."""
        self.free = [number for number in range(1, len(self.names) + 1) if not {number, -number} & self.forced]
        # What is left to decide, with the free features numbered anew from 1.
        renumbered = {sign * old: sign * new for new, old in enumerate(self.free, start=1) for sign in (1, -1)}
        self._clauses = [
            [renumbered[literal] for literal in clause if literal in renumbered]
            for clause in clauses
            if self.forced.isdisjoint(clause)
        ]

    def repair(self, wishes: Sequence[bool]) -> list[bool]:
        """A valid selection of the free features that keeps each wish unless it contradicts those kept before it.

        The order is a shuffle fixed by the wishes, so that no feature always wins. This defines the result fully:
        it does not depend on how the solver searches.
        """
        literals = [number if wish else -number for number, wish in enumerate(wishes, start=1)]
        keys = np.frombuffer(hashlib.shake_128(bytes(wishes)).digest(8 * len(wishes)), dtype="<u8")
        with _solver(self._clauses) as solver:
            solver.set_phases(literals)
            solver.solve()
            product = set(solver.get_model())
            for position in np.argsort(keys, kind="stable").tolist():
                literal = literals[position]
                if literal not in product:
                    if solver.solve([literal]):
                        product = set(solver.get_model())
                    else:
                        literal = -literal
                solver.add_clause([literal])
        return [number in product for number in range(1, len(wishes) + 1)]


def _solver(clauses: list[list[int]]) -> Any:
    return import_extra("pysat.solvers", "osps").Minisat22(bootstrap_with=clauses)


def _forced_literals(clauses: list[list[int]], path: Path) -> set[int]:
    with _solver(clauses) as solver:
        if not solver.solve():
            raise AskTellError(f"The rules in {path} contradict each other, so there is no product. Correct them.")
        candidates = set(solver.get_model())
        for literal in sorted(candidates, key=abs):
            if literal in candidates:
                solver.set_phases([-other for other in candidates])  # to rule out many with one product
                if solver.solve([-literal]):
                    candidates &= set(solver.get_model())
                else:
                    solver.add_clause([literal])
    return candidates


def _read(path: Path) -> tuple[list[str], list[list[int]]]:
    try:
        lines = decode(path.read_bytes()).split("\n")
    except OSError as error:
        raise AskTellError(f"The feature model {path} cannot be read: {error.strerror}. Correct the path.") from None
    names: dict[int, str] = {}
    clauses: list[list[int]] = [[]]
    header = None
    for number, line in enumerate(map(str.strip, lines), start=1):
        where = f"In {path}, line {number}"
        if line == "%":  # SATLIB's mark for the end
            break
        if not line or line.startswith("c"):
            if named := _NAME.fullmatch(line):
                names[int(named[1])] = named[2]
        elif header is None:
            if not (header := _HEADER.fullmatch(line)) or int(header[1]) > _MOST_FEATURES:
                raise AskTellError(
                    f"{where}: expected 'p cnf FEATURES CLAUSES' with at most {_MOST_FEATURES:,} features, "
                    f"not {show(line)}. Export the model in the DIMACS format."
                )
        else:
            _add_literals(line, int(header[1]), clauses, where)
    if header is None:
        raise AskTellError(f"{path} has no line 'p cnf FEATURES CLAUSES'. Export the model in the DIMACS format.")
    if clauses.pop():
        raise AskTellError(f"The last clause in {path} does not end with 0. Is the file cut short?")
    if len(clauses) != int(header[2]):
        raise AskTellError(
            f"{path} announces {header[2]} clauses but holds {len(clauses)}. If none is missing, correct its 'p' line."
        )
    return [names.get(number, f"feature_{number}") for number in range(1, int(header[1]) + 1)], clauses


def _add_literals(line: str, features: int, clauses: list[list[int]], where: str) -> None:
    for word in line.split():
        if not _LITERAL.fullmatch(word) or abs(literal := int(word)) > features:
            raise AskTellError(f"{where}: {show(word)} is not a whole number from -{features} to {features}.")
        if literal:
            clauses[-1].append(literal)
        elif clauses[-1]:
            clauses.append([])
        else:
            raise AskTellError(f"{where}: a clause is empty, so no product could meet it. Remove the extra 0.")
