"""Outputs by pattern, column, JSON path and name, from any file."""

import math

import pytest

import asktell as at
from asktell.adapters._trace import Trace
from asktell.adapters.command._results import Reader

PROBLEM = at.Problem({"x": at.Real(0, 1)}, {"drag": "min"})
HISTORY = "time,Cd,Cl\n0,0.9,1\n1,-1.5,2\n2,0.3,3\n"
POLAR = """
 Calculated polar for: NACA 2412, with CD from the wake
 Mach =   0.000     Re =     1.000 e 6

   alpha    CL        CD       CDp
  ------ -------- --------- ---------
   2.000   0.4497   0.00579   0.00078
   4.000   0.7146   0.00693   0.00121
"""
NODES = """
 displacements (vx,vy,vz) for set ALL and time  0.5E+00

         1  0.0  -9.0E+00  0.0

 displacements (vx,vy,vz) for set ALL and time  0.1E+01

         1  0.0  -4.0E+00  0.0
         2  0.0   2.5E+00  0.0

 forces (fx,fy,fz) for set ALL and time  0.1E+01

         1  0.0   1.0E+03  0.0
"""


@pytest.fixture
def read(tmp_path):
    def read(text, trace=None, **source):
        (tmp_path / "post").mkdir(exist_ok=True)
        (tmp_path / "post" / "out.txt").write_bytes(text.encode() if isinstance(text, str) else text)
        reader = Reader(PROBLEM, "o", is_promised=False, outputs={"drag": {"file": "post/out.txt"} | source})
        return reader.read(tmp_path, trace or Trace()).F[0]

    return read


@pytest.mark.parametrize(
    ("text", "source", "value"),
    [
        ("Drag force 3 N\nDrag force -1.5D+01 N", {"pattern": r"Drag force (\S+) N"}, -15),
        ("Drag force 3 N\nDrag force 4 N", {"pattern": "Drag force", "take": "first"}, 3),
        ("Total drag ....... .5\nTotal dragging 7", {"pattern": "Total drag"}, 0.5),
        ("Total drag: -2\n", {"pattern": "Total drag"}, -2),
        ("Total drag = -2\n", {"pattern": "Total drag ="}, -2),
        ("Total drag\n\n   8.0E+05\n", {"pattern": "Total drag"}, 8e5),
        ("run-3 gives 1.5,2.5", {"pattern": r"run-(\d+)"}, 3),
        ("Cd = 1\nCd = 2 at the end", {"name": "Cd"}, 2),
        ("drag: 4", {}, 4),
        (HISTORY, {"column": "Cd"}, 0.3),
        (HISTORY, {"column": 2, "take": "min"}, -1.5),
        (HISTORY, {"column": "cd", "take": "max_abs"}, 1.5),
        (HISTORY, {"column": "Cl", "take": "mean"}, 2),
        (HISTORY.encode("utf-16"), {"column": "Cl", "take": "sum"}, 6),
        (HISTORY + "Warning: slow\ntime,Cd,Cl\n3,0.2,4\nDone\n", {"column": "Cd"}, 0.2),
        ('"Iter",  "Cd [-]"\n1, 0.5,\n', {"column": "Cd"}, 0.5),
        ("Report on Cd\n\ntime;Cd\ns;N\n1;0,25\n2;1,125\n", {"column": "Cd"}, 1.125),
        ("case,Cd\nclimb,0.7\ncruise,0.2\n", {"column": "Cd", "take": "max"}, 0.7),
        ("# Force coefficients\n# Time   \tCd  \tCl\n1 \t0.4\t1\n", {"column": "Cd"}, 0.4),
        ("| time | Cd |\n|---|---|\n| 1 | 0.4 |\n", {"column": "Cd"}, 0.4),
        ("Time (s)   Cd (-)\n1   0.4\n", {"column": "Cd"}, 0.4),
        ("Index  time  v(out)\n0  0.0  1.5\n", {"column": "v(out)"}, 1.5),
        ("1,5 2,5\n", {"column": 1}, 1.5),
        (HISTORY + "Total,-0.3,6", {"column": "Cd", "after": "time"}, 0.3),
        (POLAR, {"column": "CD"}, 0.00693),
        (NODES, {"after": "displacements", "column": 3, "take": "max_abs"}, 4),
        ('{"forces": {"drag": 2, "lift": 3}}', {"path": "$.forces.drag"}, 2),
        ('{"runs": [{"c d": 5}, {"c d": 4}]}', {"path": "runs[-2]['c d']"}, 5),
        ('[{"u": 5}, {"u": 7}, {"u": 1}]', {"path": "[*].u", "take": "max"}, 7),
        ('{"cd": [3, 2]}\n{"cd": [1]}\n', {"path": "cd", "take": "sum"}, 6),
    ],
)
def test_a_value_is_read_where_it_stands(read, text, source, value):
    assert read(text, **source) == value


def test_a_series_with_nan_gives_nan(read):
    assert math.isnan(read(HISTORY + "3,NaN,4\n4,1,5\n", column="Cd", take="max"))


