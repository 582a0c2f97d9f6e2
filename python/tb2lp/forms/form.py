"""The integer linear program that stands for a cost function."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from tb2lp import limits
from tb2lp.algebra.costs import Cost, charge, to_cost
from tb2lp.algebra.operands import listed
from tb2lp.errors import LimitError, ModelError
from tb2lp.forms.sums import Amounts, IndicatorSum
from tb2lp.inputs.cells import described, integer
from tb2lp.inputs.containers import in_order, is_container
from tb2lp.inputs.labels import entries, spread
from tb2lp.util.frozen import ByValue, FrozenMap
from tb2lp.variables import Value, Variable, to_value
from tb2lp.variables.scopes import ScopePlaces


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
        if (mine := _plain(self)) is not None and (theirs := _plain(other)) is not None:
            return Expression(mine.merged(theirs))
        return Expression.sum((self, other))

    def __sub__(self, other: Expression) -> Expression:
        return self + -other

    def __neg__(self) -> Expression:
        return self * -1 if (plain := _plain(self)) is None else Expression(plain.negated())

    def __mul__(self, factor: int) -> Expression:
        factor = _integer(factor, "a coefficient")
        return Expression({column: coefficient * factor for column, coefficient in self.terms.items()})

    __rmul__ = __mul__


def _plain(expression: Expression) -> IndicatorSum | None:
    """Return the terms if they are all on indicators, and held variable by variable."""
    terms = expression.terms
    return terms if type(terms) is IndicatorSum and not terms.extra else None


class Row(NamedTuple):
    """`lower <= sum of coefficient * column <= upper`; a missing bound is None."""

    terms: Mapping[int, int]
    lower: int | None
    upper: int | None


_Weighing: TypeAlias = int | tuple[tuple[Value, ...], tuple[int, ...] | None]
"""A factor of the value, or values with their weights, which are 1 unless given."""


class _Scope(NamedTuple):
    """The variables last summed. `domain` stands for them all if they are distinct and share one."""

    variables: object
    firsts: list[int]
    domain: Variable | None


class _AmountsByDomain(dict[Variable, Amounts]):
    """What one weighing makes of a variable's domain, worked out on first use."""

    def __init__(self, weighing: _Weighing) -> None:
        self._weighing = weighing

    def __missing__(self, variable: Variable) -> Amounts:
        weights: Iterable[tuple[Value, int]]
        if isinstance(self._weighing, int):
            weights = ((value, self._weighing * int(value)) for value in variable.domain)
        else:
            values, given = self._weighing
            weights = zip(values, given or [1] * len(values), strict=True)
        found = {
            position: _integer(weight, "a coefficient")
            for value, weight in weights
            if weight and (position := variable.find(value)) is not None
        }
        self[variable] = Amounts.of(found, len(variable.domain))
        return self[variable]


def _weighing(weights: object) -> _Weighing:
    if isinstance(weights, Mapping):
        return tuple(weights), tuple(weights.values())
    if (table := entries(weights, "the weights of values")).numbered:
        raise ModelError(
            "the weights of values need the values as their labels; write .to_dict() if they are"
        )
    return tuple(table.keys), tuple(table.items)


