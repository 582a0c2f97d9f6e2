"""The hard keywords `alldiff` and `gcc`. Unlike all others, they compare values by their names.

A number among their parameters stands for the name that the first variable with such a value gives it.
In a file that `pytoulbar2.CFN.Dump` wrote it is the model's own value, which need not start from 0.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from functools import partial

from tb2lp import limits
from tb2lp.algebra.costs import Cost, from_units
from tb2lp.errors import FormatError
from tb2lp.formats.fields import INTEGER, NATURAL, VALUE, WEIGHT, Atom, Many, Row, Scope, Source
from tb2lp.formats.keywords import BOUNDS, Keyword, Keywords, Rows, distinct
from tb2lp.formats.names import shown
from tb2lp.formats.numbers import parse_units
from tb2lp.functions.all_different import SoftAllDifferent
from tb2lp.functions.base import LinearCostFunction, conjoin
from tb2lp.functions.cardinality import SoftGlobalCardinality
from tb2lp.functions.linear import SoftLinear
from tb2lp.variables import Value, Variable

ASSIGNMENT = Keywords()

_DELTAS = Many(Row(value=INTEGER, cost=WEIGHT))
"""The price of each place that a value leaves empty. Propagation moves costs there."""


def _dumped_cost(source: Source, what: str) -> Cost:
    """A dump gives these in units of the last decimal place."""
    word = source.word(what)
    if (units := parse_units(word, source.problem.digits if b"." in word else 0)) < 0:
        raise FormatError(f"expected a cost for {what}, but found {shown(word)}")
    return math.inf if units >= limits.MAX_COST else from_units(units, source.problem.digits)


_DUMPED_DELTAS = Many(Row(value=INTEGER, cost=Atom(_dumped_cost)))


class _Names:
    """The value names of a scope. A name that no variable has is the number that stood for it."""

    def __init__(self, scope: Scope, dumped: bool) -> None:
        self.scope = scope
        self._firsts = [_first_value(variable) if dumped else 0 for variable in scope]
        self.takers: dict[Value, dict[Variable, int]] = {}
        for variable in scope:
            for position in range(len(variable.domain)):
                self.takers.setdefault(_name(variable, position), {})[variable] = position
        places = [set(own.values()) for own in self.takers.values()]
        self.aligned = sum(map(len, places)) == len(places) == len(set().union(*places))
        """Whether equal names are equal positions."""

    def of(self, number: int) -> Value:
        for variable, first in zip(self.scope, self._firsts, strict=True):
            if 0 <= number - first < len(variable.domain):
                return _name(variable, number - first)
        return number

    def position(self, name: Value) -> int:
        return next(iter(self.takers[name].values()))

    def count(self, name: Value, lower: int, upper: int, weight: Cost = math.inf) -> SoftLinear:
        """Return the function that keeps the number of variables that take `name` in a range."""
        takers = self.takers.get(name)
        amounts: list[dict[Value, int]] = [{at: 1} for at in takers.values()] if takers else [{}]
        return SoftLinear([*(takers or self.scope[:1])], amounts, "between", (lower, upper), weight)

    def with_deltas(
        self, parts: list[LinearCostFunction], deltas: Rows, places: Mapping[Value, int]
    ) -> LinearCostFunction:
        prices = {self.of(number): cost for number, cost in deltas if cost}
        parts += [
            self.count(name, places[name], max(places[name], len(self.scope)), price)
            for name, price in prices.items()
            if name in self.takers
        ]
        parts = parts or [self.count(-1, 0, 0)]
        return conjoin(parts) if len(parts) > 1 else parts[0]


def _name(variable: Variable, position: int) -> str:
    return variable.labels[position] if variable.labels else f"v{position}"


def _first_value(variable: Variable) -> int:
    """Return the least of the integers that a variable was made with, which pytoulbar2 names v3, v4, ..."""
    if not variable.labels or not re.fullmatch(r"v-?\d{1,10}", variable.labels[0]):
        return 0
    first = int(variable.labels[0][1:])
    return first if all(label == f"v{at}" for at, label in enumerate(variable.labels, first)) else 0


def _alldiff(scope: Scope, excepted: list[int], deltas: Rows, *, dumped: bool = False) -> LinearCostFunction:
    names = _Names(scope, dumped)
    free = {name: None for name in map(names.of, excepted) if name in names.takers}
    parts: list[LinearCostFunction]
    if names.aligned:
        parts = [SoftAllDifferent(scope, "var", math.inf, excepted=[*map(names.position, free)])]
    else:
        parts = [
            names.count(name, 0, 1) for name, own in names.takers.items() if len(own) > 1 and name not in free
        ]
    return names.with_deltas(
        parts, deltas, {name: len(scope) if name in free else 1 for name in names.takers}
    )


def _gcc(scope: Scope, bounds: Rows, deltas: Rows, *, dumped: bool = False) -> LinearCostFunction:
    names = _Names(scope, dumped)
    ranges = distinct(((names.of(number), pair) for number, *pair in bounds), "the value")
    parts: list[LinearCostFunction]
    if names.aligned and ranges.keys() <= names.takers.keys():
        by_position: dict[Value, tuple[int, int]] = {
            names.position(name): pair for name, pair in ranges.items()
        }
        parts = [SoftGlobalCardinality(scope, by_position, "val", math.inf)]
    else:
        parts = [names.count(name, *pair) for name, pair in ranges.items()]
    spare = len(scope) - sum(lower for lower, _ in ranges.values())
    every = {name: ranges.get(name, (0, len(scope))) for name in names.takers}
    places = {name: max(0, min(upper, lower + spare)) for name, (lower, upper) in every.items()}
    return names.with_deltas(parts, deltas, places)


ASSIGNMENT.declare("alldiff", exceptedvalues=Many(VALUE), deltacosts=_DELTAS)(_alldiff)
ASSIGNMENT.declare("gcc", bounds=BOUNDS, deltacosts=_DELTAS)(_gcc)


def as_dumped(keyword: str, name: str | None, scope: Scope, words: Collection[bytes]) -> Keyword | None:
    """Return how to read a .cfn function with these `words` in its parameters, if Toulbar2 dumped it."""
    deltas = "deltaCosts" if b"deltaCosts" in words else "deltacosts"
    if deltas == "deltacosts" and name != "_".join(["F", *(str(variable.index) for variable in scope)]):
        return None
    if keyword == "alldiff":
        return Keyword(
            {"exceptedvalues": Many(INTEGER), deltas: _DUMPED_DELTAS}, partial(_alldiff, dumped=True)
        )
    bounds = Many(Row(value=INTEGER, lower=NATURAL, upper=NATURAL))
    return Keyword({"bounds": bounds, deltas: _DUMPED_DELTAS}, partial(_gcc, dumped=True))
