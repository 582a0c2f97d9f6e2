"""The form in which every condition and sum is held: a linear combination of look-ups and of nodes.

A node is the greatest of several such sums, or the truth of a comparison. Nodes take integers only.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from tb2lp import limits
from tb2lp.algebra.lookups import Amount as Amount
from tb2lp.algebra.lookups import Lookup as Lookup
from tb2lp.algebra.lookups import added, amounts_in, distinct, exact, extremes, mapped, times
from tb2lp.errors import LimitError

if TYPE_CHECKING:
    from tb2lp.variables import Variable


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


class Within(Node):
    """1 if its one part is from `lower` to `upper`, else 0."""

    __slots__ = ("lower", "upper")

    def __init__(self, part: Linear, lower: int, upper: int) -> None:
        super().__init__((part,), 0, 1)
        self.lower, self.upper = lower, upper

    def value(self, parts: Sequence[Amount]) -> Amount:
        return int(self.lower <= parts[0] <= self.upper)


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
