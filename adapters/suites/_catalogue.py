"""The names of the test problems. The registry reads this table, so it imports nothing."""

_LIR_CMOP = {
    range(1, 5): "a very narrow feasible band",
    range(5, 9): "large infeasible ellipses before the front",
    range(9, 13): "a front in pieces, behind an infeasible ellipse",
    range(13, 15): "three objectives behind infeasible shells",
}
_C_DTLZ = {
    "C1-DTLZ1": ("C1DTLZ1", "a thin feasible wedge behind the front", ()),
    "C1-DTLZ3": ("C1DTLZ3", "an infeasible shell before the front", ()),
    "C2-DTLZ2": ("C2DTLZ2", "separate feasible patches of the front", ()),
    **{f"C3-DTLZ{base}": ("C3", "a front made of constraint boundaries", (base,)) for base in (1, 4)},
    **{f"DC1-DTLZ{base}": ("DC1", "narrow feasible strips of the front", (base,)) for base in (1, 3)},
    **{f"DC2-DTLZ{base}": ("DC2", "a violation with local minima", (base,)) for base in (1, 3)},
    **{f"DC3-DTLZ{base}": ("DC3", "feasible islands, in layers", (base,)) for base in (1, 3)},
}
_UC = [(1, 1, 1), (1, 2, 1), (1, 2, 3), (1, 3, 1), (1, 3, 2), (1, 3, 3), (2, 1, 1), (2, 2, 1), (2, 3, 1)]
_UC_KINDS = {1: "feasible only next to the front", 2: "feasible next to the front and far from it"}
_LAYERS = {
    "decoy-bands": "two narrow feasible bands on the way to the front",
    "false-front": "the best objectives are infeasible",
    "false-front-strip": "a thin feasible strip, with better infeasible designs beyond it",
}


def _rows() -> dict[str, tuple[str, str, tuple[object, ...]]]:
    rows: dict[str, tuple[str, str, tuple[object, ...]]] = {}
    for numbers, summary in _LIR_CMOP.items():
        rows |= {f"LIR-CMOP{i}": ("_lircmop:lircmop", summary, (i,)) for i in numbers}
    rows |= {f"MW{i}": ("_mw:MW", "a small feasible region of irregular shape", (i,)) for i in range(1, 15)}
    rows |= {name: (f"_cdtlz:{factory}", summary, base) for name, (factory, summary, base) in _C_DTLZ.items()}
    rows |= {f"DAS-CMOP{i}": ("_dascmop:DASCMOP", "adjustable difficulty", (i,)) for i in range(1, 10)}
    for i in range(1, 10):
        rows[f"DAS-CMaOP{i}"] = ("_dascmaop:DASCMaOP", "adjustable difficulty, many objectives", (i,))
    for kind, shape, base in _UC:
        rows[f"UC{kind}-C{shape}-DTLZ{base}"] = ("_pass_fail:UC", f"pass/fail, {_UC_KINDS[kind]}", (kind, shape, base))
    return rows | {name: ("_pass_fail:Layers", f"pass/fail, {text}", (name,)) for name, text in _LAYERS.items()}


CATALOGUE = {
    name: (f".suites.{target}", f"Test problem: {summary}", arguments)
    for name, (target, summary, arguments) in _rows().items()
}
"""For each name: its factory, a summary, and the factory's leading arguments."""
