"""Sets of integers, held as ranges."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

End: TypeAlias = Any
"""An integer, or an infinity."""


class Domain(NamedTuple):
    """Ranges that include both ends. They are in order, and do not touch."""

    ranges: tuple[tuple[End, End], ...]

    @staticmethod
    def between(low: End, high: End) -> Domain:
        """Return the integers from `low` to `high`."""
        return Domain(((low, high),) if low <= high else ())

    @staticmethod
    def of(values: Iterable[int]) -> Domain:
        """Return the set of `values`."""
        given = set(values)
        lows = sorted([value for value in given if value - 1 not in given])
        return Domain(
            tuple(zip(lows, sorted([value for value in given if value + 1 not in given]), strict=True))
        )

    @staticmethod
    def where(flags: NDArray[np.bool_], first: int) -> Domain:
        """Return the places of the flags that are set, counted from `first`."""
        padded = np.concatenate(([False], flags, [False]))
        edges = (padded[1:] != padded[:-1]).nonzero()[0] + first
        return Domain(tuple(zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True)))

    @staticmethod
    def union(domains: Iterable[Domain]) -> Domain:
        """Return the values that are in any of `domains`."""
        ranges: list[tuple[End, End]] = []
        for low, high in sorted(own for domain in domains for own in domain.ranges):
            if ranges and low <= ranges[-1][1] + 1:
                ranges[-1] = ranges[-1][0], max(ranges[-1][1], high)
            else:
                ranges.append((low, high))
        return Domain(tuple(ranges))

    @property
    def low(self) -> End:
        """The least value."""
        return self.ranges[0][0]

    @property
    def high(self) -> End:
        """The greatest value."""
        return self.ranges[-1][1]

    @property
    def size(self) -> End:
        """The number of values."""
        if len(self.ranges) == 1:
            return self.ranges[0][1] - self.ranges[0][0] + 1
        return sum([high - low + 1 for low, high in self.ranges])

    def values(self) -> Iterator[int]:
        """Yield the values of a finite set."""
        return chain.from_iterable(range(low, high + 1) for low, high in self.ranges)

    def holds(self, value: int) -> bool:
        """Return whether `value` is in the set."""
        at = bisect_right(self.ranges, (value, math.inf))
        return at > 0 and value <= self.ranges[at - 1][1]

    def holds_each(self, values: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Return `holds` of each cell."""
        return np.asarray(_edges(self).searchsorted(values, side="right") & 1, dtype=np.bool_)

    def __and__(self, other: Domain) -> Domain:
        few, many = self.ranges, other.ranges
        if len(few) > len(many):
            few, many = many, few
        if len(few) == len(many) == 1:
            (low, high), (bottom, top) = few[0], many[0]
            if bottom <= low and high <= top:
                return self
            return (
                other if low <= bottom and top <= high else Domain.between(max(low, bottom), min(high, top))
            )
        common: list[tuple[End, End]] = []
        for low, high in few:
            first, end = bisect_left(many, low, key=itemgetter(1)), bisect_right(many, (high, math.inf))
            if first < end:
                start = len(common)
                common += many[first:end]
                common[start] = max(low, common[start][0]), common[start][1]
                common[-1] = common[-1][0], min(high, common[-1][1])
        return Domain(tuple(common))

    def __invert__(self) -> Domain:
        lows = [-math.inf, *(high + 1 for _, high in self.ranges)]
        highs = [*(low - 1 for low, _ in self.ranges), math.inf]
        gaps = zip(lows, highs, strict=True)
        return Domain(tuple((low, high) for low, high in gaps if low != math.inf and high != -math.inf))

    def preimage(self, factor: int, constant: int) -> Domain:
        """Return the integers x for which `factor * x + constant` is in the set."""
        if factor == 1 and not constant:
            return self
        shifted = [(low - constant, high - constant) for low, high in self.ranges]
        if factor < 0:
            shifted, factor = [(-high, -low) for low, high in reversed(shifted)], -factor
        if factor == 1:
            return Domain(tuple(shifted))
        ranges: list[tuple[End, End]] = []
        for low, high in shifted:
            first = low if low == -math.inf else -(-low // factor)
            last = high if high == math.inf else high // factor
            if first <= last:
                ranges.append((ranges.pop()[0] if ranges and ranges[-1][1] + 1 == first else first, last))
        return Domain(tuple(ranges))

    def seen_from(self, possible: Domain) -> Domain:
        """Return a set that agrees with this one on `possible`, and has no end at or beyond its ends."""
        common = self & possible
        if common == possible:
            return EVERYTHING
        ranges = list(common.ranges)
        if ranges and ranges[0][0] == possible.low:
            ranges[0] = -math.inf, ranges[0][1]
        if ranges and ranges[-1][1] == possible.high:
            ranges[-1] = ranges[-1][0], math.inf
        return Domain(tuple(ranges))


@lru_cache(maxsize=256)
def _edges(domain: Domain) -> NDArray[np.int64]:
    edges = [max(-(2**63), min(edge, 2**63 - 1)) for low, high in domain.ranges for edge in (low, high + 1)]
    return np.array(edges, dtype=np.int64)


def at_least(low: int) -> Domain:
    """Return the integers from `low` up."""
    return Domain(((low, math.inf),))


def at_most(high: int) -> Domain:
    """Return the integers from `high` down."""
    return Domain(((-math.inf, high),))


def only(value: int) -> Domain:
    """Return the set of one value."""
    return Domain(((value, value),))


EVERYTHING = Domain.between(-math.inf, math.inf)
NOTHING = Domain(())
TRUE, FALSE = at_least(1), at_most(0)

SIDES = {
    "==": only(0),
    "!=": ~only(0),
    "<=": at_most(0),
    "<": at_most(-1),
    ">=": at_least(0),
    ">": at_least(1),
}
"""Where the difference of two integers lies if they compare so."""
