"""Reads which pipes are laid, replaced or duplicated, in which groups and of which materials."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Ints
from asktell._errors import AskTellError, show, suggest

from ._inp import Inp
from ._network import Network
from ._options import Ids

_log = logging.getLogger("asktell.adapters.water")

LAY, KEEP, REPLACE, DUPLICATE = "lay", "keep", "replace", "duplicate"


class Scope(NamedTuple):
    """The pipes that one variable decides."""

    name: str
    pipes: Ints
    actions: tuple[str, ...]
    materials: list[str] | None


def read_scopes(
    inp: Inp, net: Network, *, pipes: Any, replace: Any, duplicate: Any, groups: Any, materials: Any
) -> list[Scope]:
    """In the file's order."""
    ids = Ids("pipe", net.link_ids, net.pipes)
    members = _groups(inp, net, ids, groups)
    actions = _actions(inp, net, Ids("pipe", net.link_ids, net.pipes, members), pipes, replace, duplicate)
    parts: dict[tuple[str, str], list[int]] = {}
    group_of = {int(pipe): name for name, listed in members.items() for pipe in listed}
    for pipe in sorted(actions):
        parts.setdefault(("group", group_of[pipe]) if pipe in group_of else ("pipe", net.link_ids[pipe]), []).append(
            pipe
        )
    for name, listed in members.items():
        first, *others = (listed.tolist() if groups != "tags" else parts.get(("group", name))) or [None]
        for pipe in others:
            if actions.get(pipe) != actions.get(first):
                raise AskTellError(
                    f"In the group {name!r}, the pipes {net.link_ids[first]!r} and {net.link_ids[pipe]!r} are listed "
                    "differently under pipes, replace and duplicate. List the whole group, by its name."
                )
    allowed = _materials(materials, [name for _, name in parts])
    return [
        Scope(f"{kind}_{name}", np.array(listed), actions[listed[0]], allowed.get(name))
        for (kind, name), listed in parts.items()
    ]


def _actions(inp: Inp, net: Network, ids: Ids, pipes: Any, replace: Any, duplicate: Any) -> dict[int, tuple[str, ...]]:
    if pipes is None:
        laid = net.pipes.tolist() if replace is None and duplicate is None else []
    else:
        laid = ids.find(pipes, "pipes").tolist()
    actions: dict[int, tuple[str, ...]] = dict.fromkeys(laid, (LAY,))
    for action, given in ((REPLACE, replace), (DUPLICATE, duplicate)):
        if given is None:
            continue
        is_all = isinstance(given, str) and given == "all"
        listed = np.setdiff1d(net.pipes, laid) if is_all else ids.find(given, f'{action}, unless it is "all",')
        if action == DUPLICATE and len(switched := np.intersect1d(listed, _switched(inp, net))):
            names = show([net.link_ids[pipe] for pipe in switched])
            why = f"The pipes {names} are closed, controlled or have a check valve, which a duplicate would bypass."
            if not is_all:
                raise AskTellError(f"{why} Remove them from duplicate.")
            _log.warning("%s They are not duplicated.", why)
            listed = np.setdiff1d(listed, switched)
        for pipe in listed.tolist():
            if actions.get(pipe) == (LAY,):
                raise AskTellError(
                    f"The pipe {net.link_ids[pipe]!r} is under pipes, which are new, and under {action}. Remove one."
                )
            actions[pipe] = (*actions.get(pipe, ()), action)
    return actions


def _switched(inp: Inp, net: Network) -> Ints:
    controlled = {line.fields[1] for line in inp.rows("CONTROLS")}
    controlled |= {
        line.fields[2]
        for line in inp.rows("RULES")
        if len(line.fields) > 3 and line.fields[1].upper() in ("LINK", "PIPE") and line.fields[3].upper() == "STATUS"
    }
    free = [pipe for pipe in np.setdiff1d(net.open_pipes, net.check_valves) if net.link_ids[pipe] not in controlled]
    return np.setdiff1d(net.pipes, free)


def _groups(inp: Inp, net: Network, ids: Ids, given: Any) -> dict[str, Ints]:
    if isinstance(given, str) and given == "tags":
        pipes, given = inp.by_id("PIPES"), {}
        for kind, name, tag, *_ in (line.fields for line in inp.rows("TAGS")):
            if kind.upper() == "LINK" and name in pipes:
                given.setdefault(tag, []).append(name)
        if not given:
            raise inp.error(None, 'no pipe has a tag, so groups = "tags" finds none. Tag them, or list the groups.')
    if not isinstance(given, Mapping | None):
        raise AskTellError(f'groups must be "tags" or a table such as {{ trunk = ["P1", "P2"] }}, not {show(given)}.')
    members = {str(name): ids.find(listed, f"the group {show(name)}") for name, listed in (given or {}).items()}
    group_of: dict[int, str] = {}
    for name, listed in members.items():
        for pipe in listed.tolist():
            if (other := group_of.setdefault(pipe, name)) != name:
                raise AskTellError(
                    f"The pipe {net.link_ids[pipe]!r} is in the groups {other!r} and {name!r}. Keep one."
                )
    return members


def _materials(given: Any, names: list[str]) -> dict[str, list[str]]:
    """For each pipe or group that may not have every material."""
    if given is None:
        return {}
    table = {str(name): value for name, value in given.items()} if isinstance(given, Mapping) else {"default": given}
    for name in table.keys() - {*names, "default"}:
        raise AskTellError(f"In materials: no pipe or group {name!r} is sized on its own. {suggest(name, names)}")
    for name, value in table.items():
        listed = [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)
        if not listed or not all(isinstance(material, str) for material in listed):
            raise AskTellError(f'materials must list names from the price list, such as ["PVC"], not {show(value)}.')
        table[name] = listed
    return {name: own for name in names if (own := table.get(name, table.get("default")))}
