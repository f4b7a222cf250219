"""Breaks the five methods in one small way at a time, and lists the breaks that their step tests do not notice.

python -m benchmarks.papers.mutants [METHOD ...]

A mutant turns one comparison, operator or condition round. The kernels run as plain Python, in a fork for each mutant.
"""

import ast
import contextlib
import importlib
import inspect
import os
import signal
import sys
from pathlib import Path

os.environ["NUMBA_DISABLE_JIT"] = "1"

import pytest

STEPS = Path(__file__).parents[2] / "tests" / "algorithms" / "papers" / "steps"
MODULES = {
    "ctaea": ["papers._ctaea"],
    "eadmm": ["papers.eadmm._algorithm", "papers.eadmm._local_search"],
    "cic_moead": ["papers.cic_moead._algorithm", "papers.cic_moead._kernels"],
    "moead_acdp": ["papers._moead_acdp", "baselines._moead", ".operators._replacement", ".operators._subproblems"],
    "pps_m2m": ["papers._pps_m2m", "baselines._m2m", "baselines._push_pull"],
}
_PAIRS = [
    (ast.Lt, ast.GtE),
    (ast.Gt, ast.LtE),
    (ast.Eq, ast.NotEq),
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.And, ast.Or),
]
OPPOSITE = dict(_PAIRS) | {second: first for first, second in _PAIRS}
SECONDS = 20


def sites(tree):
    functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
    for node in (node for function in functions for statement in function.body for node in ast.walk(statement)):
        operator = node.ops[0] if isinstance(node, ast.Compare) else getattr(node, "op", None)
        if type(operator) in OPPOSITE or (isinstance(node, ast.If) and not isinstance(node.test, ast.Compare)):
            yield node


def mutate(node):
    if isinstance(node, ast.If):
        node.test = ast.UnaryOp(ast.Not(), node.test)
    elif isinstance(node, ast.Compare):
        node.ops[0] = OPPOSITE[type(node.ops[0])]()
    else:
        node.op = OPPOSITE[type(node.op)]()


def passes(method, module=None, tree=None):
    """Whether the method's step tests pass with `tree` as the code of `module`."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    code = 1
    with contextlib.suppress(Exception), Path(os.devnull).open("w") as quiet, contextlib.redirect_stdout(quiet):
        signal.alarm(SECONDS)
        if module:
            ours = [name for name in sys.modules if name.startswith("asktell.algorithms.") and name != module.__name__]
            for name in (name for name in ours if ".papers." in name or ".baselines." in name):
                del sys.modules[name]  # so that they import the mutant's names
            before = dict(vars(module))
            exec(compile(ast.fix_missing_locations(tree), module.__file__, "exec"), vars(module))
            for names in [vars(other) for name, other in sys.modules.items() if name.startswith("asktell.")]:
                names |= {
                    name: vars(module)[name]
                    for name in before
                    if callable(names.get(name)) and names[name] is before[name]
                }
        options = ["-x", "-W", "ignore", "--assert=plain", "-p", "no:cacheprovider", "-o", "addopts=", "--noconftest"]
        code = pytest.main([str(STEPS / f"test_{method}.py"), *options])
    os._exit(code)


def main():
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    importlib.import_module("tests.support.steps")
    for method in sys.argv[1:] or MODULES:
        modules, total, survivors = (
            [importlib.import_module(f".{it}", "asktell.algorithms") for it in MODULES[method]],
            0,
            0,
        )
        if not passes(method, modules[0], ast.parse(inspect.getsource(modules[0]))):
            raise SystemExit(f"The step tests of {method} fail as it is.")
        for module in modules:
            source = inspect.getsource(module)
            for index in range(len(list(sites(ast.parse(source))))):
                node = list(sites(tree := ast.parse(source)))[index]
                before = ast.unparse(getattr(node, "test", node))
                mutate(node)
                total += 1
                if passes(method, module, tree):
                    survivors += 1
                    print(f"  {module.__name__}:{node.lineno}  {before}", flush=True)
        print(f"{method}: {survivors} of {total} mutants survive", flush=True)


if __name__ == "__main__":
    main()
