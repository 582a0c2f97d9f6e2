"""Rounds the computed numbers of sums whose exact steps are too fine for a row of integers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from tb2lp import limits
from tb2lp.algebra.linear import Linear, denominator, magnitude
from tb2lp.algebra.lookups import Amount, amounts_in, exact, mapped
from tb2lp.origins import warn

FINE = 10**6
"""A denominator above this may well be that of a computed number."""

_DIGITS = 10
"""Significant digits that a rounded sum keeps, counted from the greatest magnitude that it can have."""


def fitted(parts: Sequence[Linear], *, always: bool = False) -> tuple[Sequence[Linear], Amount]:
    """Return the sums as they are if rows can hold them, or else rounded; and the most that one has moved."""
    steps = denominator(number for part in parts for number in (part.constant, *part.numbers()))
    size = 0 if steps == 1 else max(map(magnitude, parts))
    if steps * size <= (10**_DIGITS if always else limits.MAX_COEFFICIENT // 4):
        return parts, 0
    unit = min(Fraction(1), Fraction(10) ** (math.ceil(math.log10(size)) - _DIGITS))

    def rounded(amount: Amount) -> Amount:
        return exact(round(amount / unit) * unit)

    def moved(amount: Amount) -> Amount:
        return abs(Fraction(rounded(amount) - amount))

    def error(part: Linear) -> Amount:
        terms = sum(max(map(moved, amounts_in(lookup))) for lookup in part.terms.values())
        nodes = sum(moved(factor) * max(-node.least, node.most) for node, factor in part.nodes.items())
        return moved(part.constant) + terms + nodes

    def whole(part: Linear) -> Linear:
        terms = (Linear.of(one, mapped(rounded, lookup)) for one, lookup in part.terms.items())
        nodes = {node: rounded(factor) for node, factor in part.nodes.items()}
        return Linear.total([*terms, Linear(rounded(part.constant), nodes=nodes)])

    if not any(map(error, parts)):
        return parts, 0
    most = exact(math.ceil(max(map(error, parts)) / unit) * unit)
    within = 10.0 ** math.ceil(math.log10(2 * most))
    warn(f"the computed numbers of this sum are rounded; it holds to a precision of {within:g}")
    return [*map(whole, parts)], most
