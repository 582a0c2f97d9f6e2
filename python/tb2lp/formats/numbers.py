"""Parses numbers exactly: in bulk with NumPy, and one at a time for the rarer spellings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tb2lp.formats.text import CHUNK
from tb2lp.tables import FORBIDDEN

Integers: TypeAlias = NDArray[np.int64]

ODD = -(2**63)
"""Stands for a word that is not a number of the kind asked for."""

HUGE = 10**18
"""Stands for any greater magnitude; it exceeds every cost and index."""

_LONGEST = 18
_POWERS = 10 ** np.arange(_LONGEST + 1, dtype=np.int64)
_DECIMAL = re.compile(rb"([-+]?)(?=\.?\d)(\d{0,400})(?:\.(\d{0,400}))?(?:[eE]([-+]?\d{1,3}))?")
_BLANK = re.compile(rb"\s")


class Scan(NamedTuple):
    """The blank-separated words of a text. `inf` counts as `FORBIDDEN`."""

    starts: Integers
    ends: Integers
    integers: Integers
    """Each word's value if it is an integer."""
    units: Integers
    """Each word's value if it is a decimal, in units of the last place and cut towards zero."""


def scan(text: bytes, digits: int = 0) -> Scan:
    """Split `text` and read its numbers, the decimals to `digits` places."""
    data = np.frombuffer(text + b" ", dtype=np.uint8)
    inside = data > ord(" ")
    edges = np.flatnonzero(np.diff(inside, prepend=False))
    starts, ends = edges[::2], edges[1::2]
    figures = data - np.uint8(ord("0"))
    marks = np.flatnonzero(inside & (figures > 9))
    if not len(marks):
        integers = _naturals(figures, starts, ends)
        return Scan(starts, ends, integers, _scaled(integers, digits))

    owners = np.searchsorted(ends, marks)
    is_point = data[marks] == ord(".")
    points = ends.copy()
    points[owners[is_point]] = marks[is_point]
    leading = data[starts]
    negative = leading == ord("-")
    signed = negative | (leading == ord("+"))
    pointed = points < ends
    marks_per_word = np.bincount(owners, minlength=len(starts))
    odd = (marks_per_word - signed - pointed > 0) | (marks_per_word == ends - starts)

    integers = _naturals(figures, np.where(odd, points, starts + signed), points)
    units = _scaled(integers, digits)
    if digits:
        places = np.clip(ends - points - 1, 0, digits) * ~odd
        first = np.minimum(points + 1, ends)
        units += _naturals(figures, first, first + places) * _POWERS[digits - places]
    odd |= integers == ODD
    signs = 1 - 2 * negative
    integers = np.where(odd | pointed, ODD, integers * signs)
    units = np.where(odd, ODD, units * signs)

    infinite = np.flatnonzero(odd & (ends - starts == 3))
    for offset, letter in enumerate(b"inf"):
        infinite = infinite[data[starts[infinite] + offset] == letter]
    integers[infinite] = units[infinite] = FORBIDDEN
    return Scan(starts, ends, integers, units)


def _naturals(figures: NDArray[np.uint8], starts: Integers, ends: Integers) -> Integers:
    lengths = ends - starts
    # Most numbers are short: their last four figures are gathered for all words alike, in 16 bits.
    short = np.zeros(len(ends), dtype=np.uint16)
    places = ends.copy()
    for place in range(min(4, lengths.max(initial=0))):
        places -= 1
        short += (figures.take(places, mode="wrap") * (lengths > place)).astype(np.uint16) * np.uint16(
            10**place
        )
    values = short.astype(np.int64)
    longer = np.flatnonzero(lengths > 4)
    for place in range(4, _LONGEST):
        if not len(longer):
            return values
        values[longer] += figures[ends[longer] - (place + 1)].astype(np.int64) * _POWERS[place]
        longer = longer[lengths[longer] > place + 1]
    values[longer] = np.where(figures[starts[longer]] > 0, HUGE, ODD)
    return values


def _scaled(naturals: Integers, digits: int) -> Integers:
    if not digits:
        return naturals
    return np.where(naturals == ODD, ODD, np.minimum(naturals, HUGE // 10**digits) * 10**digits)


def parse_units(word: bytes, digits: int) -> int:
    """Return what `scan` would give in `units`; exponents and other spellings of infinity count too."""
    if len(word) <= _LONGEST and word.isdigit():
        return min(int(word) * int(10**digits), HUGE)
    match = _DECIMAL.fullmatch(word)
    if match is None:
        if word.lower().removeprefix(b"+") in (b"inf", b"infinity"):
            return FORBIDDEN
        return -FORBIDDEN if word.lower() in (b"-inf", b"-infinity") else ODD
    sign, whole, fraction, exponent = match.groups(b"")
    shift = digits - len(fraction) + int(exponent or 0)
    units: int = min(int(whole + fraction) * 10 ** max(shift, 0) // 10 ** max(-shift, 0), HUGE)
    return -units if sign == b"-" else units


def parse_integer(word: bytes) -> int | None:
    """Return the integer that `word` spells, if it spells one that 64 bits hold."""
    word = word.removesuffix(b".0")  # As programs that know only floats write it.
    figures = word[1:] if word[:1] in (b"-", b"+") else word
    return int(word) if figures.isdigit() and len(figures) <= _LONGEST else None


def slices(text: bytes) -> Iterator[bytes]:
    """Yield `text` in pieces of a size that suits `scan`, cut between words."""
    start = 0
    while start < len(text):
        blank = _BLANK.search(text, start + 2 * CHUNK)
        end = blank.end() if blank else len(text)
        yield text[start:end]
        start = end
