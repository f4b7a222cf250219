"""Every storage keeps the contract in asktell/storage/_contract.py."""

import math
import threading

import numpy as np
import pytest

from asktell.storage._contract import FAILED, PENDING, TOLD, WITHDRAWN, Header, Hold, NewResults, Snapshot
from asktell.storage._open import create_store
from tests.support import postgres
from tests.support.studies import BOX

HELD = Hold(None, math.inf)
ODD_FLOATS = [0.1 + 0.2, -0.0, 5e-324, 1.7976931348623157e308]


@pytest.fixture(params=["memory", "sqlite", "postgresql"])
def storage(request, tmp_path):
    if request.param == "postgresql":
        return postgres.new_database()
    return None if request.param == "memory" else tmp_path / "study.db"


def _create(storage, name="default"):
    return create_store(
        storage, name, BOX.to_dict(), Header(budget=9, seed=2**63 - 1, lease=math.inf, retries=2, algorithms="[]")
    )


@pytest.fixture
def store(storage):
    store = _create(storage)
    yield store
    store.close()


def _ask(store, count):
    ids = store.add_trials(np.full((count, 4), 0.5), np.tile([7, 1, 2, -1], (count, 1)))
    store.set_holds(ids.tolist(), HELD)
    return ids


def _tell(store, ids, actual=None, notes=None):
    ids = np.array(ids)
    F = np.column_stack([ids, -ids]).astype(float)
    store.add_results(NewResults(ids, F, np.zeros((len(ids), 1)), ids % 2 == 0, ids / 10, actual or {}, notes or {}))


def _everything(store):
    with store.transaction(write=False) as header:
        trials = store.trials(np.arange(header.trials))
        parts = header, trials, store.results(), store.holds(), store.due(1e12, 99), store.find([1, 2, 3])
        return repr([*parts, store.events(), store.snapshot()])


def test_a_new_store_is_empty(store):
    assert store.problem == BOX.to_dict()
    with store.transaction(write=False) as header:
        assert header == Header(budget=9, seed=2**63 - 1, lease=math.inf, retries=2, algorithms="[]")
        assert store.results().X.shape == store.trials(np.arange(0)).X.shape == (0, 4)
        assert (store.holds(), store.due(1e12, 5), store.find([1]), store.events(), store.snapshot()) == (
            {},
            [],
            {},
            [],
            None,
        )


def test_trials_go_through_their_states(store):
    with store.transaction(write=True) as header:
        assert _ask(store, 3).tolist() == [0, 1, 2]
        assert store.add_trials(np.zeros((1, 4)), None).tolist() == [3]
        _tell(store, [3, 0])
        store.set_holds([1], Hold("run", 5.5, 3, True))
        store.withdraw(3)
        assert (header.trials, header.events) == (4, 6)
    with store.transaction(write=False):
        rows = store.trials(np.array([3, 0, 1, 2, 0]))
        assert rows.state.tolist() == [WITHDRAWN, TOLD, FAILED, PENDING, TOLD]
        assert rows.tickets[:2].tolist() == [[-1] * 4, [7, 1, 2, -1]]
        assert store.holds() == {1: Hold("run", 5.5, 3, True), 2: HELD}
        assert store.holds([2, 0]) == {2: HELD}
        kinds = [(event.seq, event.kind, event.trial) for event in store.events(after=2, limit=4)]
        assert kinds == [(3, "asked", 2), (4, "told", 3), (5, "told", 0), (6, "retracted", 3)]


def test_floats_and_text_come_back_exactly(store):
    X, note = np.array([ODD_FLOATS]), "'); DROP TABLE trials; -- é\n%s :x"
    F, G = np.array([[np.inf, -np.inf]]), np.array([[np.nan]])
    with store.transaction(write=True):
        ids = store.add_trials(X, None)
        store.add_results(NewResults(ids, F, G, np.array([False]), np.array([1 / 3]), {0: X[0, ::-1]}, {0: note}))
        store.add_event("failed", 0, {"reason": note})
    store.close()
    with store.transaction(write=False):
        for rows in (store.results(), store.results_of(ids)):
            assert (rows.suggested.tobytes(), rows.X.tobytes()) == (X.tobytes(), X[:, ::-1].tobytes())
            assert (rows.F.tolist(), np.isnan(rows.G).all(), rows.progress[0]) == (F.tolist(), True, 1 / 3)
            assert rows.notes == {0: note}
        told, failed = store.events()
        assert (told.detail["F"], told.detail["actual"], failed.detail) == (
            F[0].tolist(),
            ODD_FLOATS[::-1],
            {"reason": note},
        )


