"""Prints the runs as Markdown tables. Two methods are only ever compared on the seeds that both have run."""

from collections import defaultdict

import numpy as np

from benchmarks.realistic._methods import FIRST, METHODS, OWN, PEERS, RELEASE
from benchmarks.realistic._task import IDLE

_CUTS = {200: 0.25, 2000: 0.60, 20_000: 0.55}
_BEHIND = 0.05
_TIMES = {2000: 3, 20_000: 6}
_TIMED_VARIABLES = 30


def _table(title, heads, rows):
    if rows := list(rows):
        print(f"### {title}\n\n| " + " | ".join(heads) + " |\n" + "|---" * len(heads) + "|")
        for row in rows:
            print("| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
        print()


def _met(condition):
    return "yes" if condition else "**no**"


def _mean(by_seed):
    return float(np.mean(list(by_seed.values()))) if by_seed else "-"


def _count(numbers):
    return f"{min(numbers)}" if min(numbers) == max(numbers) else f"{min(numbers)} to {max(numbers)}"


class Report:
    def __init__(self, runs, tasks, budgets, seeds, subject="auto"):
        self.runs, self.tasks, self.budgets, self.subject = runs, tasks, budgets, subject
        self._figures = defaultdict(dict)
        for (*what, seed), figures in runs.figures.items():
            if seeds is None or seed <= seeds:
                self._figures[tuple(what)][seed] = figures

    def by_seed(self, name, method, budget, figure="value", suffix=""):
        """Shares of the best known, or seconds."""
        found = {seed: figures[figure] for seed, figures in self._figures[method, name + suffix, budget].items()}
        if figure == "seconds":
            return found
        scale, decades = self.runs.scale(name), self.tasks[name].decades
        return {seed: scale.share(value, decades) for seed, value in found.items() if value is not None}

    def pairs(self, ours, theirs, names=None):
        """For each problem, the means of two kinds of run over their common seeds, and the number of those."""
        pairs = {}
        for name in self.tasks if names is None else names:
            a, b = self.by_seed(name, *ours), self.by_seed(name, *theirs)
            if seeds := a.keys() & b.keys():
                pairs[name] = (*(float(np.mean([side[seed] for seed in seeds])) for side in (a, b)), len(seeds))
        return pairs

    def means(self, ours, theirs, names=None):
        """The two means over the problems, and what they rest on; or None."""
        if not (pairs := self.pairs(ours, theirs, names)):
            return None
        a, b, seeds = zip(*pairs.values(), strict=True)
        return float(np.mean(a)), float(np.mean(b)), f"{len(pairs)} x {_count(seeds)}"

    def problems(self):
        def row(name, task):
            scale = self.runs.scale(name)
            variables = f"{len(task.variables)}" + f" ({len(task.levels)} discrete)" * bool(task.levels)
            limits = f"{task.n_inequalities}" + f" + {len(task.tolerances)} equalities" * bool(task.tolerances)
            traits = [task.feedback] * (task.feedback != "margins") + [f"{task.noise:.0%} noise"] * bool(task.noise)
            traits += [f"{scale.crashes:.0%} crash"] * bool(scale.crashes)
            passes = f"{100 * scale.passes:.3g}%" if scale.passes else "under 0.01%"
            return name, task.source, variables, task.n_objectives, limits, passes, ", ".join(traits)

        heads = ["Problem", "Source", "Variables", "Objectives", "Constraints", "Passes", "Also"]
        _table("Problems", heads, (row(*item) for item in self.tasks.items()))

    def shares(self):
        for budget in self.budgets:
            columns = {method: [self.by_seed(name, method, budget) for name in self.tasks] for method in METHODS}
            if columns := {method: column for method, column in columns.items() if any(column)}:
                rows = [[name, *(_mean(c[row]) for c in columns.values())] for row, name in enumerate(self.tasks)]
                means = (float(np.mean([_mean(cell) for cell in c])) if all(c) else "-" for c in columns.values())
                rows.append(["**Mean**", *means])
                rows.append(["Seeds", *(_count([len(cell) for cell in c if cell]) for c in columns.values())])
                _table(f"{budget:,} evaluations", ["Problem", *(METHODS[method].title for method in columns)], rows)

    def _shortfalls(self):
        for budget, cut in _CUTS.items():
            if found := self.means((self.subject, budget), (RELEASE, budget)):
                ours, theirs, basis = found
                reached = 1 - (1 - ours) / (1 - theirs)
                measured = f"{reached:.0%} ({1 - ours:.3f} against {1 - theirs:.3f})"
                aim = f"{cut:.0%} or more"
                yield f"Cut in {RELEASE}'s shortfall at {budget:,}", measured, aim, _met(reached >= cut), basis

    def _ratio(self, figure, found, aim, is_met, unit=""):
        if found:
            ours, theirs, basis = found
            ratio = ours / theirs if theirs else np.nan
            yield figure, f"{ratio:.2f} ({ours:.3f}{unit} against {theirs:.3f}{unit})", aim, _met(is_met(ratio)), basis

    def targets(self):
        subject, rows = self.subject, list(self._shortfalls())
        for budget in self.budgets:
            if leads := [ours - theirs for _, _, ours, theirs, _ in self._beside_best_peers(budget)]:
                behind = sum(lead < -_BEHIND for lead in leads)
                figure = f"Problems more than {_BEHIND} behind their best peer at {budget:,}"
                rows.append((figure, f"{behind} (worst {min(leads):+.3f})", "0", _met(not behind), len(leads)))
        for peer in ("qlognehvi", "gp"):
            found = self.means((subject, 100), (peer, 100))
            rows += self._ratio(f"Beside {PEERS[peer].title} at 100", found, "1 or more", lambda r: round(r, 2) >= 1)
        for budget in (budget for budget in self.budgets if budget > FIRST):
            found = self.means((subject, budget, "first"), (subject, FIRST))
            figure = f"First {FIRST} results of {budget:,}, beside a budget of {FIRST}"
            rows += self._ratio(figure, found, "0.9 or more", lambda ratio: ratio >= 0.9)
        for budget in self.budgets:
            found = self.means((subject, budget, "value", IDLE), (subject, budget))
            figure = f"With ten idle variables, beside none, at {budget:,}"
            rows += self._ratio(figure, found, "over 0.93", lambda ratio: ratio > 0.93)
        small = [name for name, task in self.tasks.items() if len(task.variables) <= _TIMED_VARIABLES]
        for budget, most in _TIMES.items():
            found = self.means((subject, budget, "seconds"), (RELEASE, 200, "seconds"), small)
            figure = f"Own time for {budget:,}, beside {RELEASE}'s for 200"
            rows += self._ratio(figure, found, f"{most} or less", lambda ratio, most=most: ratio <= most, " s")
            found = self.means(("auto-low", budget, "seconds"), (RELEASE, budget, "seconds"))
            figure = f"Own time for {budget:,} at low effort, beside {RELEASE}'s"
            rows += self._ratio(figure, found, "1 or less", lambda ratio: ratio <= 1, " s")
        _table("Targets", ["Figure", "Measured", "Target", "Met", "Problems x seeds"], rows)

    def _beside_best_peers(self, budget):
        """For each problem, the peer that the subject leads by least."""
        pairs = {peer: self.pairs((self.subject, budget), (peer, budget)) for peer in PEERS if peer != self.subject}
        for name in self.tasks:
            if rivals := [(name, peer, *found[name]) for peer, found in pairs.items() if name in found]:
                yield min(rivals, key=lambda rival: rival[2] - rival[3])

    def leads(self):
        columns = {
            budget: {
                name: f"{a - b:+.3f} {PEERS[peer].title}" for name, peer, a, b, _ in self._beside_best_peers(budget)
            }
            for budget in self.budgets
        }
        if columns := {budget: column for budget, column in columns.items() if column}:
            rows = ([name, *(column.get(name, "-") for column in columns.values())] for name in self.tasks)
            _table("Lead over the best peer", ["Problem", *(f"{budget:,}" for budget in columns)], rows)

    def verdicts(self):
        names, rows = [name for name, task in self.tasks.items() if task.feedback != "margins"], []
        for budget in self.budgets:
            for peer in ("random", "tpe"):
                for name, (ours, theirs, seeds) in self.pairs((self.subject, budget), (peer, budget), names).items():
                    rows.append([name, f"{budget:,}", PEERS[peer].title, ours, theirs, _met(ours >= theirs), seeds])
        heads = ["Problem", "Budget", "Peer", METHODS[self.subject].title, "The peer", "Not behind", "Seeds"]
        _table("Verdicts only", heads, sorted(rows, key=lambda row: row[0]))

    def noise(self):
        rows = [
            [name, f"{budget:,}", METHODS[method].title, *pair]
            for budget in self.budgets
            for method in (*OWN, RELEASE)
            for name, pair in self.pairs((method, budget), (method, budget, "evaluated")).items()
        ]
        _table("Noise", ["Problem", "Budget", "Method", "The designs reported", "All designs tried", "Seeds"], rows)

    def times(self):
        def cell(method, budget):
            found = [_mean(each) for name in self.tasks if (each := self.by_seed(name, method, budget, "seconds"))]
            return f"{np.mean(found):.2f} ({len(found)})" if found else "-"

        rows = ([METHODS[method].title, *(cell(method, budget) for budget in self.budgets)] for method in METHODS)
        heads = ["Method", *(f"{budget:,}" for budget in self.budgets)]
        _table("Own CPU seconds for a run (problems)", heads, (row for row in rows if set(row[1:]) != {"-"}))


SECTIONS = ("targets", "leads", "verdicts", "noise", "shares", "times", "problems")
