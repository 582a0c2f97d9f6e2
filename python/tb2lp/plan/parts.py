"""Splits a model into parts that share no variable, whose optima add up."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from tb2lp.algebra.costs import Cost
from tb2lp.network import Network
from tb2lp.util.stopping import stoppable
from tb2lp.variables import Variable

_FEW_TUPLES = 2**16
"""Components with no more tuples than this in all are searched together."""


class _Scoped(Protocol):
    @property
    def scope(self) -> Sequence[Variable]: ...


Member = TypeVar("Member", bound=_Scoped)


class Part(Network):
    """Some variables of a model with all their rules, and no bound. It numbers the variables anew."""

    def __init__(self, model: Network, variables: Iterable[Variable]) -> None:
        super().__init__(model.name, maximize=model.maximize, precision=model.precision)
        self.variables = sorted(variables, key=lambda variable: variable.index)
        self._by_name = {variable.name: variable for variable in self.variables}
        self._places = {variable: at for at, variable in enumerate(self.variables)}

    def _indices(self, scope: Iterable[Variable]) -> list[int]:
        return [*map(self._places.__getitem__, scope)]

    def cost_at(self, positions: Sequence[int]) -> Cost:
        by_index = {variable.index: at for variable, at in zip(self.variables, positions, strict=True)}
        return super().cost_at(by_index)  # type: ignore[arg-type]


def components(members: Sequence[Member]) -> list[list[Member]]:
    """Return the tables or functions in the sets that shared variables link."""
    leaders = list(range(len(members)))

    def leader(at: int) -> int:
        while leaders[at] != at:
            leaders[at] = leaders[leaders[at]]
            at = leaders[at]
        return at

    first_user: dict[Variable, int] = {}
    for at, member in enumerate(stoppable(members)):
        for other in {first_user.setdefault(variable, at) for variable in member.scope}:
            leaders[leader(at)] = leader(other)
    linked: dict[int, list[Member]] = {}
    for at, member in enumerate(members):
        linked.setdefault(leader(at), []).append(member)
    return list(linked.values())


def independent_parts(model: Network) -> list[Part]:
    """Return two parts or more; or none, if the model is better searched whole."""
    rules: list[_Scoped] = [*model.functions, *model.tables]
    linked = components([one for one in rules if len(one.scope) > 1])
    if len(linked) < 2:
        return []
    bundles: list[set[Variable]] = []
    small: set[Variable] = set()
    room = most = math.log(_FEW_TUPLES)
    for members in stoppable(linked):
        variables = {variable for member in members for variable in member.scope}
        size = math.fsum(math.log(len(variable.domain)) for variable in variables)
        if size > most:
            bundles.append(variables)
            continue
        if size > room:
            bundles.append(small)
            small, room = set(), most
        small |= variables
        room -= size
    bundles += [small] if small else []
    if len(bundles) < 2:
        return []
    bundles[-1] |= set(model.variables).difference(*bundles)
    parts = [Part(model, variables) for variables in bundles]
    owners = {variable: part for part in parts for variable in part.variables}
    for function in model.functions:
        owners[function.scope[0]].functions.append(function)
    for table in model.tables:
        (owners[table.scope[0]] if table.scope else parts[0]).tables.append(table)
    return parts
