"""A driver that was written for Dakota runs unchanged."""

import pytest

import asktell as at

PROBLEM = at.Problem(
    {"n": at.Integer(1, 9), "x": at.Real(-1, 1), "alloy": at.Choice(["al 7075"])}, {"mass": "min"}, {"g": at.AtMost(0)}
)
DESIGN = {"n": 3, "x": -1.25e-5, "alloy": "al 7075"}
STANDARD = """3 variables
3 n
-1.250000000000000e-05 x
al 7075 alloy
2 functions
1 ASV_1:mass
1 ASV_2:g
1 derivative_variables
2 DVV_1:x
0 analysis_components
7 eval_id
0 metadata"""
APREPRO = """{ DAKOTA_VARS = 3 }
{ n = 3 }
{ x = -1.250000000000000e-05 }
{ alloy = "al 7075" }
{ DAKOTA_FNS = 2 }
{ ASV_1:mass = 1 }
{ ASV_2:g = 1 }
{ DAKOTA_DER_VARS = 1 }
{ DVV_1:x = 2 }
{ DAKOTA_AN_COMPS = 0 }
{ DAKOTA_EVAL_ID = 7 }
{ DAKOTA_METADATA = 0 }"""


@pytest.fixture
def driver(script):
    def driver(results, **options):
        code = f"assert sys.argv[1:] == ['params.in', 'results.out']; open(sys.argv[2], 'w').write({results!r})"
        return script(code, problem=PROBLEM, **{"format": "dakota"} | options)(DESIGN, trial=7)

    return driver


@pytest.mark.parametrize(("format", "expected"), [("dakota", STANDARD), ("aprepro", APREPRO)])
def test_the_parameters_file(driver, tmp_path, format, expected):
    driver("1 2", format=format, keep="all")
    (file,) = tmp_path.glob("trials/*/params.in")
    assert "\n".join(" ".join(line.split()) for line in file.read_text().splitlines()) == expected


@pytest.mark.parametrize(
    "results",
    [
        "12.5\n-3\n",
        "12.5 -3",
        "1.25D+01 obj_fn\n-3 nln_ineq_con_1",
        "-3 g\n12.5 mass",
        "12.5 f\n-3 c1\n[ 1 2 ]\n[[ 1 ]]",
    ],
)
def test_the_results_file(driver, results):
    assert driver(results) == at.Outcome([12.5], [-3])


@pytest.mark.parametrize(
    ("results", "message"),
    [
        ("FAIL", "reports that it failed"),
        ("12.5", "has 1 values"),
        ("1 2 3", "has 3 values"),
        ("-3 g\n12.5", "'g' stands where 'mass' belongs"),
        ("mass 12.5\ng -3", "at most its label"),
        ("12,5 -3", "not a number"),
        ("12.5 mass\n1 mass\n-3 g", "twice"),
    ],
)
def test_a_faulty_results_file_fails_the_trial(driver, results, message):
    with pytest.raises(at.AskTellError, match=message):
        driver(results)


def test_fail_may_mean_infeasible(driver):
    assert driver("fail", infeasible_if={"pattern": "(?i)^fail", "file": "results.out"}).feasible is False
