import numpy as np

import asktell as at

PARTS = "abcde"
MIXTURE = at.Problem(
    dict.fromkeys(PARTS, at.Real(0, 1))
    | {"cure": at.Real(80, 180, step=5), "layers": at.Integer(1, 9), "fan": at.Choice(["none", "axial"])}
    | {"rpm": at.Real(500, 3000, when="fan == 'axial'")},
    {"strength": at.Maximize(at_least=0.1), "cost": at.Minimize(formula="4 * a + b + 0.01 * cure")},
    rules=[
        "a + b + c + d + e == 1",
        "count(a > 0, b > 0, c > 0, d > 0, e > 0) <= 3",
        "cure <= 120 or fan == 'axial'",
        "layers * a**2 <= 3",
    ],
)


def strength(params):
    return {"strength": params["a"] * params["layers"] + params["c"]}


def assert_allowed(designs):
    for it in designs:
        parts = np.array([it[name] for name in PARTS])
        assert abs(parts.sum() - 1) <= 1e-9
        assert parts.min() >= 0
        assert np.count_nonzero(parts) <= 3
        assert it["cure"] <= 120 or it["fan"] == "axial"
        assert it["layers"] * it["a"] ** 2 <= 3
        assert (it["rpm"] is None) == (it["fan"] == "none")


def test_every_design_meets_the_rules(create):
    study = create(MIXTURE, budget=42)
    while batch := study.ask(6, given={"layers": 7} if study.status().asked == 30 else None):
        assert_allowed(batch.params)
        study.tell(batch, [strength(it) for it in batch.params])
    assert len(np.unique(study.results().X, axis=0)) == 42
    assert {it["layers"] for it in study.results().params[30:36]} == {7}
    assert len(study.front())


def test_a_small_allowed_space_is_handed_out_whole(create):
    rule = "count(" + ", ".join(f"{name} == 1" for name in PARTS) + ") == 2"
    study = create(at.Problem(dict.fromkeys(PARTS, at.Integer(0, 1)), {"f": "min", "g": "max"}, rules=[rule]))
    study.optimize(lambda params: [params["a"] + params["b"], params["b"]])
    assert study.results().X.sum(axis=1).tolist() == [2] * 10
    assert study.status().done


def test_resuming_is_exact_with_a_queue_partial_results_and_a_revision(create, tmp_path):
    first = at.Problem.box([0] * 3, [1] * 3)
    revised = at.Problem(first.variables, first.objectives, rules=["x0 + x1 <= 1.5"])

    def designs(path):
        study = create(first, path, budget=36)
        for turn in range(9):
            batch = study.ask(4, same=["x2"] if turn == 6 else None)
            F = np.column_stack([batch.X[:, 0], 1 - batch.X[:, 0] + batch.X[:, 1]])
            study.tell(batch[0], {"f0": F[0, 0]}, partial=True)
            study.tell(batch[1:], F[1:])
            if turn == 2:
                study.enqueue([0.5, 0.5, 0.5], times=2)
                study.tell([0.1, 0.2, 0.3], {"f1": 1.1}, partial=True)
            if turn == 4:
                study.revise(revised)
            if turn % 2:
                study.tell(batch[0], {"f1": F[0, 1]})
            study = study if path is None else at.Study.load(path)
        return study.results().X

    assert np.array_equal(designs(None), designs(tmp_path / "study.db"))
