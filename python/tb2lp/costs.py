"""Exact costs: integers, decimal fractions, and infinity for what is forbidden."""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from tb2lp import limits
from tb2lp.errors import LimitError, ModelError

Cost: TypeAlias = int | Fraction | float
"""A cost as tb2lp holds it. The only float among them is `math.inf`."""

Number: TypeAlias = int | Decimal
"""A finite cost as results report it."""


def to_cost(number: object, what: str = "a cost") -> Cost:
    """Return `number` exactly. A float counts as the decimal that it prints as."""
    if type(number) is int:
        return number
    if isinstance(number, numbers.Integral):
        return int(number)
    if not isinstance(number, numbers.Real | Decimal):
        raise ModelError(f"{what} must be a number, not {number!r}")
    if not isinstance(number, Fraction):
        decimal = Decimal(str(number))
        if decimal.is_nan():
            raise ModelError(f"{what} must be a number, not NaN")
        if decimal.is_infinite():
            return float(decimal)
        if decimal and abs(decimal.adjusted()) > 400:
            raise LimitError(f"{what} is out of range: {number}")
        number = Fraction(decimal)
    return number.numerator if number.denominator == 1 else number


def to_weight(number: object, what: str = "weight") -> Cost:
    """Return the non-negative cost `number`; `math.inf` makes a function hard."""
    weight = to_cost(number, what)
    if weight < 0:
        raise ModelError(f"{what} must not be negative, but is {number}")
    digits_of(weight)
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


def from_units(units: int, digits: int) -> Cost:
    """Return the cost that is `units` times the last of `digits` decimal places."""
    return to_cost(Fraction(units, 10**digits)) if digits else units


def to_number(cost: Cost, digits: int) -> Number:
    """Return a finite cost for a report: an `int` without decimal places, else a `Decimal`."""
    if not digits and isinstance(cost, int):
        return cost
    units = math.floor(cost * 10**digits)
    return Decimal(f"{units}e-{digits}") if digits else units