def _total(firsts: list[int], amounts: list[Amounts]) -> Expression:
    if len(set(firsts)) == len(firsts):
        return Expression(IndicatorSum.of(firsts, amounts))
    parts = zip(firsts, amounts, strict=True)
    return Expression.sum(Expression(IndicatorSum.of([first], [own])) for first, own in parts)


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
        self.size = 0
        """Columns, rows and coefficients."""
        self.room = self._first_room()
        """The size that it may reach."""
        self._grow(self.indicators)
        self.costs: list[Cost] = [0] * self.indicators
        self.uppers = [1] * self.indicators
        self.rows: list[Row] = []
        self.constant: Cost = 0
        self._owners = [at for at, variable in enumerate(self.scope) for _ in variable.domain]
        alike: dict[Sequence[Value], Variable] = {}
        self._domains = {
            first: alike.setdefault(one.domain, one) for one, first in self.first_columns.items()
        }
        """By a variable's first column, the first variable with the same domain."""
        self._weighings: dict[_Weighing, _AmountsByDomain] = {}
        self._known: dict[int, _AmountsByDomain] = {}
        """The same by the identity of read-only weights, which `_held` keeps alive."""
        self._held: list[object] = []
        self._scope = _Scope(None, [], None)

    def _first_room(self) -> int:
        return limits.MAX_FORM_SIZE

    def indicator(self, variable: Variable, value: Value) -> Expression:
        """Return 1 if `variable` takes `value`, else 0. The value need not be in its domain."""
        return self.count((variable,), (value,))

    def count(self, variables: Iterable[Variable], values: Iterable[Value]) -> Expression:
        """Return the number of `variables` that take one of `values`."""
        if type(values) is not tuple:
            values = [*map(to_value, listed(values, (), "count"))]
        return self._sum_alike(variables, (tuple(values), None))

    def weighted(self, variables: Iterable[Variable], weights: Mapping[Value, int]) -> Expression:
        """Return the sum over `variables` of the weight of the value taken; unlisted values weigh 0."""
        return self._sum_alike(variables, _weighing(weights))

    def linear(self, variables: Sequence[Variable], coefficients: Sequence[int | ByValue[int]]) -> Expression:
        """Return a sum with a coefficient per variable: a factor of its value, or a dict of weights."""
        if type(variables) not in (tuple, list) or type(coefficients) not in (tuple, list):
            given, variables = variables, in_order(variables, "the variables of a sum")
            coefficients = spread(coefficients, [ScopePlaces(variables, given)], "the sum")
        firsts, amounts = self._firsts(variables), []
        for first, coefficient in zip(firsts, coefficients, strict=True):
            known = self._known.get(id(coefficient))
            if known is None:
                known = self._by_domain(
                    _weighing(coefficient)
                    if is_container(coefficient)
                    else _integer(coefficient, "a coefficient")
                )
                if isinstance(coefficient, FrozenMap):
                    self._known[id(coefficient)] = known
                    self._held.append(coefficient)
            amounts.append(known[self._domains[first]])
        return _total(firsts, amounts)

    def _firsts(self, variables: Iterable[Variable]) -> list[int]:
        try:
            return [*map(self.first_columns.__getitem__, variables)]
        except KeyError as error:
            raise ModelError(f"{error.args[0]!r} is not in the function's scope") from None

    def _sum_alike(self, variables: Iterable[Variable], weighing: _Weighing) -> Expression:
        if variables is not self._scope.variables or type(variables) is not tuple:
            firsts = self._firsts(variables)
            domains = {*map(self._domains.__getitem__, firsts)}
            alike = len(domains) == 1 and len(set(firsts)) == len(firsts)
            self._scope = _Scope(variables, firsts, domains.pop() if alike else None)
        _, firsts, domain = self._scope
        known = self._by_domain(weighing)
        if domain is None:
            return _total(firsts, [*map(known.__getitem__, map(self._domains.__getitem__, firsts))])
        each, count = known[domain], len(firsts)
        return Expression(
            IndicatorSum(
                firsts, [each] * count, len(each.positions) * count, each.least * count, each.most * count
            )
        )

    def _by_domain(self, weighing: _Weighing) -> _AmountsByDomain:
        if (known := self._weighings.get(weighing)) is None:
            known = self._weighings[weighing] = _AmountsByDomain(weighing)
        return known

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

    def unit_columns(self, costs: Sequence[Cost]) -> range:
        """Add a 0/1 column for each of these finite, exact costs, and return their numbers."""
        self._grow(len(costs))
        self.costs += costs
        self.uppers += [1] * len(costs)
        return range(len(self.costs) - len(costs), len(self.costs))

    def require(self, expression: Expression, lower: int | None = None, upper: int | None = None) -> None:
        """Forbid whatever breaks `lower <= expression <= upper`."""
        terms = expression.terms
        if type(terms) is not IndicatorSum:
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

    def balance(self, rows: Collection[dict[int, int]]) -> None:
        """Require each sum to be zero. Its coefficients, by column, are 1 or -1."""
        self._grow(len(rows) + sum(map(len, rows)))
        self.rows += [Row(terms, 0, 0) for terms in rows]

    def penalize(
        self, expression: Expression, lower: int | None = None, upper: int | None = None, *, weight: Cost
    ) -> None:
        """Charge `weight` for each unit by which `expression` falls outside `lower..upper`."""
        if not weight:
            return
        least, most = self.bounds(expression)
        lower = lower if lower is not None and lower > least else None
        upper = upper if upper is not None and upper < most else None
        if lower is None and upper is None:
            return
        if weight != math.inf:
            slacks = {} if lower is None else dict(self.column(lower - least, weight).terms)
            if upper is not None:
                slacks |= dict.fromkeys(self.column(most - upper, weight).terms, -1)
            terms = expression.terms
            expression = Expression(
                terms.plus(slacks) if type(terms) is IndicatorSum else {**terms, **slacks}
            )
        self.require(expression, lower, upper)

    def _penalize_matches(
        self, scope: Sequence[Variable], steps: Sequence[Mapping[Value, int]], weight: Cost
    ) -> None:
        """Charge `weight` wherever consecutive variables match `steps`.

        A step gives 1 to each value that matches it, or else -1 to each that does not.
        """
        upper = sum(max([0, *step.values()]) for step in steps) - 1
        for start in range(len(scope) - len(steps) + 1):
            self.penalize(self.linear(scope[start : start + len(steps)], steps), upper=upper, weight=weight)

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
        if (plain := _plain(expression)) is not None:
            return plain.least, plain.most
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
        if self.size + size > self.room:
            raise LimitError(
                f"the linear form needs more than {limits.MAX_FORM_SIZE} columns, rows and coefficients"
            )

    def _grow(self, size: int) -> None:
        self.size += size
        if self.size > self.room:
            self.reserve(0)
        if self._checkpoint is not None:
            self._checkpoint()


def _form_cost(number: object) -> Cost:
    cost = to_cost(number)
    if cost == -math.inf:
        raise ModelError("a cost in a linear form must not be minus infinity")
    return cost


def _integer(number: object, what: str) -> int:
    if type(number) is int and -limits.MAX_COEFFICIENT <= number <= limits.MAX_COEFFICIENT:
        return number
    if (whole := integer(number)) is None:
        raise ModelError(f"{what} must be an integer, not {described(number)}")
    if abs(whole) > limits.MAX_COEFFICIENT:
        raise LimitError(f"{what} exceeds {limits.MAX_COEFFICIENT}: {whole}")
    return whole
