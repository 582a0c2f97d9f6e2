"""The integer functions of which a program is made. A condition is 0 or 1.

Each is total, so it has a value even where the program forbids its arguments, as in a division by zero.
`Builder` makes them.
"""

from __future__ import annotations

import itertools
import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from operator import attrgetter, mul
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from tb2lp.errors import LimitError
from tb2lp.translation.domains import Domain
from tb2lp.util.stopping import check_stop, stoppable

Cells: TypeAlias = NDArray[np.int64]
Item = TypeVar("Item")

ENDLESS = 2**80
"""Stands for the missing bound of an integer that has none."""

_MOST_BITS = 900
_TERMS_PER_CHECK = 256
_STEPS_PER_CHECK = 64
_numbers = itertools.count()

ends: Callable[[Term], tuple[int, int]] = attrgetter("low", "high")
arguments: Callable[[Term], tuple[Term, ...]] = attrgetter("args")
number: Callable[[Term], int] = attrgetter("number")


@lru_cache(maxsize=4096)
def _extent(low: int, high: int) -> tuple[Domain, bool]:
    if max(-low, high).bit_length() > _MOST_BITS:
        raise LimitError(f"an expression can exceed 2^{_MOST_BITS}; give its variables narrower domains")
    return Domain(((low, high),)), low >= 0 and high <= 1


class Term:
    """A function of `args` and `data`, from `low` to `high`. Its `number` is above those of its arguments.

    `anchor` is the innermost term of which alone it is a function: `x + y` for `abs(x + y - 3)`. `possible`
    is a set that holds all its values, and it `is_boolean` if they are 0 or 1.
    """

    __slots__ = ("anchor", "args", "data", "high", "is_boolean", "low", "number", "possible")

    def __init__(self, args: tuple[Term, ...], data: Any = None) -> None:
        self.args, self.data, self.number = args, data, next(_numbers)
        self.low, self.high = low, high = self.bounds([*map(ends, args)])
        self.possible, self.is_boolean = _extent(low, high)
        anchor = None
        for arg in args:
            if arg.anchor is not anchor and type(arg) is not Constant:
                if anchor is not None:
                    anchor = self
                    break
                anchor = arg.anchor
        self.anchor: Term = anchor or self

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        """Return bounds on its value, given those of its arguments."""
        return 0, 1

    def value(self, args: Sequence[int]) -> int:
        """Return its value, given those of its arguments. This is the definition."""
        raise NotImplementedError

    def cells(self, args: Sequence[Cells]) -> Cells:
        """Return its value for each cell of arrays that broadcast."""
        each = np.frompyfunc(lambda *values: self.value(values), len(args), 1)
        return np.asarray(each(*(arg.astype(object) for arg in args)), dtype=np.int64)


class Constant(Term):
    """The integer `data`."""

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        return self.data, self.data

    def value(self, args: Sequence[int]) -> int:
        return self.low

    def cells(self, args: Sequence[Cells]) -> Cells:
        return np.array(self.low, dtype=np.int64)


class Unknown(Term):
    """A variable of a program, over the domain `data`. `origin` is the one that the user declared."""

    __slots__ = ("name", "origin")

    def __init__(self, name: str, domain: Domain, origin: Unknown | None = None) -> None:
        self.args, self.data, self.number, self.anchor = (), domain, next(_numbers), self
        self.low, self.high = domain.ranges[0][0], domain.ranges[-1][1]
        self.possible, self.is_boolean = domain, _extent(self.low, self.high)[1]
        self.name = name
        self.origin: Unknown = origin or self

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        return self.data.low, self.data.high


