"""Uniform random designs: the floor that any search has to beat. Its population is an even sample of their front."""

from dataclasses import dataclass

from asktell._arrays import Floats, Ints
from asktell.algorithms._archive import even_front
from asktell.algorithms._base import Members, Request
from asktell.algorithms._generational import Generational, GenerationalState
from asktell.algorithms._settings import Settings
from asktell.operators._random import Stream
from asktell.operators._variation import sample_designs


@dataclass(kw_only=True)
class RandomState(GenerationalState):
    best: Members


class RandomSearch(Generational[Settings, RandomState]):
    def start(self) -> RandomState:
        return RandomState(waiting=Members.empty(self.space), best=Members.empty(self.space))

    def offspring(self, state: RandomState, request: Request) -> Floats:
        return sample_designs(self.seed, request.ids, request.attempt, self.space.levels)

    def select(self, state: RandomState, newcomers: Members, rng: Stream) -> None:
        merged = state.best.join(newcomers)
        front = even_front(merged, self.settings.population)
        state.best = front if front.size else merged.take(merged.cv.argmin(axis=0, keepdims=True))

    def survivors(self, state: RandomState) -> Ints:
        return state.best.ids
