"""Sums over indicators, held variable by variable. Most rows of a large model are such sums."""

from __future__ import annotations

import operator
from collections.abc import ItemsView, Iterator, Mapping, Sequence, ValuesView
from typing import NamedTuple

from tb2lp import limits
from tb2lp.errors import LimitError


class Amounts(NamedTuple):
    """What a variable adds to a sum: a coefficient for each of some value `positions`, and its extremes."""

    positions: tuple[int, ...]
    coefficients: tuple[int, ...]
    least: int
    most: int
    size: int

    @staticmethod
    def of(found: Mapping[int, int], size: int) -> Amounts:
        """Take the non-zero coefficients by position in a domain of `size` values."""
        taken = [*found.values(), *[0] * (len(found) < size)]
        return Amounts(tuple(found), tuple(found.values()), min(taken), max(taken), size)

    def plus(self, other: Amounts) -> Amounts:
        """Return what the variable adds to the total of two sums."""
        found = dict(zip(self.positions, self.coefficients, strict=True))
        for position, coefficient in zip(other.positions, other.coefficients, strict=True):
            found[position] = found.get(position, 0) + coefficient
        total = Amounts.of({position: each for position, each in found.items() if each}, self.size)
        if max(-total.least, total.most) > limits.MAX_COEFFICIENT:
            raise LimitError(f"a coefficient exceeds {limits.MAX_COEFFICIENT}")
        return total

    def shortest(self) -> Amounts:
        """Return amounts that differ by a constant, with the fewest terms if all of these are equal."""
        if 2 * len(self.positions) <= self.size or len(set(self.coefficients)) > 1:
            return self
        others = sorted(set(range(self.size)).difference(self.positions))
        return Amounts.of(dict.fromkeys(others, -self.coefficients[0]), self.size)

    def negated(self) -> Amounts:
        """Return what it adds to the opposite sum."""
        return Amounts(
            self.positions, (*map(operator.neg, self.coefficients),), -self.most, -self.least, self.size
        )


class IndicatorSum(Mapping[int, int]):
    """The terms of `amounts` for distinct variables whose indicators begin at `firsts`, and `extra` terms.

    `least` and `most` bound the part over indicators. The core reads the parts as they are; they are
    expanded into single terms only if Python asks for these.
    """

    __slots__ = ("_expanded", "amounts", "extra", "firsts", "least", "most", "size")

    def __init__(
        self, firsts: Sequence[int], amounts: Sequence[Amounts], size: int, least: int, most: int
    ) -> None:
        self.firsts = firsts
        self.amounts = amounts
        self.size, self.least, self.most = size, least, most
        self.extra: dict[int, int] | None = None
        self._expanded: dict[int, int] | None = None

    @staticmethod
    def of(firsts: Sequence[int], amounts: Sequence[Amounts]) -> IndicatorSum:
        """Return the sum, with its size and its extremes worked out."""
        size = least = most = 0
        for positions, _, low, high, _ in amounts:
            size += len(positions)
            least += low
            most += high
        return IndicatorSum(firsts, amounts, size, least, most)

    def merged(self, other: IndicatorSum) -> IndicatorSum:
        """Return the total of two sums that have no `extra`."""
        parts = dict(zip(self.firsts, self.amounts, strict=True))
        for first, amounts in zip(other.firsts, other.amounts, strict=True):
            parts[first] = parts[first].plus(amounts) if first in parts else amounts
        return IndicatorSum.of([*parts], [*parts.values()])

    def negated(self) -> IndicatorSum:
        """Return the opposite of a sum that has no `extra`."""
        opposites = {amounts: amounts.negated() for amounts in set(self.amounts)}
        return IndicatorSum(
            self.firsts, [*map(opposites.__getitem__, self.amounts)], self.size, -self.most, -self.least
        )

    def plus(self, extra: dict[int, int]) -> IndicatorSum:
        """Return this sum with terms on further columns."""
        longer = IndicatorSum(self.firsts, self.amounts, self.size + len(extra), self.least, self.most)
        longer.extra = extra if self.extra is None else self.extra | extra
        return longer

    def expanded(self) -> dict[int, int]:
        """Return the coefficients by column."""
        if self._expanded is None:
            self._expanded = {
                first + position: coefficient
                for first, (positions, coefficients, *_) in zip(self.firsts, self.amounts, strict=True)
                for position, coefficient in zip(positions, coefficients, strict=True)
            } | (self.extra or {})
        return self._expanded

    def __getitem__(self, column: int) -> int:
        return self.expanded()[column]

    def __iter__(self) -> Iterator[int]:
        return iter(self.expanded())

    def __len__(self) -> int:
        return self.size

    def __or__(self, other: Mapping[int, int]) -> dict[int, int]:
        return {**self.expanded(), **other}

    def __ror__(self, other: Mapping[int, int]) -> dict[int, int]:
        return {**other, **self.expanded()}

    def items(self) -> ItemsView[int, int]:
        return self.expanded().items()

    def values(self) -> ValuesView[int]:
        return self.expanded().values()

    def __repr__(self) -> str:
        return repr(self.expanded())
