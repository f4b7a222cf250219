import numpy as np
import pytest

import asktell as at


@pytest.fixture(scope="session")
def beam():
    """A study of 60 random designs, with an exact mass, a maximised stiffness, a limit and a check."""
    problem = at.Problem(
        variables={"height": at.Real(1, 8), "width": at.Real(1, 4), "paint": at.Choice(["red", "blue"])},
        objectives={"mass": at.Minimize(unit="kg"), "stiffness": "max"},
        constraints={"stress": at.AtMost(10), "stable": at.PassFail()},
    )
    study = at.Study(problem, budget=60, algorithm="random", seed=1)
    for trial in study.ask(60):
        height, width, _ = trial.params.values()
        study.tell(trial, [height * width, width * height**3], [300 / (width * height**2), bool(height < 3 * width)])
    assert 5 < np.count_nonzero(study.results().feasible) < 55
    return study
