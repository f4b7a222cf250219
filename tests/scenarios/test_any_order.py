"""Results come in any order and any batch size, and ask never waits."""

import numpy as np
import pytest

import asktell as at
from tests.support.studies import BOX, box, run


@pytest.mark.parametrize("warm_up", [0, 24])
def test_ask_works_after_part_of_a_batch_is_told_shuffled(create, warm_up):
    study = create(budget=100)
    run(study, count=warm_up)
    some = study.ask(25)[np.random.default_rng(0).permutation(25)[:12]]
    study.tell(some, *box(some.X))
    more = study.ask(20)
    assert more.ids.tolist() == list(range(warm_up + 25, warm_up + 45))
    assert study.status().pending == 33


def test_one_loop_takes_any_batch_size(create):
    study, designs = create(budget=80), []
    for size in [1, 7, 12] * 4:
        designs.append(run(study, size=size, count=size))
    assert len(np.unique(np.concatenate(designs), axis=0)) == 80
    assert study.status().done
    assert len(study.front()) > 1


def test_asking_needs_no_result_at_all(create):
    study = create(budget=40)
    assert len(np.unique(study.ask(100).X, axis=0)) == 40
    assert study.ask() is None


def test_a_batch_is_what_single_asks_would_give(create):
    whole, single = create(), create()
    run(whole, count=40)
    run(single, count=40)
    np.testing.assert_array_equal(whole.ask(6).X, [single.ask().x for _ in range(6)])


@pytest.mark.parametrize("n_objectives", [1, 3, 6])
def test_any_number_of_objectives_is_served_or_refused_with_advice(create, n_objectives):
    problem = at.Problem.box([0] * 6, [1] * 6, n_objectives=n_objectives)
    try:
        study = create(problem, budget=40, population=4)
    except at.AskTellError as refusal:
        assert n_objectives == 1
        assert any(name in str(refusal) for name in ("auto", "nsga2"))
        return
    run(study, lambda X: (X[:, :n_objectives] + X[:, -1:] ** 2, None))
    assert study.status().told == 40
    assert len(study.front()) >= 1
    assert set(study.population().ids) <= set(range(40))


def test_switching_to_it_keeps_every_result(algorithm):
    study = at.Study(BOX, budget=70, algorithm="nsga2", seed=1, options={"population": 10})
    before = run(study, count=35)
    late = study.ask(5)
    study.switch(algorithm, {"population": 12})
    study.tell(late, *box(late.X))
    after = run(study)
    assert study.algorithm == algorithm
    assert len(np.unique(np.concatenate([before, late.X, after]), axis=0)) == len(study.results()) == 70
