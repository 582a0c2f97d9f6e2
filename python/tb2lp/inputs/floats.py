"""The number that a float stands for."""

from __future__ import annotations

from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

WRITTEN_DIGITS, _WRITTEN_PLACES = 12, 9
"""Significant digits, or decimal places, up to which a number is taken to be written, not computed."""

NOISE = Fraction(1, 10**14)
"""The relative error of a few operations on doubles, or of a spreadsheet's 15 digits."""

_LAST_BITS = Fraction(1, 2**50)

_SIMPLE = 10**10
"""Numerator times denominator. One number in 1,000 is that close to so simple a fraction by chance."""


@lru_cache(maxsize=4096)
def meant(printed: Decimal) -> Fraction:
    """Return the number that a float means, given the finite decimal that it prints as.

    That is the decimal itself, unless it is long and within rounding noise of a short decimal or of a simple
    fraction: 0.30000000000000004 means 3/10, and 133.33333333333334 means 400/3.
    """
    number = Fraction(printed)
    short = Fraction(Context(prec=WRITTEN_DIGITS).plus(printed))
    if short == number or 10**_WRITTEN_PLACES % number.denominator == 0:
        return number
    size = abs(number)
    most = int((_SIMPLE / size) ** 0.5)
    if most >= 1 and abs((simple := number.limit_denominator(most)) - number) <= size * NOISE:
        return simple
    return short if abs(short - number) <= size * _LAST_BITS else number
