"""The integer linear program that stands for a cost function."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tb2lp import limits
from tb2lp.costs import Cost, charge, to_cost
from tb2lp.errors import LimitError, ModelError
from tb2lp.variables import Value, Variable


@dataclass(frozen=True, slots=True)
class Expression:
    """An integer combination of a form's columns. Combine with `+`, `-`, and `*` by an integer."""

    terms: Mapping[int, int]

    @staticmethod
    def sum(expressions: Iterable[Expression]) -> Expression:
        """Add many expressions in linear time."""
        terms: dict[int, int] = {}
        for expression in expressions:
            for column, coefficient in expression.terms.items():
                terms[column] = terms.get(column, 0) + coefficient
        return Expression(terms)

    def __add__(self, other: Expression) -> Expression:
        if not isinstance(other, Expression):
            raise ModelError(f"only expressions add up; move the constant {other!r} to the row's bounds")
        return Expression.sum((self, other))

    def __sub__(self, other: Expression) -> Expression:
        return self + -other

    def __neg__(self) -> Expression:
        return self * -1

    def __mul__(self, factor: int) -> Expression:
        factor = _integer(factor, "a coefficient")
        return Expression({column: coefficient * factor for column, coefficient in self.terms.items()})

    __rmul__ = __mul__


class Row(NamedTuple):
    """`lower <= sum of coefficient * column <= upper`; a missing bound is None."""

    terms: Mapping[int, int]
    lower: int | None
    upper: int | None


