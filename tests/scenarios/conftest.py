"""Every test in this folder runs for every registered algorithm, and for each form of `auto`."""

import pytest

import asktell as at
from tests.support.contenders import CONTENDERS, contending
from tests.support.studies import BOX


@pytest.fixture(params=CONTENDERS)
def contender(request):
    return request.param


@pytest.fixture
def algorithm(contender):
    with contending(contender) as name:
        yield name


@pytest.fixture
def guided(algorithm):
    """For tests of what an algorithm learns from its results, which `random` by definition does not."""
    if algorithm == "random":
        pytest.skip("random search ignores results")


@pytest.fixture
def create(algorithm):
    studies = []

    def make(problem=BOX, storage=None, *, budget=60, seed=1, population=12, **settings):
        options = {"population": population}
        studies.append(
            at.Study(problem, storage, budget=budget, algorithm=algorithm, seed=seed, options=options, **settings)
        )
        return studies[-1]

    yield make
    for study in studies:
        study.close()