class Sum(Term):
    """`data` holds a factor for each argument, and a constant.

    A sum of several is *primitive*: its factors share no divisor, it has no constant, and no argument is a
    sum. Any other is a multiple of one term, plus a constant. So all rows on the same sum share that term.
    """

    __slots__ = ()

    def __init__(self, args: tuple[Term, ...], data: Any = None) -> None:
        if len(args) > 1:
            super().__init__(args, data)
            return
        (core,), ((factor,), constant) = args, data  # Half of a program's terms can be such.
        low, high = factor * core.low + constant, factor * core.high + constant
        self.args, self.data, self.number, self.anchor = args, data, next(_numbers), core.anchor
        self.low, self.high = (low, high) if factor > 0 else (high, low)
        self.possible, self.is_boolean = _extent(self.low, self.high)

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        factors, least = self.data
        most = least
        for factor, (low, high) in zip(factors, args):  # noqa: B905, as the keyword takes longer than a short sum
            if factor > 0:
                least += factor * low
                most += factor * high
            else:
                least += factor * high
                most += factor * low
        return least, most

    def value(self, args: Sequence[Any]) -> Any:
        return sum(map(mul, self.data[0], args), self.data[1])

    def cells(self, args: Sequence[Cells]) -> Cells:
        return np.asarray(self.value(args))


def affine(term: Term) -> tuple[Term, int, int]:
    """Return `term` as a core, its factor and a constant. The core is a primitive sum, or no sum."""
    if type(term) is Sum and len(term.args) == 1:
        return term.args[0], term.data[0][0], term.data[1]
    return term, 1, 0


def summands(term: Term) -> tuple[dict[Term, int], int]:
    """Return the terms that are no sums, with their factors, and the constant, which add up to `term`."""
    if type(term) is Constant:
        return {}, term.low
    core, factor, constant = affine(term)
    if type(core) is not Sum:
        return {core: factor}, constant
    return {arg: own * factor for arg, own in zip(core.args, core.data[0], strict=True)}, constant


class StandIn(Term):
    """Its argument, hidden from the builder. It keeps a long sum from being written out in others."""

    __slots__ = ()

    def __init__(self, args: tuple[Term, ...], data: Any = None) -> None:
        super().__init__(args)
        self.anchor = self

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        return args[0]

    def value(self, args: Sequence[int]) -> int:
        return args[0]

    def cells(self, args: Sequence[Cells]) -> Cells:
        return args[0]


class Maximum(Term):
    """The greatest argument. Of conditions, that is their disjunction."""

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        least, most = args[0]
        for low, high in args:
            if low > least:
                least = low
            if high > most:
                most = high
        return least, most

    def value(self, args: Sequence[int]) -> int:
        return max(args)

    def cells(self, args: Sequence[Cells]) -> Cells:
        return reduce(np.maximum, args)


class Member(Term):
    """Whether the argument is in the domain `data`."""

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        (low, high), ranges = args[0], self.data.ranges
        bottom, top = ranges[at - 1] if (at := bisect_right(ranges, (high, math.inf))) else (low, low - 1)
        return (0, 0) if top < low else (1, 1) if bottom <= low and high <= top else (0, 1)

    def value(self, args: Sequence[int]) -> int:
        return int(self.data.holds(args[0]))

    def cells(self, args: Sequence[Cells]) -> Cells:
        return np.asarray(self.data.holds_each(args[0]), dtype=np.int64)


class Product(Term):
    """The product of two arguments."""

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        corners = [one * other for one in args[0] for other in args[1]]
        return max(0, min(corners)) if self.args[0] is self.args[1] else min(corners), max(corners)

    def value(self, args: Sequence[int]) -> int:
        return args[0] * args[1]

    def cells(self, args: Sequence[Cells]) -> Cells:
        return np.asarray(args[0] * args[1])


class Quotient(Term):
    """The first argument divided by the second, and rounded towards zero. By zero it is zero."""

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        low, high = args[1]
        divisors = {low, high, *(near for near in (-1, 0, 1) if low <= near <= high)}
        corners = [self.value((one, other)) for one in args[0] for other in divisors]
        return min(corners), max(corners)

    def value(self, args: Sequence[int]) -> int:
        one, other = args
        return other and abs(one) // abs(other) * (1 if (one < 0) == (other < 0) else -1)


class Remainder(Term):
    """What the `Quotient` leaves. It has the sign of the first argument, and by zero is zero."""

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        most = max(1, -args[1][0], args[1][1]) - 1
        return min(0, max(args[0][0], -most)), max(0, min(args[0][1], most))

    def value(self, args: Sequence[int]) -> int:
        one, other = args
        return other and abs(one) % abs(other) * (-1 if one < 0 else 1)


def _place(index: int, size: int) -> int:
    return max(0, min(index, size - 1))


