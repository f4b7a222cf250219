"""The models of all of a problem's outputs, and what they can and cannot be trusted with.

A measured output gets a Gaussian process with fitted noise, on a log scale where that fits better, and its median is
the prediction. A classifier models each check, and one more all other failures. Formulas are computed from those.
Partial results and those outside the bounds are used too, but not penalties, nor a constant that failures return.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import ndtri

from asktell._arrays import Bools, Floats, Ints
from asktell._errors import AskTellError
from asktell.insight._outputs import Output, outputs_of
from asktell.insight._prediction import Estimate, Prediction
from asktell.insight.models._distributions import Posterior, from_chance, from_draws
from asktell.insight.models._inputs import scales_to_try
from asktell.insight.models._surrogates import Check, Data, Measured
from asktell.insight.models._training import Sizes, genuine, training_rows
from asktell.problem._problem import Problem
from asktell.surrogates._threads import one_thread
from asktell.tables._text import counted, shown

FEWEST_DESIGNS = 5
POOR = 0.5
_ROWS_AT_ONCE = 2048
_DRAWS = 200


class Model:
    """Fitted to the results `Y = [F, G]` of the designs `X`. It never changes, so threads can share it.

    `rejected` results are infeasible for a reason that no output explains, and `crashed` designs gave none at all.
    """

    def __init__(
        self, problem: Problem, X: Floats, Y: Floats, feasible: Bools, rejected: Bools, crashed: Floats
    ) -> None:
        self.problem, self.outputs = problem, outputs_of(problem)
        self.quality: dict[str, float] = {}
        """By output, the share of its variance that is explained in cross-validation, from 0 to 1."""
        self.warnings: dict[str, str] = {}
        """By output, a sentence on why its model is poor or missing."""
        self.noise: dict[str, float] = {}
        """By measured output, the standard deviation of one measurement."""
        self._scales, self._sizes = scales_to_try(problem), Sizes.affordable(X.shape[1], len(self.outputs))
        self._models: dict[int, Measured | Check] = {}
        self._constants = np.full(len(self.outputs), np.nan)
        self._computed: list[int] = []
        self._unvaried: set[str] = set()

        comparable = ~problem._designs.foreign(X)
        X, Y, feasible, rejected = X[comparable], Y[comparable], feasible[comparable], rejected[comparable]
        data = self._data_for(X)
        with one_thread():
            self._fit_outputs(data, X, Y, feasible, rejected)
            self._works = self._fit_works(X, Y, feasible, rejected, crashed)

    def _data_for(self, X: Floats) -> Callable[[Floats], Data]:
        design, inputs = self.problem._digest(X), self._scales[0](X)

        @cache  # outputs that are known for the same results learn from the same ones
        def training(packed: bytes) -> Ints:
            rows = np.flatnonzero(np.frombuffer(packed, bool))
            return rows[training_rows(inputs[rows], design[rows], self._sizes.training)] if len(rows) else rows

        return lambda y: Data(X, design, y, training((~np.isnan(y)).tobytes()))

    def _fit_outputs(
        self, data_for: Callable[[Floats], Data], X: Floats, Y: Floats, feasible: Bools, rejected: Bools
    ) -> None:
        checks = [output.is_check for output in self.outputs]
        broken = rejected | (Y[:, checks] == 0).any(axis=1)
        formulas, held_out = self.problem._formulas, np.full(Y.shape, np.nan)
        for column, output in enumerate(self.outputs):
            y = Y[:, column]
            # A formula that reads a record cannot be computed for a new design, and is modelled like a measurement.
            if output.is_formula and formulas.needs[output.name].isdisjoint(formulas.records):
                self._computed.append(column)
                continue
            usable = ~np.isnan(y) if output.is_check else genuine(y, feasible, broken)
            held_out[:, column] = self._fit(column, data_for(np.where(usable, y, np.nan)))
        self._check_enough(X, Y)
        held_out = self._with_formulas(X, held_out)
        for column in self._computed:
            if not formulas.needs[self.outputs[column].name]:
                self.quality[self.outputs[column].name] = 1.0
            else:
                self._judge(self.outputs[column], Y[:, column], held_out[:, column])
        self.quality = {output.name: self.quality.get(output.name, 0.0) for output in self.outputs}

    def _check_enough(self, X: Floats, Y: Floats) -> None:
        """Refuses results from which no told output has a model, other than a check that never passed."""
        told = [column for column in range(len(self.outputs)) if column not in self._computed]
        telling = np.where([output.is_check for output in self.outputs], Y == 1, np.isfinite(Y))
        modelled = [*self._models, *np.flatnonzero(~np.isnan(self._constants))]
        if told and not telling[:, modelled].any():
            raise _too_few(len(np.unique(self.problem._digest(X[telling[:, told].any(axis=1)]))), len(X))

    def _fit(self, column: int, data: Data) -> Floats | float:
        """Returns the held-out predictions."""
        output, designs = self.outputs[column], len(np.unique(data.design[data.training]))
        if designs < FEWEST_DESIGNS:
            self.warnings[output.name] = (
                f"{output.name!r} is known for {counted(designs, 'design')}, and a model needs {FEWEST_DESIGNS}."
            )
            return np.nan
        value = float(np.nanmin(data.y))
        if value == np.nanmax(data.y):
            self._unvaried.add(output.name)
            what = ("passed" if value else "failed") if output.is_check else f"was {shown(value)}"
            self.warnings[output.name] = f"{output.name!r} {what} in every result, so nothing shows what it depends on."
            if not output.is_check:
                self._constants[column] = value
                return value
        model = (
            Check(data, self._scales[0], self._sizes) if output.is_check else Measured(data, self._scales, self._sizes)
        )
        self._models[column] = model
        if isinstance(model, Measured):
            self.noise[output.name] = model.noise
        if output.name not in self.warnings:
            self._judge(output, data.y, model.held_out)
        return model.held_out

    def _judge(self, output: Output, y: Floats, held_out: Floats) -> None:
        """For a check, whose values are 1 and 0, the same formula gives the Brier skill score."""
        tested = np.isfinite(y) & np.isfinite(held_out)
        total = np.square(y[tested] - y[tested].mean()).sum() if tested.any() else 0.0
        score = max(0.0, float(1 - np.square(y - held_out)[tested].sum() / total)) if total else 0.0
        self.quality[output.name] = score
        designs, n_variables = int(tested.sum()), len(self.problem.variables)
        if score < POOR:
            how = f"beats guessing by {score:.0%}" if output.is_check else f"explains {score:.0%} of the variation"
            self.warnings[output.name] = (
                f"The model of {output.name!r} is poor: it {how} in results that it has not seen. "
                "Do not rely on it until there are more results, or less noisy ones."
            )
        elif designs < min(n_variables + 2, 50):
            self.warnings[output.name] = (
                f"The model of {output.name!r} rests on {designs} results, too few for {n_variables} variables."
            )

    def _fit_works(self, X: Floats, Y: Floats, feasible: Bools, rejected: Bools, crashed: Floats) -> Check | None:
        """The model of failures that no output explains."""
        crashed = crashed[~self.problem._designs.foreign(crashed)]
        if not rejected.any() and not len(crashed):
            return None
        told = [column for column in range(len(self.problem.objectives)) if not self.outputs[column].is_formula]
        measured = np.isfinite(Y[:, told]).all(axis=1)
        # Returning objectives shows that a design did not crash, but not that it would get a good verdict.
        sound = feasible | (measured & ~(rejected & measured).any())
        y = np.concatenate([np.select([rejected, sound], [0.0, 1.0], np.nan), np.zeros(len(crashed))])
        return Check(self._data_for(np.vstack([X, crashed]))(y), self._scales[0], self._sizes)

    def _with_formulas(self, X: Floats, Y: Floats) -> Floats:
        if not self.problem._formulas:
            return Y
        F, G = np.hsplit(Y, [len(self.problem.objectives)])
        return np.hstack(self.problem._formulas.computed(X, F, G))

    def is_constant(self, name: str) -> bool:
        """Whether the output was the same in every result."""
        return name in self._unvaried

    def is_noisy(self, name: str) -> bool:
        model = self._models.get([output.name for output in self.outputs].index(name))
        return isinstance(model, Measured) and model.is_noisy

    @one_thread()
    def medians(self, X: Floats) -> Floats:
        """`Y` as predicted, without its spread, which costs most. For a check it is the chance of passing."""
        Y = np.tile(self._constants, (len(X), 1))
        for start in range(0, len(X), _ROWS_AT_ONCE):
            for column, model in self._models.items():
                Y[start : start + _ROWS_AT_ONCE, column] = model.median(X[start : start + _ROWS_AT_ONCE])
        Y[:, self._computed] = self._with_formulas(X, Y)[:, self._computed]
        return Y

    def denoised(self, X: Floats, Y: Floats) -> Floats:
        """The results `Y` of the designs `X`, with estimates in place of the values that are noisy."""
        estimated, design = Y.copy(), self.problem._digest(X)
        for column, model in self._models.items():
            if isinstance(model, Measured) and model.is_noisy:
                for rows in np.array_split(np.arange(len(X)), len(X) // _ROWS_AT_ONCE + 1):
                    with one_thread():
                        estimated[rows, column] = model.posterior(X[rows], design[rows]).at(0.0)
        computed = self._with_formulas(X, estimated)
        estimated[:, self._computed] = np.where(np.isnan(computed), Y, computed)[:, self._computed]
        return estimated

    def predict(self, X: Floats, *, rules: bool = True) -> Prediction:
        """With `rules`, a design that breaks one has no chance."""
        parts = [self._estimates(X[start : start + _ROWS_AT_ONCE]) for start in range(0, len(X) or 1, _ROWS_AT_ONCE)]
        *estimates, works = (
            Estimate(*map(np.concatenate, zip(*(vars(it).values() for it in pieces), strict=True)))
            for pieces in zip(*parts, strict=True)
        )
        chance = works.chance * np.nanprod([estimate.chance for estimate in estimates], axis=0)
        unknown = [
            it.name for it, estimate in zip(self.outputs, estimates, strict=True) if np.isnan(estimate.chance).any()
        ]
        warnings = [self.warnings[output.name] for output in self.outputs if output.name in self.warnings]
        if unknown:
            warnings.append(f"The chance of being feasible leaves out {', '.join(map(repr, unknown))}.")
        if rules and self.problem._rules:
            chance *= self.problem._rules.met(X, told=True)
        by_name = {output.name: estimate for output, estimate in zip(self.outputs, estimates, strict=True)}
        return Prediction(self.problem, X, by_name, chance, warnings)

    @one_thread()
    def _estimates(self, X: Floats) -> list[Estimate]:
        """One for each output, and a last one for the failures that none of them explains."""
        design, posteriors, estimates = self.problem._digest(X), [], []
        for column, output in enumerate(self.outputs):
            model = self._models.get(column)
            if isinstance(model, Measured):
                posterior = model.posterior(X, design)
            else:
                values = model.median(X) if model else np.full(len(X), self._constants[column])
                posterior = Posterior(values, 0 * values)
            posteriors.append(posterior)
            estimates.append(from_chance(posterior.mean) if output.is_check else posterior.estimate(output.limits))
        if self._computed:
            values, draws = self._draw_formulas(X, posteriors)
            for column in self._computed:
                estimates[column] = from_draws(values[:, column], draws[..., column], self.outputs[column].limits)
        return [*estimates, from_chance(self._works.median(X) if self._works else np.ones(len(X)))]

    def _draw_formulas(self, X: Floats, posteriors: list[Posterior]) -> tuple[Floats, Floats]:
        """`Y` at the medians, and `Y[draw]` in a Latin hypercube of the outputs, which are taken as independent."""
        if not any(self.problem._formulas.needs[self.outputs[column].name] for column in self._computed):
            exact = self._with_formulas(X, np.full((len(X), len(posteriors)), np.nan))
            return exact, exact[None]
        rng, deviates = np.random.default_rng(0), ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
        Y = np.stack([it.at(np.append(0.0, rng.permutation(deviates))[:, None]) for it in posteriors], axis=2)
        Y = self._with_formulas(np.tile(X, (len(Y), 1)), Y.reshape(-1, len(posteriors))).reshape(Y.shape)
        return Y[0], Y[1:]


def _too_few(designs: int, results: int) -> AskTellError:
    """`designs` of the `results` are distinct, and have a value for some output."""
    if results and not designs:
        return AskTellError(
            f"The study has only failures so far ({counted(results, 'result')}, none with a measured value). "
            f"A model needs values for at least {FEWEST_DESIGNS} designs."
        )
    return AskTellError(
        f"A model needs each output measured for at least {FEWEST_DESIGNS} different designs, and the study has "
        f"{counted(results, 'result')} with values for {counted(designs, 'design')}. Evaluate more designs first."
    )
