"""The realistic benchmark scores what it says, and its two halves are of like make-up."""

import numpy as np
import pytest

import asktell as at
from benchmarks.realistic import _runs
from benchmarks.realistic.__main__ import main
from benchmarks.realistic._judge import Judge
from benchmarks.realistic._methods import METHODS, RELEASE, measure
from benchmarks.realistic._report import Report
from benchmarks.realistic._runs import Key, Runs
from benchmarks.realistic._scoring import Scale, read_scales
from benchmarks.realistic._task import HALVES, Crash, Task, tasks_of


def scale(ideal, reference, best):
    return Scale(ideal, reference, best, "a test", passes=1.0, crashes=0.0)


def line(**traits):
    """Its front is a + b = 1, and it crashes beyond a = 0.9."""

    def simulate(x):
        if x[0] > 0.9:
            raise Crash
        return x, [1 - x.sum()]

    variables = {"a": at.Real(0, 1), "b": at.Real(0, 1)}
    return Task(
        name="line", source="", variables=variables, simulate=simulate, n_objectives=2, n_inequalities=1, **traits
    )


def test_a_front_scores_its_share_of_the_best_hypervolume():
    measured = scale([0, 10], [2, 30], best=0.5)
    assert measured.share(measured.value([[1, 20], [1.5, 25], [0, 31]]), 3) == 0.5
    assert measured.value(np.empty((0, 2))) == 0
    assert scale([0] * 5, [1] * 5, 1).value([[0.5] * 5]) == pytest.approx(1 / 32, rel=0.01)


@pytest.mark.parametrize(("found", "share"), [([], 0), ([2000], 0), ([105, 500], 0.25), ([6], 0.75), ([5], 1)])
def test_one_objective_scores_the_decades_by_which_its_gap_shrank(found, share):
    measured = scale([5], [1005], best=5)
    assert measured.share(measured.value(found), 4) == pytest.approx(share)


def test_the_best_known_value_only_improves():
    front, single = scale([0, 0], [1, 1], 0.5), scale([5], [9], 5)
    for value in (0.4, 0.6, 0.55):
        front.raise_to(value, f"run {value}")
        single.raise_to(10 * value, f"run {value}")
    assert (front.best, front.found_by, single.best, single.found_by) == (0.6, "run 0.6", 4, "run 0.4")


def test_a_method_is_told_no_more_than_the_problem_allows():
    failing = np.array([0.2, 0.3])
    told = {kind: Judge(line(feedback=kind), 1, 0)(failing) for kind in ("margins", "verdict", "verdict alone")}
    assert [(each.F is None, each.G is None) for each in told.values()] == [(False, False), (False, True), (True, True)]
    assert Judge(line(feedback="verdict"), 1, 0).for_peer(failing)[1].tolist() == [1]


def test_with_noise_the_reported_designs_count_at_their_true_values():
    figures = measure("random", line(noise=0.3), scale([0, 0], [1, 1], 0.495), 2000, 1)
    assert figures["value"] < 0.9 * figures["evaluated"] < figures["evaluated"] <= 0.495


@pytest.mark.parametrize("method", ["auto", "random", "nsga2", "gde3", "tpe"])
def test_a_method_spends_exactly_its_budget_crashes_included(method):
    calls, task = [], line()
    counted = Task(**vars(task) | {"simulate": lambda x: calls.append(x) or task.simulate(x)})
    measured = scale([0, 0], [1, 1], 0.495)
    first = measure(method, counted, measured, 25, 1)
    calls.clear()
    assert 0 < measure(method, counted, measured, 25, 1)["value"] == first["value"] <= 0.495
    assert len(calls) == 25


@pytest.mark.parametrize("half", HALVES)
def test_the_problems_are_as_their_scales_describe_them(half):
    scales = read_scales(half)
    for name, task in tasks_of(half).items():
        judge, idle = Judge(task, 200, 0, scales[name].spread), task.with_idle_variables()
        told = [judge(task.from_unit(u)) for u in np.random.default_rng(5).random((200, len(task.variables)))]
        assert judge.passed.mean() == pytest.approx(scales[name].passes, abs=0.1)
        assert np.mean([each.crashed for each in told]) == pytest.approx(scales[name].crashes, abs=0.1)
        assert scales[name].share(scales[name].value(judge.true_F[judge.passed]), task.decades) < 1

        row = np.flatnonzero([not each.crashed for each in told])[0]
        assert task.from_unit(task.to_unit(judge.X[row])) == pytest.approx(judge.X[row])
        values = dict(zip(task.variables, judge.X[row], strict=True))
        assert len(idle.variables) == len(values) + 10
        F, G = idle.simulate(np.array([values.get(name, 0.5) for name in idle.variables]))
        assert list(F) == judge.true_F[row].tolist()
        assert len(G) == task.n_inequalities + len(task.tolerances)


def test_the_halves_are_alike_and_share_no_problem():
    tuning, held_out = map(tasks_of, HALVES)
    assert len(tuning) >= 12
    assert not tuning.keys() & held_out.keys()

    def make_up(tasks):
        return [(task.n_objectives, task.feedback, task.noise, len(task.tolerances)) for task in tasks.values()]

    assert make_up(tuning) == make_up(held_out)


@pytest.fixture
def no_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("ASKTELL_BENCHMARK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(_runs, "DATA", tmp_path)


def test_a_shortfall_is_compared_on_common_seeds_only(no_runs, capsys):
    runs = Runs("tuning", "test")
    for method, seed, share in [("auto", 1, 0.9), ("auto", 2, 0.1), (RELEASE, 1, 0.6), ("gde3", 1, 0.97)]:
        runs.figures[Key(method, "island", 200, seed)] = {"value": share * runs.scale("island").best, "seconds": 1}
    Report(runs, tasks_of("tuning"), [200], None).targets()
    printed = capsys.readouterr().out
    assert "| 75% (0.100 against 0.400) | 25% or more | yes | 1 x 1 |" in printed
    assert "| 1 (worst -0.070) | 0 | **no** |" in printed


def test_a_finished_run_is_not_made_again(no_runs, monkeypatch, capsys):
    for action in ("run", "run", "report"):
        monkeypatch.setattr("sys.argv", f"realistic {action} --methods cma --problems rastrigin --budgets 100".split())
        main()
    printed = capsys.readouterr()
    assert printed.err.count("cma rastrigin 100") == 3  # the seeds
    assert f"| Problem | {METHODS['cma'].title} |" in printed.out
