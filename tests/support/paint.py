"""A formulation with every part that a problem can have, and a bench that measures it."""

import asktell as at

PAINT = at.Problem(
    variables={
        "resin": at.Real(0.2, 0.8),
        "filler": at.Real(0, 0.4),
        "solvent": at.Real(0, 0.5),
        "cure": at.Real(80, 180, step=5, unit="°C"),
        "fan": at.Choice(["none", "axial"]),
        "rpm": at.Real(500, 3000, when="fan == 'axial'", unit="1/min"),
    },
    objectives={
        "strength": at.Maximize(at_least=12, unit="MPa"),
        "cost": at.Minimize(formula="4 * resin + filler + 0.01 * cure", unit="€/kg"),
        "gloss": at.Target(60),
    },
    constraints={"pH": at.Between(6, 8), "peel": at.PassFail()},
    rules=["resin + filler + solvent == 1"],
    records=["batch"],
)


def measure(params):
    resin, filler, solvent, cure = (params[name] for name in ("resin", "filler", "solvent", "cure"))
    return {
        "strength": round(30 * resin + 8 * filler - ((cure - 140) / 30) ** 2, 2),
        "gloss": round(70 - 60 * filler + 10 * solvent - (params["rpm"] or 0) / 400, 1),
        "pH": round(6.1 + 2.5 * solvent + 2 * filler, 2),
        "peel": cure > 95,
    }


def paint_study(results=0, storage=None, budget=40):
    study = at.Study(PAINT, storage, budget=budget, algorithm="random", seed=3)
    for trial in study.ask(results) if results else ():
        study.tell(trial, measure(trial.params) | {"batch": f"B{trial.id // 10}"})
    return study
