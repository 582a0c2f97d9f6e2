"""Exact costs: integers, fractions, and infinity for what is forbidden."""

from __future__ import annotations

import math
from decimal import Context, Decimal
from fractions import Fraction
from typing import TypeAlias

from tb2lp import limits
from tb2lp.errors import LimitError, ModelError
from tb2lp.inputs.cells import described, exact_number

Cost: TypeAlias = int | Fraction | float
"""A cost as tb2lp holds it. The only float among them is `math.inf`."""

Number: TypeAlias = int | Decimal
"""A finite cost as results report it."""


def to_cost(number: object, what: str = "a cost") -> Cost:
    """Return `number` exactly. A float counts as the decimal or the simple fraction that it stands for."""
    if type(number) is int:
        return number
    if (cost := exact_number(number)) is None:
        raise ModelError(f"{what} must be a number, not {described(number)}")
    if isinstance(cost, float) and cost != number:
        raise LimitError(f"{what} is out of range: {number}")
    return cost


def to_weight(number: object, what: str = "weight") -> Cost:
    """Return the non-negative cost `number`; `math.inf` makes a function hard."""
    weight = to_cost(number, what)
    if weight < 0:
        raise ModelError(f"{what} must not be negative, but is {number}")
    return weight


def charge(weight: Cost, amount: Cost) -> Cost:
    """Return `weight * amount`, where a hard weight times no violation is zero."""
    return weight * amount if amount and weight else 0


def digits_of(cost: Cost) -> int:
    """Return the number of decimal places that `cost` needs."""
    if not isinstance(cost, Fraction):
        return 0
    for digits in range(limits.MAX_DIGITS + 1):
        if 10**digits % cost.denominator == 0:
            return digits
    raise LimitError(f"the cost {float(cost)!r} needs more than {limits.MAX_DIGITS} decimal places; round it")


def decimal_places(denominator: int) -> int:
    """Return the places that the decimal part of a denominator needs: 2 for 4, and also for 12."""
    return digits_of(Fraction(1, math.gcd(denominator, 10**limits.MAX_DIGITS)))


def rounding_places(smallest: Cost, largest: Cost, reach: Cost) -> int:
    """Return the decimal places for computed numbers of these magnitudes, whose sum can come to `reach`.

    The largest keeps eleven digits and the smallest six, if the sum then has fifteen at most; the largest
    keeps six in any case.
    """
    least, most, total = (
        math.ceil(math.log10(max(number, 1e-99))) for number in (smallest, largest, max(reach, largest))
    )
    return max(0, min(max(11 - most, 6 - least), max(15 - total, 6 - most), limits.MAX_DIGITS))


def from_units(units: int, digits: int) -> Cost:
    """Return the cost that is `units` times the last of `digits` decimal places."""
    return to_cost(Fraction(units, 10**digits)) if digits else units


def reported(cost: Cost, digits: int = 0) -> Number:
    """Return a finite cost with at least `digits` places; or to 28 digits, if it is no short decimal."""
    if type(cost) is int:
        return to_number(cost, digits)
    exact = Fraction(cost)
    if 10**limits.MAX_DIGITS % exact.denominator:
        return Context(prec=28).divide(Decimal(exact.numerator), Decimal(exact.denominator))
    return to_number(to_cost(exact), max(digits, digits_of(exact)))


def to_number(cost: Cost, digits: int) -> Number:
    """Return a finite cost for a report: an `int` without decimal places, else a `Decimal`."""
    if not digits and isinstance(cost, int):
        return cost
    units = math.floor(cost * 10**digits)
    return Decimal(f"{units}e-{digits}") if digits else units
