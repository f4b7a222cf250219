import functools
import math
import re

import pytest

import asktell as at
from tests.support.cli import asktell, stored

PROBLEM = at.Problem({"w": at.Real(1, 2), "h": at.Real(3, 4)}, {"area": "min"}, {"fits": at.PassFail()})
LINE = at.Problem({"x": at.Real(1, 2)}, {"y": "min"})


def new_study(problem=PROBLEM):
    return at.Study(problem, budget=6, algorithm="random", seed=1)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: at.Study(PROBLEM, "a.db", 50), '"beam.db", budget=50)'),
        (lambda: at.Study(PROBLEM, budjet=50), "Did you mean 'budget'"),
        (lambda: at.Problem({}), '{"mass": "min"}'),
        (lambda: at.Real("x", 0, 1), '{"height": at.Real(10, 80, step=0.5'),
        (lambda: at.Integer(0, 10, step=2), "at.Ordinal(range("),
        (lambda: at.Choice("a", "b"), 'at.Choice(["oak", "pine"])'),
        (lambda: at.AtMost("stress", 3), '{"stress": at.AtMost(16)}'),
        (lambda: at.Minimize("mass"), '{"mass": at.Minimize('),
        (lambda: new_study().optimize(len, n_trials=5), "budget=50"),
    ],
)
def test_wrong_arguments_stay_a_type_error_and_show_the_right_call(call, advice):
    with pytest.raises(TypeError, match=re.escape(advice)):
        call()


@pytest.mark.parametrize(
    ("call", "kind"),
    [
        (lambda study, trial: study.tell(trial, area=1, fits=True), TypeError),
        (lambda study, trial: study.tell([1], trial), at.AskTellError),
        (lambda study, trial: study.tell({"area": 1, "fits": True}), at.AskTellError),
    ],
)
def test_a_wrong_tell_shows_one_that_works_for_this_study(call, kind):
    study = new_study()
    trial = study.ask()
    with pytest.raises(kind, match=re.escape("study.tell(trial, {'area': 1.0, 'fits': True})")):
        call(study, trial)
    assert study.tell(trial, {"area": 1.0, "fits": True}) == trial.id


def test_a_type_error_from_inside_a_call_is_left_alone():
    with pytest.raises(TypeError) as caught:
        new_study().optimize(area, progress=lambda status: len(3))
    assert "Call it like this" not in str(caught.value)


def test_another_librarys_name_leads_to_ours():
    with pytest.raises(AttributeError, match=r"study\.front\(\)"):
        _ = new_study().best_params
    with pytest.raises(at.AskTellError, match="budget=50"):
        at.Study(PROBLEM, 50)


def area(h, w):
    return {"area": w * h**2, "fits": True}


def passing_on(function):
    return functools.wraps(function)(lambda *arguments, **keywords: function(*arguments, **keywords))


@pytest.mark.parametrize(
    "function",
    [
        area,
        lambda w, h=0, unused=1: area(h, w),
        lambda *, w, h: area(h, w),
        lambda **params: area(**params),
        passing_on(area),
        functools.cache(area),
        functools.wraps(area)(lambda params: area(**params)),
        lambda w: area(**w),
    ],
)
def test_a_function_gets_the_design_as_it_asks_for_it(function):
    study = new_study()
    study.optimize(function)
    results = study.results()
    assert results.F[:, 0].tolist() == [it["w"] * it["h"] ** 2 for it in results.params]
    assert [event.kind for event in study.history()].count("failed") == 0
    assert len(results) == 6


@pytest.mark.parametrize("function", [lambda x: math.sin(x), lambda x: math.sin(x["x"])])
def test_one_parameter_named_like_the_only_variable_may_mean_either(function):
    study = new_study(LINE)
    study.optimize(function)
    assert study.results().F[:, 0].tolist() == [math.sin(x) for x in study.results().X[:, 0]]
    assert study.status().told == 6


@pytest.mark.parametrize("function", [lambda width, height: 0, lambda w, h, load: 0, lambda: 0])
def test_a_function_that_fits_neither_form_is_refused_at_once(function):
    study = new_study()
    with pytest.raises(at.AskTellError, match=re.escape("def evaluate(w, h), or def evaluate(params)")):
        study.optimize(function)
    assert study.status().asked == 0


def test_a_function_that_expects_a_vector_is_told_what_it_gets():
    with pytest.raises(at.AskTellError, match=re.escape("read params['w']")):
        new_study().optimize(lambda x: x[0] + x[1])


def test_named_parameters_in_a_study_file_beside_options_and_in_workers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "named_model.py").write_text("def evaluate(w, h, density):\n    return w * h * density\n")
    (tmp_path / "beam.toml").write_text(
        '[study]\nbudget = 3\nalgorithm = "random"\n[variables]\nw = { type = "real", low = 1, high = 2 }\n'
        'h = { type = "real", low = 3, high = 4 }\n[objectives]\nmass = "min"\n'
        '[simulator]\npython = "named_model.py:evaluate"\ndensity = 8\n'
    )
    asktell("check beam.toml")
    asktell("run beam.toml --workers 2")
    rows = stored().values()
    assert [row["F"]["mass"] for row in rows] == [row["params"]["w"] * row["params"]["h"] * 8 for row in rows]
    assert len(rows) == 3
