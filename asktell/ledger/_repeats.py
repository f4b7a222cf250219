"""Tells a repeat measurement from a result that is sent again.

The store's index holds the first result of a design under the design's digest, and each later one under a digest of
the design and its values. So looking up a result costs the same however often its design has been measured.
"""

import hashlib
import json
from collections import defaultdict, deque
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.ledger._judging import Values
from asktell.ledger.forms._arguments import Report
from asktell.ledger.forms._targets import matches
from asktell.problem._problem import Problem
from asktell.storage._contract import TOLD, Header, ResultRows, Store


class Measurement(NamedTuple):
    built: Floats
    values: bytes
    """Equal exactly when F, G, the verdict and the details are."""

    def equals(self, problem: Problem, earlier: "Measurement") -> bool:
        return self.values == earlier.values and bool(matches(problem, self.built, earlier.built))


def reported(report: Report, X: Floats) -> list[Measurement]:
    values = _values(report.values)
    return [Measurement(report.actual.get(row, X[row]), each) for row, each in enumerate(values)]


def stored(rows: ResultRows) -> dict[int, Measurement]:
    return dict(zip(rows.ids.tolist(), map(Measurement, rows.X, _values(Values.of(rows))), strict=True))


def _values(values: Values) -> list[bytes]:
    numbers = np.column_stack([values.F, values.G, values.feasible]) + 0.0
    numbers[np.isnan(numbers)] = np.nan  # one bit pattern for every NaN
    details = (json.dumps(detail, sort_keys=True).encode() if detail else b"" for detail in values.details)
    return [row.tobytes() + detail for row, detail in zip(numbers, details, strict=True)]


def _result_digest(design: int, values: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(b"%d:%b" % (design, values), digest_size=8).digest(), signed=True)


def identify(problem: Problem, store: Store, header: Header, report: Report, X: Floats, taken: Collection[int]) -> Ints:
    """The trial of each design: one that has this very result, else an open one, else a new one, which is added.

    No trial serves two rows, or any if it is among `taken`: equal rows of one table are separate measurements.
    """
    digests, measurements = problem._digest(X).tolist(), reported(report, X)
    found = store.find(digests)
    for row, trial in _nearby(problem, store, X, [r for r, digest in enumerate(digests) if digest not in found]):
        found[digests[row]] = [trial]
        store.index([digests[row]], [trial])  # so that telling this rounded form again changes nothing either
    keys = [_result_digest(it, measurements[row].values) if it in found else 0 for row, it in enumerate(digests)]
    repeats = store.find(list(set(keys) - {0})) if found else {}
    candidates = np.array(sorted({it for trials in (*found.values(), *repeats.values()) for it in trials}), np.int64)
    told = stored(store.results_of(candidates[store.trials(candidates).state == TOLD]))
    waiting = {digest: deque(trial for trial in trials if trial not in told) for digest, trials in found.items()}
    alike: defaultdict[int, deque[int]] = defaultdict(deque)
    for digest, trials in found.items():
        for trial in filter(told.__contains__, trials):
            alike[_result_digest(digest, told[trial].values)].append(trial)
    for key, trials in repeats.items():
        alike[key].extend(filter(told.__contains__, trials))

    ids, used = np.full(len(X), -1, np.int64), set(taken)
    for row, (digest, measurement) in enumerate(zip(digests, measurements, strict=True)):
        if digest not in found:
            continue
        same, still_open = (_without_used(queue, used) for queue in (alike[keys[row]], waiting[digest]))
        known = (trial for trial in same if trial not in used and measurement.equals(problem, told[trial]))
        if (trial := next(known, still_open[0] if still_open else -1)) >= 0:
            ids[row] = trial
            used.add(trial)
    if (fresh := ids < 0).any():
        ids[fresh] = store.add_trials(X[fresh], None)
    return ids


def _without_used(trials: deque[int], used: set[int]) -> deque[int]:
    while trials and trials[0] in used:
        trials.popleft()
    return trials


def _nearby(problem: Problem, store: Store, X: Floats, rows: list[int]) -> list[tuple[int, int]]:
    """Those `rows` that match an open trial although rounding has changed their digest, each with that trial."""
    if not rows or not problem._designs.rounded.any() or not (held := store.holds()):
        return []
    ids = np.array(list(held), np.int64)
    designs = store.trials(ids).X
    close = {row: ids[matches(problem, X[row], designs)] for row in rows}
    return [(row, int(trials[0])) for row, trials in close.items() if len(trials)]


def index(problem: Problem, store: Store, ids: list[int], X: Floats, measurements: list[Measurement]) -> None:
    """Notes that these results, which have just been told, have the designs `X`."""
    digests = problem._digest(X).tolist()
    known, keys = set(store.find(digests)), []
    for digest, measurement in zip(digests, measurements, strict=True):
        keys.append(_result_digest(digest, measurement.values) if digest in known else digest)
        known.add(digest)
    store.index(keys, ids)


def index_anew(problem: Problem, store: Store, X: Floats, asked: Ints, results: ResultRows) -> None:
    """Fills an empty index. `X` holds the design of every trial."""
    store.index(problem._digest(X[asked]).tolist(), asked.tolist())
    measurements, suggested = list(stored(results).values()), X[results.ids]
    for chosen, designs in ((results.tickets[:, 0] < 0, suggested), ((suggested != results.X).any(axis=1), results.X)):
        rows = np.flatnonzero(chosen)
        index(problem, store, results.ids[rows].tolist(), designs[rows], [measurements[row] for row in rows])


def unindex(problem: Problem, store: Store, header: Header, results: ResultRows) -> None:
    """Forgets retracted results, since a mistyped design must not keep the search from the real one of those values."""
    asked_as, built_as = problem._digest(results.suggested).tolist(), problem._digest(results.X).tolist()
    values, freed = _values(Values.of(results)), set()
    for row, trial in enumerate(results.ids.tolist()):
        for digest in {asked_as[row], built_as[row]}:
            store.unindex(_result_digest(digest, values[row]), trial)
            if digest != asked_as[row] or results.tickets[row, 0] < 0:
                store.unindex(digest, trial)
                freed.add(digest)
    if not freed:
        return
    header.exhausted = False
    if freed := freed - store.find(list(freed)).keys():  # a repeat that still stands takes the first one's place
        rest = store.results()
        for X in (rest.suggested, rest.X):
            for digest, trial in zip(problem._digest(X).tolist(), rest.ids.tolist(), strict=True):
                if digest in freed:
                    store.index([digest], [trial])
                    freed.remove(digest)
