"""Algorithms and populations small enough to work through by hand."""

import numpy as np

import asktell as at
from asktell.algorithms import _registry
from asktell.algorithms._base import NO_TICKET, Members, Observations, Request

SPACE = at.Problem.box([0, 0], [1, 1], n_constraints=1)._space
INF = np.inf


def members(F, cv=None, U=None, first_id=0):
    U = np.zeros((len(F), 2)) if U is None else np.array(U, float)
    cv = np.zeros(len(F)) if cv is None else np.array(cv, float)
    return Members(first_id + np.arange(len(F)), U, np.array(F, float), cv)


def algorithm(name, space=SPACE, **options):
    return _registry.create(name, options, space, 1000, 1)


def stream(seed=1):
    return np.array([seed], np.uint64)


def request(count, first=0):
    return Request(first + np.arange(count), 0, 0.0, None, None)


def observed(results, tickets=None):
    count = results.size
    tickets = np.full((count, 3), NO_TICKET) if tickets is None else np.array(tickets)
    return Observations(results, results.cv[:, None], np.ones(count, bool), tickets, np.zeros(count), 0)
