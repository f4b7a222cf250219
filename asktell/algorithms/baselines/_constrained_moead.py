"""The constrained forms of MOEA/D with which the MOEA/D-ACDP and PPS-M2M papers compare their methods.

    study = at.Study(problem, budget=30_000, algorithm="moead-cdp")
    study.optimize(simulate)

docs/algorithms/baselines.md describes them.
"""

from dataclasses import dataclass

import numpy as np

from asktell.algorithms._settings import option
from asktell.algorithms._violations import feasible_share, sized
from asktell.algorithms.baselines._moead import MOEAD, MOEADSettings, MOEADState
from asktell.algorithms.baselines._push_pull import PushPull, PushPullSettings
from asktell.operators._replacement import Rule


class MOEADCDP(MOEAD[MOEADSettings]):
    def rule(self, state: MOEADState) -> Rule:
        return Rule()


class CMOEAD(MOEAD[MOEADSettings]):
    def rule(self, state: MOEADState) -> Rule:
        return Rule(epsilon=float(sized(state.members.cv).mean()) * feasible_share(state.members.cv))


@dataclass(frozen=True, kw_only=True)
class StochasticRankingSettings(MOEADSettings):
    leniency: float = option(0.01, 0, 1)


class MOEADSR(MOEAD[StochasticRankingSettings]):
    settings_type = StochasticRankingSettings

    def rule(self, state: MOEADState) -> Rule:
        return Rule(leniency=self.settings.leniency)


@dataclass(frozen=True, kw_only=True)
class EpsilonSettings(MOEADSettings):
    strict_from: float = option(0.8, 0, 1)


class MOEADEpsilon(MOEAD[EpsilonSettings]):
    settings_type = EpsilonSettings

    def rule(self, state: MOEADState) -> Rule:
        if state.generation == 0:  # epsilon starts from the violation that 5% of the first population exceed
            state.schedule = float(np.quantile(sized(state.members.cv), 0.95, method="higher"))
        if state.progress >= self.settings.strict_from:
            return Rule()
        return Rule(epsilon=state.schedule * (1 - state.progress / self.settings.strict_from) ** 2)


@dataclass(frozen=True, kw_only=True)
class PPSMOEADSettings(MOEADSettings, PushPullSettings):
    pass


class PPSMOEAD(MOEAD[PPSMOEADSettings]):
    settings_type = PPSMOEADSettings

    def start(self) -> MOEADState:
        state = super().start()
        state.schedule = PushPull.start(self.space)
        return state

    def rule(self, state: MOEADState) -> Rule:
        state.schedule.advance(self.settings, state.members, state.ideal, state.progress)
        return Rule(epsilon=state.schedule.epsilon)
