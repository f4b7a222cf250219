"""What counts as failed, and what as infeasible."""

import pytest

import asktell as at

DESIGN = {"x": 2.5}
RULES = {
    "failed_if": {"pattern": "(?i)no licence"},
    "infeasible_if": {"pattern": ["^ *diverged", "Negative volume"], "exit_code": 3},
    "success_codes": [0, 1],
}


@pytest.mark.parametrize(
    ("code", "note"),
    [
        ("print('f=1'); print('  diverged at 7')", "stdout.txt has 'diverged at 7'"),
        ("sys.exit('Negative volume')", "stderr.txt has 'Negative volume'"),
        ("print('Negative volume'); sys.exit(9)", "Negative volume"),
        ("print('diverged' + '\\nstep' * 10**6 + '\\nf=1')", "diverged"),
        ("print('f=1'); sys.exit(3)", "exited with code 3"),
    ],
)
def test_an_infeasible_run_gives_no_values_and_says_why(script, code, note):
    outcome = script(code, **RULES)(DESIGN)
    assert (outcome.F, outcome.feasible) == ([None], False)
    assert note in outcome.note


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("print('f=1'); print('No licence')", "stdout.txt has 'No licence', which failed_if names"),
        ("print('diverged: no licence'); sys.exit(3)", "which failed_if names"),
        ("print('f=1'); sys.exit(2)", "exited with code 2"),
    ],
)
def test_a_failure_is_never_blamed_on_the_design(script, code, message):
    with pytest.raises(at.AskTellError, match=message):
        script(code, **RULES)(DESIGN)


def test_other_exit_codes_may_mean_success(script):
    assert script("print('f=1 has not diverged'); sys.exit(1)", **RULES)(DESIGN) == at.Outcome([1], [])


def test_a_pattern_is_sought_in_the_files_that_are_named(script):
    code = "print('f=1'); open('job.msg', 'w', encoding='utf-16').write('distorted')"
    assert script(code, infeasible_if={"pattern": "distorted"})(DESIGN).feasible is None
    assert script(code, infeasible_if={"pattern": "distorted", "file": "*.msg"})(DESIGN).feasible is False


def test_the_time_limit_may_mean_infeasible(script):
    outcome = script("import time; time.sleep(120)", timeout=0.1, infeasible_if={"timeout": True})(DESIGN)
    assert outcome.feasible is False
    assert "time limit of 0.1 s" in outcome.note


def test_only_the_values_that_are_named_may_be_missing(script):
    problem = at.Problem({"x": at.Real(0, 10)}, {"f": "min", "g": "min"})
    options = {"problem": problem, "infeasible_if": {"missing": "g"}}
    assert script("print('f=1')", **options)(DESIGN) == at.Outcome([1, None], [], feasible=False, note="no value for g")
    with pytest.raises(at.AskTellError, match=r"no value for \['f'\]"):
        script("", **options)(DESIGN)
    with pytest.raises(at.AskTellError, match="not a number"):
        script("print('f=1 g=1,5')", **options)(DESIGN)
    assert script("", problem=problem, output="none", infeasible_if={"missing": True})(DESIGN).feasible is False


def test_an_unconverged_run_without_a_rule_is_noted_and_warned_of_once(script, caplog):
    simulator = script("print('f=1'); print('Newton did not converge')")
    assert [simulator(DESIGN).note for _ in range(2)] == ["stdout.txt has 'Newton did not converge'"] * 2
    assert caplog.text.count("infeasible_if") == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"infeasible_if": "diverged"}, "must be a table"),
        ({"infeasible_if": {"exit_codes": 3}}, "Did you mean 'exit_code'"),
        ({"infeasible_if": {"exit_code": 0}}, "cannot mean both"),
        ({"infeasible_if": {"missing": ["F"]}}, "Did you mean 'f'"),
        ({"infeasible_if": {"timeout": True}}, "has no timeout"),
        ({"failed_if": {"file": "log"}}, "no pattern"),
        ({"failed_if": {"pattern": "*ERROR"}}, "Put a backslash"),
        ({"success_codes": []}, "success_codes"),
        ({"keep_files": ["**.frd"]}, "keep_files"),
    ],
)
def test_bad_rules(script, options, message):
    with pytest.raises(at.AskTellError, match=message):
        script("", **options)
