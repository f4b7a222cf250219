"""The study that the tests of the server, the page and the report share."""

import asktell as at

BEAM = at.Problem(
    variables={"height": at.Real(1, 80), "bolts": at.Integer(2, 12), "code": at.Choice(["007", 7, True, "é"])},
    objectives={"mass": "min", "stiffness": "max"},
    constraints={"stress": at.AtMost(16), "stable": at.PassFail()},
)
GOOD = {"mass": 2.0, "stiffness": 30.0, "stress": 10.0, "stable": True}
DESIGN = {"height": 3.0, "bolts": 4, "code": "007"}
TOKEN = "a-token-for-tests-only"
MARKUP = "</script><img src=x onerror=alert(1)><b>$x$ %{y}</b>"


def beam_study(storage=None, **settings):
    return at.Study(BEAM, storage, **{"budget": 20, "algorithm": "nsga2", "seed": 1} | settings)


def tell(study, trial, mass, stiffness, stress=10.0, stable=True, **more):
    return study.tell(trial, [mass, stiffness], [stress, stable], **more)
