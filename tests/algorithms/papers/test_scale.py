"""The scale of the objectives keeps the front's size when designs crowd onto a face of it, but forgets a penalty."""

import numpy as np
import pytest

from asktell import adapters
from asktell.algorithms._normalization import NO_SPAN, follow_span
from asktell.algorithms._settings import Settings

SETTINGS, IDEAL = Settings(population=50), np.zeros(2)
ALONG = np.linspace(0.01, 1, 50)


def _followed(span, F, generations=60):
    for _ in range(generations):
        span = follow_span(SETTINGS, span, F, IDEAL)
    return span


def test_uniform_designs_of_dtlz4_give_the_size_of_its_front():
    simulator = adapters.load("C3-DTLZ4")
    F, _ = simulator.evaluate(np.random.default_rng(0).random((200, 7)))
    assert follow_span(SETTINGS, NO_SPAN, F, F.min(axis=0)).min() > 0.1


@pytest.mark.parametrize(
    "first", [np.append(1e-16 * ALONG[:45], ALONG[45:]), 1e-9 * ALONG**100], ids=["rounding noise", "many decades"]
)
def test_crowding_onto_a_face_does_not_shrink_the_scale(first):
    span = _followed(np.ones(2), np.column_stack([first, 1.01 - ALONG]))
    assert span[0] / span[1] > 0.5


def test_a_penalty_is_forgotten_once_most_designs_escape_it():
    F = np.column_stack([np.append(ALONG[:45], [1e30] * 5), 1.01 - ALONG])
    np.testing.assert_allclose(_followed(np.array([1e30, 1.0]), F), [0.9, 1], rtol=0.05)


def test_one_odd_generation_hardly_changes_the_proportions():
    span = _followed(np.ones(2), np.column_stack([0.1 * ALONG, 1.01 - ALONG]), generations=1)
    assert span[0] / span[1] == pytest.approx(0.1**0.1)


def test_with_many_objectives_one_scale_does_not_shrink_alone():
    F = np.random.default_rng(0).dirichlet(np.ones(8), 50)
    span = follow_span(SETTINGS, NO_SPAN, F, np.zeros(8))
    np.testing.assert_allclose(follow_span(SETTINGS, span, F / 10, np.zeros(8)), span / 10)
    np.testing.assert_allclose(follow_span(SETTINGS, span, F / [10, *[1] * 7], np.zeros(8)), span, rtol=0.02)


@pytest.mark.parametrize("m", [3, 8])
def test_a_long_average_keeps_one_stretched_generation_from_turning_the_directions(m):
    F = np.random.default_rng(0).dirichlet(np.ones(m), 50)
    span = follow_span(SETTINGS, NO_SPAN, F, np.zeros(m))
    change = follow_span(SETTINGS, span, F * [5, *[1] * (m - 1)], np.zeros(m), generations=100) / span
    assert change[0] / change[1] == pytest.approx(5**0.01)
