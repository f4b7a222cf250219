import math

import pytest

import asktell as at
from asktell.adapters._trace import Trace
from asktell.adapters.command._results import Reader

PROBLEM = at.Problem({"x": at.Real(0, 1)}, {"mass": "min"}, {"stress": at.AtMost(16), "stable": at.PassFail()})
REST = "\nstress=2\nstable=true\n"


@pytest.fixture
def read(tmp_path):
    def read(content, problem=PROBLEM):
        path = tmp_path / "out.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Reader(problem, path.name, is_promised=True).read(tmp_path, Trace())

    return read


@pytest.mark.parametrize(
    "text",
    [
        '{"mass": 1000, "stress": 2, "stable": true, "extra": [1]}',
        '{\n  "mass": "1.0D+03",\n  "stress": 2.0,\n  "stable": "pass"\n}\n',
        'starting\n{"step": 1, "mass": 5}\n{"broken\n{"mass": 1e3,\n "stress": 2, "stable": true}\ndone\n',
        "mass=1.0D+03\nstress = 2\nstable=T",
        "mass=1000 stress=2 stable=yes",
        "mass = 1000 kg, stress = 2 N/mm2; stable = PASS",
        "&RESULTS\n MASS=  1000.00000    ,\n STRESS=  2.0 ,\n STABLE=T,\n /\n",
        "mass = 7\nmass = 1000  # was mass=9\n# mass = 8\ninitial mass = 6\nwing.mass = 5\n2 * mass = 4" + REST,
        "\x1b[32mmass\x1b[0m = 1000\rstress=2\r\nstable=.TRUE.\r\n",
        "mass: 1000 kg\nstress : 2\nstable: yes\nmass: converged at 12:00\nnote: a compiler's remark",
        "mass=1000 d1=3 stress=2 e2=5 stable=T",
        "wing: mass = 7\nwing: mass = 1000" + REST,
        "mass = 1000\nTotal mass = 1.000E+03 kg" + REST,
    ],
)
def test_forms_of_results(read, text):
    assert read(text) == at.Outcome([1000], [2, True])


EARLY = "mass = 99\nstress = 1\nstable = yes\n"


@pytest.mark.parametrize(
    "end",
    [
        "Converged: mass = 12.5\nConverged: stress = 44",
        "mass = 12.5 kg  stress = 44 MPa",
        "mass = 12.5 kg stress = 44 MPa",
        "[12:00:01] mass=12.5, stress=44",
        "2024-05-01T12:00:01Z - solver - INFO - mass=12.5 stress=44",
        "MASS = 12.5\nStress = 44",
        "Final mass = 12.5\n ==> final stress = 44",
        "iteration 12 mass = 12.5; stress = 44",
        "mass (kg) = 12.5\nstress [N/mm2] = 44",
        "mass: 12.5 kg stress: 44 MPa",
        'Result: {"mass": 12.5, "stress": 44}',
        "{'mass': 12.5, 'stress': 44}",
        '{"Mass": 12.5, "STRESS": 44}',
        "mass = 12.5, stress = 44, allowable stress = 16",
    ],
)
def test_the_final_values_count_in_any_layout(read, end):
    assert read(EARLY + end) == at.Outcome([12.5], [44, True])


@pytest.mark.parametrize(
    "end",
    ["dry mass = 12.5", "wing: mass = 12.5", "Time limit reached: mass = 12.5", "mass 12.5", "| mass | 12.5 |",
     "The mass is 12.5 kg", "mass ...... 12.5", "mass(2) = 12.5", '{"final": {"mass": 12.5}}', "x=1 total mass=12.5"],
)  # fmt: skip
def test_a_later_value_that_may_be_the_final_one_fails_the_trial(read, end):
    with pytest.raises(at.AskTellError, match=r"unclear whether 'mass' is in 'mass = 99' or in .*12\.5"):
        read(EARLY + end)


def test_values_under_different_labels_are_not_taken_for_one(read):
    with pytest.raises(at.AskTellError, match="unclear"):
        read("wing: mass = 7\ntail: mass = 2" + REST)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    problem = at.Problem({"x": at.Real(0, 1)}, {"Höhe": "min"})
    assert read("x=1\r\nHöhe = 3 µm\r\n".encode(encoding), problem).F == [3]


@pytest.mark.parametrize(
    ("text", "value"),
    [("1.5d-3", 1.5e-3), ("-.5Q+01", -5), ("0.25+101", 0.25e101), ("0.25-101", 0.25e-101), ("+7.", 7),
     ("-Infinity", -math.inf), ("\u22124", -4), ("'3.5'", 3.5)],
)  # fmt: skip
def test_numbers(read, text, value):
    assert [value] == read(f"mass={text}{REST}").F


@pytest.mark.parametrize(
    "text",
    ["1,5", "1,000.5", "1 000", "1\u00a0000", "1.0 E+03", "0.1E 03", "2 x 10^3", "1 / 2", "******", "", "1_0", "3kg",
     "true", "1,5 stress=2", "1,5, stress=2", "1 000 stress=2", "1.0 E+03 stress=2"],
)  # fmt: skip
def test_what_could_be_misread_is_refused(read, text):
    with pytest.raises(at.AskTellError, match=r"'mass' is .*not a number"):
        read(f"mass={text}{REST}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mass=1\nstress=2\nstable=1", "0 means passed in some tools"),
        ('{"mass": 1, "stress": 2, "stable": 0}', "0 means passed in some tools"),
        ('{"mass": [1], "stress": 2, "stable": true}', "'mass' must be a number"),
        ('{"mass": 1, "stress": true, "stable": true}', "'stress' must be a number"),
        ('{"mass": 1, "stress": 2, "sta', "JSON is not valid"),
        ('{"mass": ' + "[" * 100_000, "JSON is not valid"),
        ("mass=1\nstable=true", r"no value for \['stress'\]"),
        ("feasible=true", "no value for"),
        ("", "no value for"),
    ],
    ids=range(9),
)
def test_broken_results_are_failures(read, text, message):
    with pytest.raises(at.AskTellError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text", ["feasible = false\nnote = gap=0, no mesh", '{"feasible": false, "note": "gap=0, no mesh"}']
)
def test_a_program_says_infeasible(read, text):
    assert read(text) == at.Outcome([None], [None, None], feasible=False, note="gap=0, no mesh")


def test_declared_names_win_over_case_and_over_the_verdict(read):
    problem = at.Problem({"m": at.Real(0, 1)}, {"M": "min"}, {"feasible": at.PassFail()})
    assert read("M=3\nm=0.5\nfeasible=no", problem) == at.Outcome([3], [False])


def test_results_are_found_at_the_end_of_a_long_log(read, monkeypatch):
    monkeypatch.setattr("asktell.adapters.command._results._MOST_BYTES", 200)
    assert read(("step\n" * 999 + "mass=4" + REST).encode("utf-16")).F == [4]
    for padding in range(200):  # wherever the cut falls, the end of another name is not taken for this one
        with pytest.raises(at.AskTellError, match="no value"):
            read("step\n" * 99 + "biomass=4\n" + " " * padding + REST)
