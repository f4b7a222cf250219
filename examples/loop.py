"""A cantilever in a plain Python loop. Stop it at any time: `python examples/loop.py` goes on where it was."""

import asktell as at

LENGTH, LOAD = 500, 800  # mm, N
METALS = {"steel": (210e3, 7.85e-6), "aluminium": (69e3, 2.70e-6)}  # N/mm2, kg/mm3


def simulate(width, height, metal):
    modulus, density = METALS[metal]
    objectives = {
        "mass": density * width * height * LENGTH,
        "deflection": 4 * LOAD * LENGTH**3 / (modulus * width * height**3),
    }
    constraints = {"stress": 6 * LOAD * LENGTH / (width * height**2), "stable": height <= 6 * width}
    return objectives, constraints


problem = at.Problem(
    variables={"width": at.Real(5, 40), "height": at.Real(10, 80), "metal": at.Choice(list(METALS))},
    objectives={"mass": "min", "deflection": "min"},
    constraints={"stress": at.AtMost(120), "stable": at.PassFail()},
)

with at.Study(problem, "loop.db", budget=100, seed=1) as study:
    study.reclaim()  # offer again the trial that an interrupted run left open
    while trial := study.ask():
        study.tell(trial, *simulate(**trial.params))
    print(study.front(size=10))