class Entry(Term):
    """The number in `data` at the argument, counted from 0. Beyond an end, it is the number at that end."""

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        first, last = (_place(end, len(self.data)) for end in args[0])
        return min(reached := self.data[first : last + 1]), max(reached)

    def value(self, args: Sequence[int]) -> int:
        return self.data[_place(args[0], len(self.data))]  # type: ignore[no-any-return]

    def cells(self, args: Sequence[Cells]) -> Cells:
        return np.asarray(np.array(self.data, dtype=np.int64).take(args[0], mode="clip"))


class Element(Term):
    """As `Entry`, in the list of its arguments after the first."""

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        first, last = (_place(end, len(args) - 1) for end in args[0])
        reached = args[first + 1 : last + 2]
        return min(low for low, _ in reached), max(high for _, high in reached)

    def value(self, args: Sequence[int]) -> int:
        return args[1 + _place(args[0], len(args) - 1)]

    def cells(self, args: Sequence[Cells]) -> Cells:
        index, *items = np.broadcast_arrays(*args)
        return np.asarray(np.take_along_axis(np.stack(items), index.clip(0, len(items) - 1)[None], 0)[0])


def briskly(items: Iterable[Item]) -> Iterator[Item]:
    """Return the items as `stoppable` does, for a loop whose steps take less time than a check."""
    if isinstance(items, (list, tuple)) and len(items) < _STEPS_PER_CHECK:
        return iter(items)
    rest = iter(items)
    batches = iter(lambda: [*itertools.islice(rest, _STEPS_PER_CHECK)], [])
    return itertools.chain.from_iterable(stoppable(batches))


def reachable(roots: Iterable[Term], known: Callable[[Term], bool] | None = None) -> list[Term]:
    """Return `roots` and all within them, each after its arguments, but for those `known` and theirs."""
    found: set[Term] = set()
    stack = list(roots)
    while stack:
        new = {*stack[-_TERMS_PER_CHECK:]} - found
        del stack[-_TERMS_PER_CHECK:]
        for term in new if known is None else (new := {*itertools.filterfalse(known, new)}):
            stack += term.args
        found |= new
        if len(found) >= _TERMS_PER_CHECK:
            check_stop()
    return sorted(found, key=number)


def used_by_value(terms: Iterable[Term]) -> set[Term]:
    """Return the anchors whose single values matter to one of `terms`, and not only their size in a sum."""
    return {arg.anchor for term in briskly(terms) if type(term) not in (Sum, StandIn) for arg in term.args}


class _Values(dict[Term, int]):
    def __missing__(self, term: Term) -> int:
        if type(term) is not Constant:
            raise KeyError(term)
        return term.low


def evaluate(
    order: Iterable[Term], given: Mapping[Any, int], before: Mapping[Term, int] | None = None
) -> dict[Term, int]:
    """Return the values of all constants and of `order`, a list by `reachable`, from the unknowns'.

    From what it has returned `before` for the same terms, it works out only those that the changes reach.
    """
    values = _Values(before or ())
    value_of = values.__getitem__
    values.update(given)
    if before:
        changed = {unknown for unknown, value in given.items() if value != before[unknown]}
        for term in stoppable(term for term in order if not changed.isdisjoint(term.args)):
            if (value := term.value([*map(value_of, term.args)])) != values[term]:
                values[term] = value
                changed.add(term)
        return values
    for term in stoppable(order):
        if term not in values:
            values[term] = term.value([*map(value_of, term.args)])
    return values


def fits_cells(term: Term) -> bool:
    """Return whether its `cells` can be worked out in 64 bits."""
    most = 2**61 // (len(term.args) or 1)
    return all(-most < one.low and one.high < most for one in (term, *term.args))


def tabulate(term: Term, given: Mapping[Any, Cells]) -> Cells | None:
    """Return the cells of `term` from those of the terms that it depends on; None if they may overflow."""
    cells: dict[Term, Cells] = dict(given)
    try:
        for one in reachable([term], cells.__contains__):
            if not fits_cells(one):
                return None
            cells[one] = one.cells([cells[arg] for arg in one.args])
    except OverflowError:
        return None
    return cells[term]
