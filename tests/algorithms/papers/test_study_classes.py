import inspect

import numpy as np
import pytest

import asktell as at
from tests.support.studies import BOX, run

CLASSES = [
    (at.CTAEA, {}, "ctaea"),
    (at.MOEADACDP, {}, "moead-acdp"),
    (at.PPSM2M, {}, "pps-m2m"),
    (at.CICMOEAD, {}, "cic-moead"),
    (at.EADMM, {"backbone": "moead"}, "eadmm-moead"),
]


@pytest.mark.parametrize(("cls", "extra", "algorithm"), CLASSES)
def test_every_option_is_a_documented_keyword(cls, extra, algorithm):
    options = at.Study(BOX, budget=50, algorithm=algorithm).options
    keywords = inspect.signature(cls).parameters.keys() - {"problem", "storage", "study", *extra}
    assert keywords == options.keys()
    assert [keyword for keyword in keywords if keyword not in cls.__doc__] == []


@pytest.mark.parametrize(("cls", "extra", "algorithm"), CLASSES)
def test_it_is_the_study_of_that_algorithm_and_resumes_with_its_stored_options(cls, extra, algorithm, tmp_path):
    plain = at.Study(BOX, budget=40, algorithm=algorithm, seed=3, options={"population": 8, "normalize": False})
    with cls(BOX, tmp_path / "a.db", budget=40, seed=3, population=8, normalize=False, **extra) as study:
        first = run(study, count=20)
    with cls(BOX, tmp_path / "a.db", **extra) as study:
        np.testing.assert_array_equal(np.concatenate([first, run(study)]), run(plain))
    with cls.load(tmp_path / "a.db") as study:
        assert (study.algorithm, study.options) == (algorithm, plain.options)
    with pytest.raises(at.ConflictError, match="'population' is 8, not 9"):
        cls(BOX, tmp_path / "a.db", population=9, **extra)


@pytest.mark.parametrize(
    ("cls", "arguments", "message"),
    [
        (at.EADMM, {"backbone": "nsga"}, "no backbone 'nsga'. Did you mean 'nsga2'"),
        (at.EADMM, {"backbone": ["ibea"]}, "no backbone"),
        (at.EADMM, {"neighbours": 5}, "no option 'neighbours'"),
        (at.EADMM, {"module_1_only": "yes"}, "'module_1_only'"),
        (at.MOEADACDP, {"neighbors": 5}, "MOEADACDP has no option 'neighbors'. Did you mean 'neighbours'"),
        (at.CTAEA, {"algorithm": "nsga2"}, "CTAEA has no option 'algorithm'"),
        (at.PPSM2M, {"merge_from": 90}, "'merge_from' must be at most 1"),
        (at.CICMOEAD, {"gap": 0}, "'gap' must be at least 1"),
    ],
)
def test_a_wrong_option_is_named(cls, arguments, message):
    with pytest.raises(at.AskTellError, match=message):
        cls(BOX, budget=50, **arguments)
