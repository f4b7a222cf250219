"""Repeats of one design count as one, wherever a front is shown or counted."""

import numpy as np
import pytest

import asktell as at
from asktell.running._progress import FrontSize
from asktell.views.page._columns import FRONT, Columns

PROBLEM = at.Problem({"x": at.Real(0, 1)}, {"yield": "max"}, {"heat": at.AtMost(0.3), "holds": at.PassFail()})


def fronts_after(*repeats):
    """The front with design 0 measured like this and a rival of yield 80. Every way of showing it must agree."""
    study = at.Study(PROBLEM, budget=1)
    size = FrontSize(study._ledger)
    for x, outputs, more in [(0.5, *repeats[0]), (0.9, (80, 0, True), {}), *((0.5, *it) for it in repeats[1:])]:
        study.tell([x], outputs[:1], outputs[1:], **more)
        front, overview = study.front(), study._ledger.overview()
        assert (overview.front().ids.tolist(), overview.front().F.tolist()) == (front.ids.tolist(), front.F.tolist())
        assert size.read()[1] == len(front)
        page = Columns(overview)
        assert page.ids[page[page.status].values == FRONT].tolist() == sorted(front.ids)
    return study, dict(zip(front.ids.tolist(), front.F[:, 0].tolist(), strict=True))


@pytest.mark.parametrize(
    ("repeats", "expected"),
    [
        ([(90, 0.1, True), (84, 0.1, True)], {0: 87}),
        ([(90, 0.1, True), (60, 0.1, True)], {1: 80}),
        ([(70, 0.1, True), (96, 0.1, True)], {0: 83}),
        ([(90, 0.1, True), (90, 0.1, False), (91, 0.1, True)], {1: 80}),
        ([(90, 0.35, True), (92, 0.2, True)], {0: 91}),
        ([(90, 0.2, True), (92, 0.5, True)], {1: 80}),
        ([(90, 0.3, True), (91, 0.3, True), (92, 0.3, True)], {0: pytest.approx(91)}),
        ([(90, 0.1, True), (np.nan, 0.1, True)], {1: 80}),
    ],
)
def test_the_mean_must_meet_the_limits_and_no_check_may_fail(repeats, expected):
    study, front = fronts_after(*((it, {}) for it in repeats))
    assert front == expected
    assert len(study.results()) == len(repeats) + 1
    assert study.results().F[0, 0] == repeats[0][0]


@pytest.mark.parametrize("heat", [0.1, 0.35])
def test_a_rejected_repeat_rejects_the_design(heat):
    study, front = fronts_after(((90, 0.1, True), {}), ((90, heat, True), {"feasible": False}))
    assert front == {1: 80}
    assert study.closest().ids.tolist() == [0]
    study.retract(2)
    assert study._ledger.overview().front().ids.tolist() == [0]


def test_a_partial_repeat_adds_what_it_has():
    study, front = fronts_after(((94, None, None), {"partial": True}), ((90, 0.1, True), {}))
    assert front == {0: 92}
    assert not study.front().partial.any()