def test_results_come_in_pages_in_the_order_told_without_the_retracted(store):
    with store.transaction(write=True):
        _ask(store, 300)
        _tell(store, range(299, -1, -1))
        for trial in range(290, 299):
            store.withdraw(trial)
        _tell(store, [295])
        page = store.results(limit=3)
        assert page.ids.tolist() == [299, 289, 288]
        assert store.results(after=int(page.seq[-1])).ids.tolist() == [*range(287, -1, -1), 295]
        assert store.results_of(np.arange(200)).F[:, 0].tolist() == list(range(200))


def test_trials_fall_due_in_the_order_of_their_leases(store):
    with store.transaction(write=True):
        _ask(store, 6)
        for trial, end in {0: 30.0, 1: 10.0, 2: 0.0, 3: 10.0, 4: 5.0}.items():
            store.set_holds([trial], Hold(None, end))
        store.set_holds([4], HELD)
        _tell(store, [2])
        assert store.due(10.0, 9) == [1, 3]
        assert store.due(1e12, 2) == [1, 3]
        assert store.due(1e12, 9) == [1, 3, 0]


def test_the_index_holds_several_trials_for_a_design(store):
    least = -(2**63)
    with store.transaction(write=True):
        store.index([least, 5, 5], [0, 2, 1])
        store.index([5, 6], [1, 1])
        assert store.find([5, 4, least, 5]) == {5: [1, 2], least: [0]}
        store.unindex(5, 1)
        store.unindex(least, 0)
        assert store.find([least, 5, 6]) == {5: [2], 6: [1]}


@pytest.mark.parametrize("interruption", [RuntimeError, KeyboardInterrupt])
def test_a_transaction_that_fails_leaves_no_trace(store, interruption):
    with store.transaction(write=True):
        _ask(store, 3)
        _tell(store, [0])
        store.index([1, 2], [0, 1])
        store.set_holds([1], Hold("run", 4.0))
    before = _everything(store)
    with pytest.raises(interruption), store.transaction(write=True) as header:
        header.budget = 99
        _ask(store, 2000)
        _tell(store, [1, 3], actual={1: np.ones(4)}, notes={3: "gone"})
        store.withdraw(0)
        store.set_holds([2, 0], Hold("other", 1.0, 1, True))
        store.index([3], [3])
        store.index([1], [4])
        store.unindex(2, 1)
        store.add_event("extended", None, {})
        store.set_snapshot(Snapshot(1, 2, 3, b"x"))
        raise interruption
    assert _everything(store) == before
    with store.transaction(write=True):
        _ask(store, 2000)
        _tell(store, [1, 3])
        assert (store.results().notes, store.results().X[1, 0]) == ({}, 0.5)


def test_arrays_are_not_shared_with_the_caller(store):
    X = np.ones((1, 4))
    with store.transaction(write=True):
        _tell(store, store.add_trials(X, None), actual={0: X[0]})
    before = _everything(store)
    X[:] = 0
    with store.transaction(write=False):
        for array in (*store.results()[:-1], *store.trials(np.arange(1))):
            array[...] = 9
    assert _everything(store) == before


def test_events_are_found_by_kind(store):
    with store.transaction(write=True):
        for kind, number in (("configured", 1), ("extended", 2), ("configured", 3)):
            store.add_event(kind, None, {"number": number})
    with store.transaction(write=False):
        assert store.events_of_kind("configured") == store.events()[::2]
        assert store.events_of_kind("switched") == []


def test_the_newest_snapshot_is_kept(store):
    for snapshot in (Snapshot(2**32 - 1, 5, 4, b"\0old"), Snapshot(1, 6, 5, bytes(range(256)))):
        with store.transaction(write=True):
            store.set_snapshot(snapshot)
        with store.transaction(write=False):
            assert store.snapshot() == snapshot


def test_writers_exclude_each_other(store):
    def count_up():
        for _ in range(25):
            with store.transaction(write=True) as header:
                seen = header.asked
                _ask(store, 1)
                header.asked = seen + 1

    threads = [threading.Thread(target=count_up) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    with store.transaction(write=False) as header:
        assert header.asked == header.trials == len(store.holds()) == 100


def test_studies_in_one_place_do_not_see_each_other(store, storage):
    other = _create(storage, "other")
    before = _everything(other)
    with store.transaction(write=True):
        _tell(store, _ask(store, 2)[:1])
        store.index([1], [0])
        store.set_holds([1], Hold(None, 0.0))
        store.set_snapshot(Snapshot(1, 1, 1, b"x"))
    assert _everything(other) == before
    other.close()
