import pickle
import subprocess
import sys

import numpy as np
import pytest
from gest_api.generator import Generator
from gest_api.vocs import VOCS, ContinuousVariable

import asktell as at
from asktell.adapters.bridges import StudyGenerator

SETTINGS = {"algorithm": "nsga2", "budget": 6, "seed": 1}
ARM = VOCS(
    variables={
        "x": [0, 2],
        "gauge": {4, 1, 2},
        "alloy": {"b", "a"},
        "ribs": ContinuousVariable(domain=[1, 3], dtype=int),
    },
    constants={"load": 2.0},
    objectives={"mass": "MINIMIZE", "reach": "MAXIMIZE"},
    constraints={"sag": ["BOUNDS", 0.1, 1], "mass": ["LESS_THAN", 5], "grip": ["GREATER_THAN", 1]},
)
IN_LIBENSEMBLE = """
import sys
from libensemble import Ensemble
from libensemble.alloc_funcs.start_only_persistent import only_persistent_gens
from libensemble.specs import AllocSpecs, ExitCriteria, GenSpecs, LibeSpecs, SimSpecs
import asktell as at
from asktell.adapters.bridges import StudyGenerator

def simulate(point):
    mass = point["x"] * point["n"] + (point["alloy"] == "heavy")
    return {"mass": mass, "reach": point["x"], "stable": point["n"] > 1}

if __name__ == "__main__":
    problem = at.Problem(
        {"x": at.Real(0, 2), "n": at.Integer(1, 4), "alloy": at.Choice(["heavy", "al"])},
        {"mass": "min", "reach": "max"},
        {"stable": at.PassFail()},
    )
    generator = StudyGenerator(problem, "arm.db", algorithm="nsga2", budget=40, seed=1)
    Ensemble(
        libE_specs=LibeSpecs(comms=sys.argv[1], nworkers=3, final_gen_send=True),
        gen_specs=GenSpecs(generator=generator, vocs=generator.vocs, batch_size=8),
        sim_specs=SimSpecs(simulator=simulate, vocs=generator.vocs),
        alloc_specs=AllocSpecs(alloc_f=only_persistent_gens),
        exit_criteria=ExitCriteria(sim_max=40),
    ).run()
"""


def judged(point):
    return point | {"mass": point["x"] * point["gauge"], "reach": point["x"], "sag": 0.5, "grip": point["load"]}


def test_a_vocs_becomes_a_problem():
    generator = StudyGenerator(ARM, **SETTINGS)
    assert isinstance(generator, Generator)
    assert generator.study.problem == at.Problem(
        {"x": at.Real(0, 2), "gauge": at.Ordinal([1, 2, 4]), "alloy": at.Choice(["a", "b"]), "ribs": at.Integer(1, 3)},
        {"mass": "min", "reach": "max"},
        {"sag_low": at.AtLeast(0.1), "sag_high": at.AtMost(1), "mass_limit": at.AtMost(5), "grip": at.AtLeast(1)},
    )


def test_suggest_gives_exactly_what_is_wanted_and_ingest_takes_outside_points():
    generator = StudyGenerator(ARM, **SETTINGS)
    points = [judged(point) for count in (None, 4, 0, 4) for point in generator.suggest(count)]
    assert len({point["_id"] for point in points}) == generator.study.status().budget == 9
    outside = judged({"x": 1.5, "gauge": 4, "alloy": "a", "ribs": 2, "load": 2.0})
    generator.ingest([*points[::-1], outside, outside | {"x": 1.0, "_id": -1}])
    results = generator.study.results()
    assert results.F[:, 0].tolist() == [point["mass"] for point in points] + [6, 6]
    assert results.feasible.tolist() == (results.F[:, 0] <= 5).tolist()


def test_a_new_generator_goes_on_with_the_open_trials(tmp_path):
    first = StudyGenerator(ARM, tmp_path / "arm.db", **SETTINGS)
    points = first.suggest(3)
    first.ingest([judged(points[1])])
    first.finalize()
    second = pickle.loads(pickle.dumps(StudyGenerator(ARM, tmp_path / "arm.db", **SETTINGS)))
    assert second.suggest(2) == [points[0], points[2]]
    second.finalize()


def test_a_space_that_is_used_up_loses_no_design():
    generator = StudyGenerator(VOCS(variables={"k": {1, 2, 3}}, objectives={"f": "MINIMIZE"}), **SETTINGS)
    with pytest.raises(ValueError, match="only 3 designs are left"):
        generator.suggest(4)
    assert sorted(point["k"] for point in generator.suggest(3)) == [1, 2, 3]


def test_bad_results_are_value_errors_and_store_nothing():
    generator = StudyGenerator(ARM, **SETTINGS)
    good, other = generator.suggest(2)
    outside = judged(other) | {"_id": -1}
    for bad in (judged(other) | {"_id": 99}, other, outside | {"ribs": 1.5}, outside | {"mass": "heavy"}):
        with pytest.raises(ValueError) as refusal:
            generator.ingest([judged(good), bad])
        assert isinstance(refusal.value, at.AskTellError)
    assert generator.study.status().told == 0


@pytest.mark.parametrize(
    "fields",
    [{"objectives": {"f": "EXPLORE"}}, {"objectives": {}}, {"variables": {"x": "CONTEXTUAL"}}],
)
def test_what_a_study_cannot_do_is_a_value_error(fields):
    with pytest.raises(ValueError, match=r"objective|bounds"):
        StudyGenerator(VOCS(**{"variables": {"x": [0, 1]}, "objectives": {"f": "MINIMIZE"}} | fields), **SETTINGS)


@pytest.mark.parametrize("comms", ["local", "threads"])
def test_inside_libensemble(tmp_path, comms):
    (tmp_path / "run.py").write_text(IN_LIBENSEMBLE)
    subprocess.run([sys.executable, "run.py", comms], cwd=tmp_path, check=True)
    with at.Study.load(tmp_path / "arm.db") as study:
        results = study.results()
        assert (study.status().told, study.status().pending) == (40, 0)
    x, n, alloy = results.X.T
    assert np.allclose(results.F, np.column_stack([x * n + (alloy == 0), x]))
    assert results.feasible.tolist() == (n > 1).tolist()


def test_the_bridges_import_no_library_until_they_are_used():
    code = "import sys, asktell.adapters.bridges as b; b.from_pymoo, b.to_optuna; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"optuna", "pymoo", "gest_api"} & set(loaded)


def test_a_result_belongs_to_the_point_that_was_evaluated():
    generator = StudyGenerator(at.Problem({"x": at.Real(0, 1)}, {"f": "min"}), algorithm="random", budget=5)
    (point,) = generator.suggest(1)
    generator.ingest([point | {"x": 0.25, "f": 1}, *[{"x": 0.5, "f": 2}] * 2])
    assert generator.study.results().X.tolist() == [[0.25], [0.5], [0.5]]
