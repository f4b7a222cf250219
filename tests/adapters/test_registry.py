import subprocess
import sys

import pytest

from asktell import AskTellError, PassFail, adapters
from asktell.adapters import _registry

PLUGIN = """
import asktell as at

class Kiln(at.adapters.Simulator):
    def __init__(self, *, size, fuel="gas"):
        self.problem = at.Problem({"heat": at.Real(0, size)}, {"cost": "min"}, {"cracks": at.AtMost(2)})

    def __call__(self, params):
        return at.Outcome([params["heat"]], [params["heat"] / 2])

    @classmethod
    def small(cls):
        return cls(size=1)

def flexible(**options):
    return Kiln(size=len(options))

def own_checks(pass_fail=False):
    return Kiln(size=7 if pass_fail else 3)

def not_a_simulator():
    return 42
"""
ENTRY_POINTS = """
[asktell.simulators]
kiln = kiln_models:Kiln
small-kiln = kiln_models:Kiln.small [extra]
flexible = kiln_models:flexible
own-checks = kiln_models:own_checks
answer = kiln_models:not_a_simulator
broken = kiln_models_that_are_gone:Kiln
I_Beam = kiln_models:Kiln
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """A package on the path, laid out as an installer leaves it."""
    (tmp_path / "kiln_models.py").write_text(PLUGIN)
    metadata = tmp_path / "kiln_models-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: kiln-models\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text(ENTRY_POINTS)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("kiln_models", None)


def test_names_ignore_case_and_hyphens_and_stay_distinct():
    problems = [adapters.load(name).problem for name in ("LIR-CMOP13", "lircmop13", "Lir_Cmop-13")]
    assert problems[0] == problems[1] == problems[2] != adapters.load("lircmop1").problem
    assert len({_registry.key_of(name) for name in adapters.names()}) == len(adapters.names())


def test_every_built_in_name_leads_to_a_factory():
    for name, entry in _registry._BUILT_IN.items():
        assert callable(_registry.factory_of(name).func) and entry.summary


def test_listing_and_loading_import_only_what_is_needed():
    code = (
        "import sys; from asktell import adapters; adapters.names(); adapters.load('mw1').evaluate([[0.5] * 15]);"
        "print([m for m in sys.modules if m in ('numba', 'scipy', 'wntr', 'gymnasium', 'moocore', 'pysat')"
        " or m.endswith(('._lircmop', '._ibeam', '._lander', '.water'))])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("ibaem", {}, "no simulator 'ibaem'. Did you mean 'ibeam'"),
        (None, {}, "no simulator None"),
        ("DAS-CMOP1", {"triple": 1}, "no option 'triple'. Did you mean 'triplet'"),
        ("ibeam", {"passfail": True}, "Did you mean 'pass_fail'"),
        ("ibeam", {"pass_fail": "no"}, "True or False"),
        ("kiln", {}, "needs the option 'size'"),
        ("answer", {}, "gave 42, which is not"),
        ("broken", {}, "kiln_models_that_are_gone:Kiln, which cannot be loaded .ModuleNotFoundError"),
    ],
)
def test_mistakes_are_explained(installed, name, options, message):
    with pytest.raises(AskTellError, match=message):
        adapters.load(name, **options)


def test_another_package_adds_simulators(installed):
    assert {"kiln", "broken"} <= set(adapters.names())
    assert "kiln_models" not in sys.modules
    assert adapters.load("KILN", size=9).evaluate([[8]])[1].tolist() == [[4]]
    assert adapters.load("kiln", size=9, pass_fail=True).problem.constraints == {"cracks": PassFail()}
    assert adapters.load("smallkiln").problem.variables["heat"].high == 1
    assert adapters.load("flexible", a=1, b=2).problem.variables["heat"].high == 2


def test_a_simulator_with_its_own_pass_fail_option_is_not_wrapped(installed):
    simulator = adapters.load("own-checks", pass_fail=True)
    assert (type(simulator).__name__, simulator.problem.variables["heat"].high) == ("Kiln", 7)


def test_another_package_cannot_replace_a_built_in_name(installed):
    assert "I_Beam" not in adapters.names()
    assert "area" in adapters.load("I_Beam").problem.objectives
