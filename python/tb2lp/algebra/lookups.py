"""What a variable adds to a sum, by the position of its value."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

Amount: TypeAlias = int | Fraction

LEAST_SPARSE = 64
"""Values from which a look-up of few of them is held sparsely."""


class Sparse(Sequence[Amount]):
    """The `usual` amount for all but a few `others` of many values.

    A rule for each value of a wide domain would take quadratic time if each listed them all.
    """

    __slots__ = ("_hash", "others", "size", "usual")

    def __init__(self, size: int, usual: Amount, others: Iterable[tuple[int, Amount]]) -> None:
        self.size, self.usual = size, usual
        self.others = {place: amount for place, amount in sorted(others) if amount != usual}
        self._hash = hash((size, usual, *self.others.items()))

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, place: Any) -> Any:
        return self.others.get(place, self.usual)

    def __iter__(self) -> Iterator[Amount]:
        amounts = [self.usual] * self.size
        for place, amount in self.others.items():
            amounts[place] = amount
        return iter(amounts)

    def __eq__(self, other: object) -> bool:
        if type(other) is not Sparse:
            return False
        return self.size == other.size and self.usual == other.usual and self.others == other.others

    def __hash__(self) -> int:
        return self._hash


Lookup: TypeAlias = tuple[Amount, ...] | Sparse


def exact(amount: Amount) -> Amount:
    """Return an `int` if the amount is whole."""
    return amount if type(amount) is int or amount.denominator != 1 else amount.numerator


def listing(size: int, usual: Amount, others: dict[int, Amount]) -> Lookup:
    """Return the look-up with the `usual` amount at all places but some `others`."""
    if size >= LEAST_SPARSE and 8 * len(others) <= size:
        return Sparse(size, usual, others.items())
    return tuple([others.get(place, usual) for place in range(size)])


@lru_cache(maxsize=256)
def indicator(mask: int, size: int) -> Lookup:
    """Return 1 for the positions whose bits are set, and 0 for the others."""
    usual = int(2 * mask.bit_count() > size)
    odd = mask ^ ((1 << size) - 1) if usual else mask
    if size < LEAST_SPARSE or 8 * odd.bit_count() > size:
        return tuple(map(int, reversed(f"{mask:0{size}b}")))
    places = []
    while odd:
        places.append(odd.bit_length() - 1)
        odd ^= 1 << places[-1]
    return Sparse(size, usual, [(place, 1 - usual) for place in places])


def amounts_in(lookup: Lookup) -> Sequence[Amount]:
    """Return each amount at least once."""
    return (lookup.usual, *lookup.others.values()) if type(lookup) is Sparse else lookup


def nonzero(lookup: Lookup) -> Iterable[tuple[int, Amount]]:
    """Return the places whose amount is not zero, with that amount."""
    if type(lookup) is Sparse and not lookup.usual:
        return lookup.others.items()
    return [(place, amount) for place, amount in enumerate(lookup) if amount]


def mapped(function: Callable[[Amount], Amount], lookup: Lookup) -> Lookup:
    """Return a function of each amount."""
    if type(lookup) is not Sparse:
        return tuple(map(function, lookup))
    others = [(place, function(amount)) for place, amount in lookup.others.items()]
    return Sparse(lookup.size, function(lookup.usual), others)


def combined(function: Callable[[Amount, Amount], Amount], one: Lookup, other: Lookup) -> Lookup:
    """Return a function of the two amounts at each place."""
    if type(one) is not Sparse or type(other) is not Sparse:
        return tuple(map(function, one, other))
    others = {place: function(one[place], other[place]) for place in one.others.keys() | other.others}
    return listing(one.size, function(one.usual, other.usual), others)


def added(lookups: Sequence[Lookup]) -> Lookup:
    """Return the total of some look-ups of one variable."""
    usual: Amount = 0
    rises: dict[int, Amount] = {}
    dense: Lookup | None = None
    for lookup in lookups:
        if type(lookup) is Sparse:
            usual += lookup.usual
            for place, amount in lookup.others.items():
                rises[place] = rises.get(place, 0) + amount - lookup.usual
        else:
            dense = lookup if dense is None else combined(operator.add, dense, lookup)
    if dense is not None and not usual and not rises:
        return dense
    rest = listing(len(lookups[0]), usual, {place: usual + rise for place, rise in rises.items()})
    return rest if dense is None else combined(operator.add, dense, rest)


@lru_cache(maxsize=256)
def times(lookup: Lookup, factor: Amount) -> Lookup:
    """Return a multiple of each amount."""
    return mapped(lambda amount: exact(amount * factor), lookup)


@lru_cache(maxsize=4096)
def distinct(lookup: Lookup) -> frozenset[Amount]:
    """Return each amount once."""
    return frozenset(amounts_in(lookup))


@lru_cache(maxsize=4096)
def extremes(lookup: Lookup) -> tuple[Amount, Amount]:
    """Return the least and the greatest amount."""
    amounts = amounts_in(lookup)
    return min(amounts), max(amounts)
