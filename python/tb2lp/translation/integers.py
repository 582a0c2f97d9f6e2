"""The variables of a network that stand for the integers of a program."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from tb2lp.algebra.linear import Linear
from tb2lp.algebra.operands import Comparison, Condition
from tb2lp.algebra.simplify import within
from tb2lp.expressions.lowering import Lowering
from tb2lp.network import Network
from tb2lp.translation.domains import Domain
from tb2lp.translation.terms import Term
from tb2lp.util.stopping import stoppable
from tb2lp.variables import Variable, identity

MOST_CELLS = 10_000
"""Cells up to which a rule on two variables is worked out for every pair."""


class _Held(NamedTuple):
    """A term's value is that of one variable; or, given a `low`, the binary number of several above that."""

    term: Term
    variables: Sequence[Variable]
    low: int | None


@lru_cache(maxsize=256)
def _values(domain: Domain) -> Sequence[int]:
    return range(domain.low, domain.high + 1) if len(domain.ranges) == 1 else tuple(domain.values())


def is_identity(linear: Linear) -> bool:
    """Return whether `linear` is just the value of one variable."""
    return (one := linear.variable) is not None and tuple(linear.lookup(one)) == identity(one.domain)


class Integers:
    """Adds variables to a network, and knows the term that each stands for. `rules` gathers its rules."""

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        self.network = Network()
        self.rules = Lowering(None, self.network, MOST_CELLS)
        self._held: list[_Held] = []

    def variable(self, term: Term, domain: Domain) -> Variable:
        """Return a new variable over the values of `domain`."""
        self._held.append(_Held(term, [variable := self._new(_values(domain))], None))
        return variable

    def narrow(self, term: Term, domain: Domain) -> Linear:
        """Return a new integer that is one variable."""
        variable = self.variable(term, domain)
        return Linear.of(variable, identity(variable.domain))

    def wide(self, term: Term, domain: Domain) -> Linear:
        """Return a new integer that is a sum of binary digits."""
        digits = [self._new(range(2)) for _ in range((domain.high - domain.low).bit_length())]
        self._held.append(_Held(term, digits, domain.low))
        linear = Linear(domain.low, {digit: (0, 1 << place) for place, digit in enumerate(digits)})
        self.restrict(linear, domain)
        return linear

    def _new(self, values: Iterable[int]) -> Variable:
        return self.network.add_variable(f"x{len(self.network.variables)}", values)

    def restrict(self, linear: Linear, domain: Domain) -> None:
        """Require `linear` to be in `domain`."""
        self._checkpoint()
        if not (left := domain & Domain.between(*linear.bounds)).ranges:
            self.rules.table((), [math.inf])
            return
        if (variable := linear.variable) is not None:
            costs = [0 if left.holds(int(amount)) else math.inf for amount in linear.lookup(variable)]
            if any(costs):
                self.rules.table((variable,), costs)
            return
        self.rules.condition(Comparison(linear, left.low, left.high), math.inf)
        for low, high in (~left).ranges[1:-1]:
            self.rules.condition(Condition(1 - within(linear, low, high)), math.inf)

    def read(self, positions: Sequence[int]) -> dict[Term, int]:
        """Return the values of the terms in a solution of the network."""
        return {
            term: int(variables[0].domain[positions[variables[0].index]])
            if low is None
            else low + sum(positions[digit.index] << place for place, digit in enumerate(variables))
            for term, variables, low in stoppable(self._held)
        }

    def terms(self) -> list[Term]:
        """Return the terms that have variables."""
        return [held.term for held in self._held]

    def written(self, values: Mapping[Term, int]) -> dict[Variable, int]:
        """Return values for the variables of those terms that have one within their reach."""
        given = {}
        for term, variables, low in stoppable(self._held):
            if (value := values.get(term)) is None:
                continue
            if low is None and variables[0].find(value) is not None:
                given[variables[0]] = value
            elif low is not None and 0 <= value - low < 1 << len(variables):
                given |= {digit: (value - low) >> place & 1 for place, digit in enumerate(variables)}
        return given