@pytest.mark.parametrize(
    ("text", "source", "message"),
    [
        ("Cd 1.5E-03", {"pattern": r"Cd ([\d.]+)"}, "only part of a number"),
        ("Cd -1.5", {"pattern": r"Cd.*?([\d.]+)"}, "only part of a number"),
        ("Cd 12.5", {"pattern": r"Cd.*(\d)"}, "only part of a number"),
        ("Cd 12,5", {"pattern": r"Cd ([\d.]+)"}, "only part of a number"),
        ("Cd 1.5\nCd NaN", {"pattern": r"Cd ([\d.]+)"}, "but not 'Cd NaN'"),
        ("Cd 1.5\nCd -2", {"pattern": r"Cd\s+([\d.]+)"}, "but not 'Cd -2'"),
        ("Cd 1.5\nCd ******", {"pattern": "Cd"}, "not a number"),
        ("Cl 1.5", {"pattern": "Cd"}, "nothing fits its pattern 'Cd'"),
        (HISTORY + "3,0.", {"column": "Cd"}, "Line 5 .* has 3 columns"),
        (HISTORY + "#N/A,0.1,4", {"column": "Cd"}, "may or may not be a row"),
        (HISTORY + "Total,-0.3,6", {"column": "Cd"}, "may or may not be a row"),
        (HISTORY + "3,,4", {"column": "Cd"}, "not a number"),
        ("time,Cd\n1,0,5\n", {"column": "Cd"}, "do not line up"),
        ("time;Cd\n1;1,125\n", {"column": "Cd"}, "not a number"),
        ("Cd,Cd\n1,2\n", {"column": "Cd"}, "Several columns"),
        (HISTORY, {"column": 4}, "no column 4"),
        (HISTORY, {"column": "Cm"}, "nothing fits its column 'Cm'"),
        ("Cd =\n3 iterations", {"pattern": "Cd"}, "not a number"),
        ('{"a": {"b": 1}}', {"path": "a"}, "must be a number"),
        ('{"a": [1', {"path": "a"}, "not valid"),
        ('{"a": [1, null]}', {"path": "a", "take": "max"}, "no value"),
        ("", {"file": "absent.csv", "column": 1}, "without writing its results to absent.csv"),
    ],
)  # fmt: skip
def test_what_could_be_misread_fails_the_trial(read, text, source, message):
    with pytest.raises(at.AskTellError, match=message):
        read(text, **source)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"patern": "x"}, "Did you mean 'pattern'"),
        ({"pattern": "a", "column": 1}, "Keep one"),
        ({"pattern": "Cd ("}, "not a regular expression"),
        ({"pattern": "(a)(b)"}, "2 groups"),
        ({"pattern": ".*"}, "matches any output"),
        ({"column": 0}, "outputs.f"),
        ({"column": 1, "take": "maximum"}, "Did you mean 'max'"),
        ({"path": "a..b"}, "Write a path as in"),
        ({"after": "a"}, "Add a column"),
        ({"file": "../shared.txt"}, "in the trial's folder"),
    ],
)
def test_a_bad_source_is_refused_before_any_run(script, source, message):
    with pytest.raises(at.AskTellError, match=message):
        script("", outputs={"f": source})


def test_the_trace_says_where_a_value_stood(read):
    read(POLAR, trace := Trace(), column="CD")
    assert trace.sources == {"drag": "post/out.txt, line 8: 4.000 0.7146 0.00693 0.00121, the last of 2"}


def test_a_wildcard_must_name_one_file(read, tmp_path):
    assert read(HISTORY, file="*/out.*", column="Cd") == 0.3
    (tmp_path / "post" / "out.old").touch()
    with pytest.raises(at.AskTellError, match="matches several files"):
        read(HISTORY, file="*/out.*", column="Cd")


def test_outputs_with_and_without_a_source_mix(script):
    problem = at.Problem({"x": at.Real(0, 1)}, {"f": "min"}, {"g": at.AtMost(1), "ok": at.PassFail()})
    code = "print('f = 2, g = 9'); print('Buckling check PASSED'); json.dump({'a': {'g': 0.5}}, open('r.json', 'w'))"
    outputs = {"g": {"file": "r.json", "path": "a.g"}, "ok": {"pattern": "Buckling check"}}
    assert script(code, problem=problem, outputs=outputs)({"x": 0.5}) == at.Outcome([2], [0.5, True])


def test_records_are_kept_and_formulas_are_not_asked_of_the_program(script):
    problem = at.Problem(
        {"x": at.Real(0, 1)},
        {"f": "min", "cost": at.Minimize(formula="2 * hours")},
        {"ratio": at.AtMost(9, formula="f / hours")},
        records=["hours", "batch", "mesh", "absent"],
    )
    simulator = script(
        "print('f = 3\\nTook 1.5 h\\nbatch = 007\\nmesh = fine hex')",
        problem=problem,
        outputs={"hours": {"pattern": "Took"}},
    )
    study = at.Study(problem, budget=1, algorithm="random")
    study.optimize(simulator)
    results = study.results()
    assert (results.F.tolist(), results.G.tolist()) == ([[3, 3]], [[2]])
    assert [results.records[name][0] for name in ("hours", "batch", "mesh")] == [1.5, "007", "fine hex"]
    with pytest.raises(at.AskTellError, match=r"no value for \['hours'\]"):
        script("print('f = 3')", problem=problem)({"x": 0.5})
    rejected = script("sys.exit(3)", problem=problem, infeasible_if={"exit_code": 3})({"x": 0.5})
    assert study.results().feasible.tolist() == [True]
    study.tell({"x": 0.25}, rejected)
    assert study.results().feasible.tolist() == [True, False]