class LinearForm:
    """Columns, rows and an objective whose minimum, with the scope fixed to a tuple, is that tuple's cost.

    Each value of each variable has a 0/1 indicator column, and a variable's indicators add up to one;
    that row is implied, not listed. Every other column is an integer between 0 and its upper bound.
    Functions that write into the same form are conjoined: they share the indicators.
    `checkpoint` is called as the form grows, and may raise to abandon it.
    """

    def __init__(self, scope: Sequence[Variable], checkpoint: Callable[[], None] | None = None) -> None:
        self._checkpoint = checkpoint
        self.scope = tuple(scope)
        self.first_columns: dict[Variable, int] = {}
        self.indicators = 0
        for variable in self.scope:
            self.first_columns[variable] = self.indicators
            self.indicators += len(variable.domain)
        self._size = 0
        self._grow(self.indicators)
        self.costs: list[Cost] = [0] * self.indicators
        self.uppers = [1] * self.indicators
        self.rows: list[Row] = []
        self.constant: Cost = 0
        self._owners = [at for at, variable in enumerate(self.scope) for _ in variable.domain]

    def indicator(self, variable: Variable, value: Value) -> Expression:
        """Return 1 if `variable` takes `value`, else 0. The value need not be in its domain."""
        return self.count((variable,), (value,))

    def count(self, variables: Iterable[Variable], values: Iterable[Value]) -> Expression:
        """Return the number of `variables` that take one of `values`."""
        return self.weighted(variables, dict.fromkeys(values, 1))

    def weighted(self, variables: Iterable[Variable], weights: Mapping[Value, int]) -> Expression:
        """Return the sum over `variables` of the weight of the value taken; unlisted values weigh 0."""
        terms: dict[int, int] = {}
        domain = None
        found: list[tuple[int, int]] = []
        for variable in variables:
            first = self.first_columns.get(variable)
            if first is None:
                raise ModelError(f"{variable!r} is not in the function's scope")
            if variable.domain is not domain:
                domain = variable.domain
                found = [
                    (position, _integer(weight, "a coefficient"))
                    for value, weight in weights.items()
                    if weight and (position := variable.find(value)) is not None
                ]
            for position, weight in found:
                terms[first + position] = terms.get(first + position, 0) + weight
        return Expression(terms)

    def column(self, upper: int, cost: Cost = 0) -> Expression:
        """Add an integer column from 0 to `upper` that costs `cost` a unit; `math.inf` holds it at 0."""
        upper = _integer(upper, "a column's upper bound")
        if upper < 0:
            raise ModelError(f"a column's upper bound must not be negative, but is {upper}")
        cost = _form_cost(cost)
        if cost == math.inf or upper == 0:
            return Expression({})
        self._grow(1)
        self.costs.append(cost)
        self.uppers.append(upper)
        return Expression({len(self.costs) - 1: 1})

    def require(self, expression: Expression, lower: int | None = None, upper: int | None = None) -> None:
        """Forbid whatever breaks `lower <= expression <= upper`."""
        terms = expression.terms
        if 0 in terms.values():
            terms = {column: coefficient for column, coefficient in terms.items() if coefficient}
        if terms and max(map(abs, terms.values())) > limits.MAX_COEFFICIENT:
            raise LimitError(f"a coefficient exceeds {limits.MAX_COEFFICIENT}")
        self._grow(1 + len(terms))
        self.rows.append(
            Row(
                terms,
                None if lower is None else _integer(lower, "a row's lower bound"),
                None if upper is None else _integer(upper, "a row's upper bound"),
            )
        )

    def penalize(
        self, expression: Expression, lower: int | None = None, upper: int | None = None, *, weight: Cost
    ) -> None:
        """Charge `weight` for each unit by which `expression` falls outside `lower..upper`."""
        if not weight:
            return
        least, most = self.bounds(expression)
        parts = [expression]
        if lower is not None and lower > least:
            parts.append(self.column(lower - least, weight))
        else:
            lower = None
        if upper is not None and upper < most:
            parts.append(-self.column(most - upper, weight))
        else:
            upper = None
        if len(parts) > 1:
            self.require(Expression.sum(parts), lower, upper)

    def add_cost(self, expression: Expression, weight: Cost) -> None:
        """Add `weight * expression` to the objective; `math.inf` forbids a positive expression."""
        weight = _form_cost(weight)
        if weight == math.inf:
            self.require(expression, upper=0)
            return
        for column, coefficient in expression.terms.items():
            self.costs[column] += charge(weight, coefficient)

    def add_constant(self, cost: Cost) -> None:
        """Add `cost` to every tuple; `math.inf` forbids them all."""
        cost = _form_cost(cost)
        if cost == math.inf:
            self.require(Expression({}), lower=1)
        else:
            self.constant += cost

    def bounds(self, expression: Expression) -> tuple[int, int]:
        """Return a least and a greatest value that `expression` cannot pass."""
        least = most = 0
        by_variable: dict[int, list[int]] = {}
        for column, coefficient in expression.terms.items():
            if column < self.indicators:
                by_variable.setdefault(self._owners[column], []).append(coefficient)
            elif coefficient < 0:
                least += coefficient * self.uppers[column]
            else:
                most += coefficient * self.uppers[column]
        for owner, coefficients in by_variable.items():
            if len(coefficients) < len(self.scope[owner].domain):
                coefficients.append(0)
            least += min(coefficients)
            most += max(coefficients)
        return least, most

    def reserve(self, size: int) -> None:
        """Refuse at once if `size` more columns, rows and coefficients would not fit."""
        if self._size + size > limits.MAX_FORM_SIZE:
            raise LimitError(
                f"the linear form needs more than {limits.MAX_FORM_SIZE} columns, rows and coefficients"
            )

    def _grow(self, size: int) -> None:
        self.reserve(size)
        self._size += size
        if self._checkpoint is not None:
            self._checkpoint()


def _form_cost(number: object) -> Cost:
    cost = to_cost(number)
    if cost == -math.inf:
        raise ModelError("a cost in a linear form must not be minus infinity")
    return cost


def _integer(number: int, what: str) -> int:
    try:
        number = operator.index(number)
    except TypeError:
        raise ModelError(f"{what} must be an integer, not {number!r}") from None
    if abs(number) > limits.MAX_COEFFICIENT:
        raise LimitError(f"{what} exceeds {limits.MAX_COEFFICIENT}: {number}")
    return number
