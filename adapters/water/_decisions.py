"""What is to be decided for each pipe or group of pipes, and the network and the cost that follow from a design."""

import math
from collections.abc import Mapping
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell._errors import AskTellError, show, suggest
from asktell.problem._variables import Ordinal

from ._inp import LONGEST_ID, Inp
from ._network import Network
from ._prices import Product
from ._scope import DUPLICATE, KEEP, LAY, REPLACE, Scope

_DIAMETER, _ROUGHNESS, _MINOR_LOSS = 4, 5, 6  # fields in a row of [PIPES]
_FLOW_EXPONENT = 2.63  # of the diameter, by Hazen and Williams


class Work(NamedTuple):
    """One thing that can be done with a pipe."""

    action: str
    product: Product = Product(math.nan, 0.0)


class Layout(NamedTuple):
    """A design, for the sized pipes and then their duplicates."""

    diameter: Floats
    roughness: Floats | None
    is_built: Bools
    """For the duplicates alone."""
    cost: float


class Decisions:
    """One variable for each scope. Its values rise in capacity, so that neighbours are alike in their hydraulics."""

    def __init__(self, scopes: list[Scope], products: list[Product], inp: Inp, net: Network) -> None:
        offered = {scope.name: _works(scope, products, net) for scope in scopes}
        self.variables = {name: Ordinal(list(works)) for name, works in offered.items()}
        self._works = [work for works in offered.values() for work in works.values()]
        position = count()
        self._positions = {name: {label: next(position) for label in works} for name, works in offered.items()}
        pipes = np.concatenate([scope.pipes for scope in scopes])
        self._scope_of = np.repeat(np.arange(len(scopes)), [len(scope.pipes) for scope in scopes])
        self._ids = [net.link_ids[pipe] for pipe in pipes]
        self._length, self._own = net.length[pipes], np.array([net.diameter[pipes], net.roughness[pipes]])
        self._has_twin = np.array([DUPLICATE in scopes[scope].actions for scope in self._scope_of])
        self.twins = _twin_ids([name for name, has in zip(self._ids, self._has_twin, strict=True) if has], inp, net)
        """The id that each pipe's duplicate gets."""
        self.link_ids = [*self._ids, *self.twins.values()]
        """In the order of a `Layout`."""

        self._is_new = np.array([work.action in (LAY, REPLACE) for work in self._works])
        self._is_twin = np.array([work.action == DUPLICATE for work in self._works])
        self._price = np.array([work.product.price for work in self._works])
        self._sizes = np.array([(work.product.diameter, work.product.roughness) for work in self._works], float).T
        self._sets_roughness = products[0].roughness is not None
        today = {scope.name: _today(scope, offered[scope.name], net) for scope in scopes}
        self.today = None if None in today.values() else today
        """The network as the file has it, if that is one of the designs."""

    def chosen(self, params: Mapping[str, Any]) -> Ints:
        """The work for each pipe. Raises KeyError for a design that is not plainly right."""
        return np.array([positions[params[name]] for name, positions in self._positions.items()])[self._scope_of]

    def check(self, params: Mapping[str, Any]) -> None:
        for name, labels in self._positions.items():
            if params[name] not in labels:
                raise AskTellError(f"{name!r} cannot be {show(params[name])}, which has no price. Add it to the list.")

    def layout(self, chosen: Ints) -> Layout:
        bought = self._sizes[:, chosen]
        sizes, is_built = np.where(self._is_new[chosen], bought, self._own), self._is_twin[chosen]
        if self.twins:
            sizes = np.hstack([sizes, np.where(is_built, bought, self._own)[:, self._has_twin]])
        cost = float(self._length @ self._price[chosen])
        return Layout(sizes[0], sizes[1] if self._sets_roughness else None, is_built[self._has_twin], cost)

    def written(self, inp: Inp, chosen: Ints) -> Inp:
        rows, changes, twins = inp.by_id("PIPES"), {}, []
        for name, (action, product) in zip(self._ids, map(self._works.__getitem__, chosen), strict=True):
            row = rows[name]
            if action != KEEP:
                row = row.with_field(_DIAMETER, product.diameter)
                row = row if product.roughness is None else row.with_field(_ROUGHNESS, product.roughness)
            if action == DUPLICATE:
                twins.append(_twin_row(self.twins[name], row.fields))
            else:
                changes[rows[name]] = row
        return inp.replacing(changes).adding("PIPES", twins)

    def with_every_twin(self, inp: Inp) -> Inp:
        """A network that can stand for any design, by closing the duplicates that it lacks."""
        rows = inp.by_id("PIPES")
        return inp.adding("PIPES", [_twin_row(twin, rows[name].fields) for name, twin in self.twins.items()])


def _twin_row(name: str, fields: list[str]) -> list[str]:
    return [name, *fields[1 : _MINOR_LOSS + 1]]


def _twin_ids(names: list[str], inp: Inp, net: Network) -> dict[str, str]:
    taken = set(net.link_ids)
    twins: dict[str, str] = {}
    for name in names:
        twin, others = f"{name}_duplicate", (f"duplicate_{number}" for number in count(1))
        while twin in taken or len(twin.encode(inp.encoding)) > LONGEST_ID:
            twin = next(others)
        taken.add(twins.setdefault(name, twin))
    return twins


def _works(scope: Scope, products: list[Product], net: Network) -> dict[Any, Work]:
    """By the value that stands for each in a design."""
    if scope.materials is not None:
        known = list(dict.fromkeys(product.material for product in products if product.material))
        for material in set(scope.materials) - set(known):
            advice = suggest(material, known) if known else "Give the price list a column material."
            raise AskTellError(f"In materials: the price list has no material {show(material)}. {advice}")
        products = [product for product in products if product.material in scope.materials]
    is_ambiguous = len({product.diameter for product in products}) < len(products)
    sizes = [int(product.diameter) if product.diameter.is_integer() else product.diameter for product in products]
    labels = [f"{it.material} {size}" if is_ambiguous else size for it, size in zip(products, sizes, strict=True)]
    if scope.actions == (LAY,):
        if len(products) < 2:
            raise AskTellError(f"The prices leave nothing to choose for {scope.name}. List at least two diameters.")
        return {label: Work(LAY, product) for label, product in zip(labels, products, strict=True)}

    own = Product(float(np.median(net.diameter[scope.pipes])), 0.0, float(np.median(net.roughness[scope.pipes])))

    def capacity(product: Product) -> float:
        by_roughness = (product.roughness or own.roughness) if net.headloss_formula == "Hazen-Williams" else None
        return float((by_roughness or 1.0) * product.diameter**_FLOW_EXPONENT)

    ranked = [(capacity(own), KEEP, Work(KEEP))] + [
        (capacity(product) + capacity(own) * (action == DUPLICATE), f"{action} {label}", Work(action, product))
        for action in scope.actions
        for label, product in zip(labels, products, strict=True)
    ]
    return {label: work for _, label, work in sorted(ranked, key=lambda entry: entry[0])}


def _today(scope: Scope, works: dict[Any, Work], net: Network) -> Any:
    if KEEP in works:
        return KEEP
    diameters, roughness = net.diameter[scope.pipes].tolist(), net.roughness[scope.pipes].tolist()
    alike = [
        label
        for label, (_, product) in works.items()
        if all(math.isclose(value, product.diameter) for value in diameters)
        and all(math.isclose(value, product.roughness or value) for value in roughness)
    ]
    return alike[0] if len(alike) == 1 else None
