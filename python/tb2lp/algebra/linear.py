"""The form in which every condition and sum is held: a linear combination of look-ups and of nodes.

A node is the greatest of several such sums, the truth of a comparison, or a square. Nodes take integers only.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from tb2lp import limits
from tb2lp.algebra.lookups import Amount as Amount
from tb2lp.algebra.lookups import Lookup as Lookup
from tb2lp.algebra.lookups import added, amounts_in, distinct, exact, extremes, mapped, times
from tb2lp.errors import LimitError

if TYPE_CHECKING:
    from tb2lp.variables import Variable

Span: TypeAlias = tuple[Amount, Amount]

_MOST_SQUARED = 1_000_000
"""Steps of a sum that is squared. Its form has a column or a row for each."""


class Linear:
    """`constant`, plus a look-up per variable, plus a multiple of each node. It is never changed."""

    __slots__ = ("_bounds", "constant", "nodes", "terms")

    def __init__(
        self,
        constant: Amount = 0,
        terms: Mapping[Variable, Lookup] | None = None,
        nodes: Mapping[Node, Amount] | None = None,
    ) -> None:
        self.constant = constant
        self.terms = terms or {}
        self.nodes = nodes or {}
        self._bounds: tuple[Amount, Amount] | None = None

    @staticmethod
    def of(variable: Variable, lookup: Lookup) -> Linear:
        """Return what one variable adds."""
        least, most = extremes(lookup)
        return Linear(least) if least == most else Linear(0, {variable: lookup})

    @staticmethod
    def total(parts: Iterable[Linear]) -> Linear:
        """Add many sums in linear time."""
        constant: Amount = 0
        terms: dict[Variable, Lookup] = {}
        nodes: dict[Node, Amount] = {}
        repeated: dict[Variable, list[Lookup]] = {}
        for part in parts:
            constant += part.constant
            for variable, lookup in part.terms.items():
                if variable in terms:
                    repeated.setdefault(variable, [terms[variable]]).append(lookup)
                else:
                    terms[variable] = lookup
            for node, factor in part.nodes.items():
                nodes[node] = nodes.get(node, 0) + factor
                if not nodes[node]:
                    del nodes[node]
        for variable, lookups in repeated.items():
            terms[variable] = added(lookups)
            if len(set(amounts_in(terms[variable]))) == 1:
                constant += terms.pop(variable)[0]
        return Linear(exact(constant), terms, nodes)

    def __add__(self, other: Linear | Amount) -> Linear:
        if isinstance(other, Linear):
            return Linear.total((self, other))
        return Linear(exact(self.constant + other), self.terms, self.nodes)

    def __sub__(self, other: Linear | Amount) -> Linear:
        return self + -other

    def __rsub__(self, other: Amount) -> Linear:
        return -self + other

    def __neg__(self) -> Linear:
        return self * -1

    def __mul__(self, factor: Amount) -> Linear:
        if factor in (0, 1):
            return self if factor else Linear()
        return Linear(
            exact(self.constant * factor),
            {variable: times(lookup, factor) for variable, lookup in self.terms.items()},
            {node: exact(own * factor) for node, own in self.nodes.items()},
        )

    @property
    def bounds(self) -> tuple[Amount, Amount]:
        """Two amounts that it cannot pass. They are reached unless it has nodes."""
        if self._bounds is None:
            least = most = self.constant
            for low, high in map(extremes, self.terms.values()):
                least += low
                most += high
            for node, factor in self.nodes.items():
                least += factor * (node.least if factor > 0 else node.most)
                most += factor * (node.most if factor > 0 else node.least)
            self._bounds = exact(least), exact(most)
        return self._bounds

    @property
    def least(self) -> Amount:
        """The lower of `bounds`."""
        return self.bounds[0]

    @property
    def most(self) -> Amount:
        """The upper of `bounds`."""
        return self.bounds[1]

    @property
    def variable(self) -> Variable | None:
        """The variable, if this is a look-up of just one."""
        return next(iter(self.terms)) if len(self.terms) == 1 and not self.nodes else None

    def lookup(self, variable: Variable) -> Lookup:
        """Return the whole amount for each value of `variable`, on which alone it depends."""
        own = self.terms.get(variable) or (0,) * len(variable.domain)
        return mapped(lambda amount: exact(amount + self.constant), own)

    def numbers(self) -> set[Amount]:
        """Return the amounts and factors in it, not the constant."""
        return set(self.nodes.values()).union(*map(distinct, self.terms.values()))

    def all_nodes(self) -> list[Node]:
        """Return the nodes at any depth, each once and after those within it."""
        found: dict[Node, None] = {}

        def visit(linear: Linear) -> None:
            for node in linear.nodes:
                if node not in found:
                    for part in node.parts:
                        visit(part)
                    found[node] = None

        visit(self)
        return list(found)

    def scope(self) -> list[Variable]:
        """Return the variables on which it depends."""
        parts = [*(part for node in self.all_nodes() for part in node.parts), self]
        return list(dict.fromkeys(variable for part in parts for variable in part.terms))


def denominator(numbers: Iterable[Amount]) -> int:
    """Return the least factor that makes all `numbers` whole."""
    return math.lcm(*{number.denominator for number in numbers})


def common_unit(numbers: Iterable[Amount]) -> Amount:
    """Return the greatest amount of which all `numbers` are multiples."""
    distinct = set(numbers)
    return exact(Fraction(math.gcd(*(number.numerator for number in distinct)) or 1, denominator(distinct)))


def magnitude(linear: Linear) -> Amount:
    """Return the total of the largest magnitudes of its terms, and of its constant."""
    size = max(linear.constant, -linear.constant)
    for low, high in map(extremes, linear.terms.values()):
        size += high if high > -low else -low
    for node, factor in linear.nodes.items():
        size += max(factor, -factor) * max(1, -node.least, node.most)
    return size


def check_size(linear: Linear) -> None:
    """Refuse a sum of integers that a row could not hold."""
    if 4 * magnitude(linear) > limits.MAX_COEFFICIENT:
        raise LimitError(
            f"a sum can exceed {limits.MAX_COEFFICIENT // 4} of its smallest steps; divide its numbers "
            "by a common unit, or round them"
        )


class Node:
    """An integer from `least` to `most` that is no linear function of its `parts`."""

    __slots__ = ("depth", "least", "most", "parts")

    def __init__(self, parts: Sequence[Linear], least: Amount, most: Amount) -> None:
        self.parts = tuple(parts)
        self.least, self.most = int(least), int(most)
        self.depth: int = 1 + max([0, *[node.depth for part in parts for node in part.nodes]])
        if self.depth > limits.MAX_EXPRESSION_DEPTH:
            raise LimitError(
                f"an expression is nested more than {limits.MAX_EXPRESSION_DEPTH} deep; "
                "give tb2lp.any, all, min or max a whole list at once"
            )
        for part in parts:
            check_size(part)

    def value(self, parts: Sequence[Amount]) -> Amount:
        """Return its value, given those of its parts."""
        raise NotImplementedError

    def span(self, parts: Sequence[Span]) -> Span:
        """Return two amounts that it cannot pass, given those of its parts."""
        raise NotImplementedError

    @property
    def operator(self) -> tuple[str, list[int]]:
        """Its keyword in a file, and its numbers."""
        raise NotImplementedError


def rise(node: Node, factor: Amount) -> Linear:
    """Return the steps by which `factor * node` is above its least."""
    return Linear(-node.least, nodes={node: 1}) if factor > 0 else Linear(node.most, nodes={node: -1})


class Max(Node):
    """The greatest of its parts. If these are 0 or 1, that is their disjunction."""

    __slots__ = ()

    def __init__(self, parts: Sequence[Linear]) -> None:
        lows, highs = zip(*[part.bounds for part in parts], strict=True)
        super().__init__(parts, max(lows), max(highs))

    def value(self, parts: Sequence[Amount]) -> Amount:
        return max(parts)

    def span(self, parts: Sequence[Span]) -> Span:
        return max(low for low, _ in parts), max(high for _, high in parts)

    @property
    def operator(self) -> tuple[str, list[int]]:
        return "max", []


class Within(Node):
    """1 if its one part is from `lower` to `upper`, else 0."""

    __slots__ = ("lower", "upper")

    def __init__(self, part: Linear, lower: int, upper: int) -> None:
        super().__init__((part,), 0, 1)
        self.lower, self.upper = lower, upper

    def value(self, parts: Sequence[Amount]) -> Amount:
        return int(self.lower <= parts[0] <= self.upper)

    def span(self, parts: Sequence[Span]) -> Span:
        ((low, high),) = parts
        return int(self.lower <= low and high <= self.upper), int(self.lower <= high and low <= self.upper)

    @property
    def operator(self) -> tuple[str, list[int]]:
        return "within", [self.lower, self.upper]


class Square(Node):
    """The square of its one part."""

    __slots__ = ()

    def __init__(self, part: Linear) -> None:
        low, high = part.bounds
        if high - low > _MOST_SQUARED:
            raise LimitError(
                f"a sum that is squared has at most {_MOST_SQUARED} of its smallest steps; round its numbers"
            )
        super().__init__((part,), *self.span([(low, high)]))

    def value(self, parts: Sequence[Amount]) -> Amount:
        return parts[0] * parts[0]

    def span(self, parts: Sequence[Span]) -> Span:
        ((low, high),) = parts
        return max(low, -high, 0) ** 2, max(-low, high) ** 2

    @property
    def operator(self) -> tuple[str, list[int]]:
        return "square", []


def span_of(linear: Linear, position: Callable[[Variable], int | None]) -> Span:
    """Return two amounts that a sum cannot pass while some variables are at their `position`."""
    known: dict[Node, Span] = {}

    def flat(own: Linear) -> Span:
        spans = [
            extremes(lookup) if (at := position(one)) is None else (lookup[at], lookup[at])
            for one, lookup in own.terms.items()
        ]
        spans += [extremes(times(known[node], factor)) for node, factor in own.nodes.items()]
        return own.constant + sum(low for low, _ in spans), own.constant + sum(high for _, high in spans)

    for node in linear.all_nodes():
        known[node] = node.span([*map(flat, node.parts)])
    return flat(linear)


class Evaluation:
    """The values of sums under one assignment. `position` gives that of a variable's value."""

    def __init__(self, position: Callable[[Variable], int]) -> None:
        self._position = position
        self._known: dict[Node, Amount] = {}

    def __call__(self, linear: Linear) -> Amount:
        position = self._position
        total = linear.constant + sum([lookup[position(one)] for one, lookup in linear.terms.items()])
        for node, factor in linear.nodes.items():
            total += factor * self.node(node)
        return exact(total)

    def node(self, node: Node) -> Amount:
        """Return the value of a node."""
        if node not in self._known:
            self._known[node] = node.value([self(part) for part in node.parts])
        return self._known[node]
