"""Rounds the computed numbers of sums whose exact steps are too fine for a row of integers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from tb2lp import limits
from tb2lp.algebra.linear import Linear, Max, denominator, magnitude
from tb2lp.algebra.lookups import Amount, amounts_in, exact, mapped
from tb2lp.util.origins import warn

FINE = 10**6
"""A denominator above this may well be that of a computed number."""

_DIGITS = 10
"""Significant digits that a rounded sum keeps, counted from the greatest magnitude that it can have."""


def fitted(parts: Sequence[Linear], *, always: bool = False) -> tuple[Sequence[Linear], Amount]:
    """Return the sums as they are if rows can hold them, or else rounded; and the most that one has moved."""
    steps = denominator(number for part in parts for number in (part.constant, *part.numbers()))
    size = 0 if steps == 1 else max(map(magnitude, parts))
    # A row needs a factor of four in hand, and its bound can be as large as its sum.
    if steps * size <= (10**_DIGITS if always else limits.MAX_COEFFICIENT // 16):
        return parts, 0
    unit = min(Fraction(1), Fraction(10) ** (math.ceil(math.log10(size)) - _DIGITS))

    def rounded(amount: Amount) -> Amount:
        return exact(round(amount / unit) * unit)

    def whole(linear: Linear) -> tuple[Linear, Amount]:
        pieces, error = [Linear(rounded(linear.constant))], moved(linear.constant)
        for variable, lookup in linear.terms.items():
            pieces.append(Linear.of(variable, mapped(rounded, lookup)))
            error += max(map(moved, amounts_in(lookup)))
        for node, factor in linear.nodes.items():
            if type(node) is Max and moved(factor):  # Its factor may be tiny, and its range wide.
                inner, errors = zip(*(whole(part * max(factor, -factor)) for part in node.parts), strict=True)
                maximum = Max([part * exact(1 / unit) for part in inner])
                pieces.append(Linear(nodes={maximum: exact(unit if factor > 0 else -unit)}))
                error += max(errors)
            else:
                pieces.append(Linear(nodes={node: rounded(factor)}))
                error += moved(factor) * max(-node.least, node.most)
        return Linear.total(pieces), error

    def moved(amount: Amount) -> Amount:
        return abs(Fraction(rounded(amount) - amount))

    coarse, errors = zip(*map(whole, parts), strict=True)
    if not (most := exact(math.ceil(max(errors) / unit) * unit)):
        return parts, 0
    within = 10.0 ** math.ceil(math.log10(2 * most))
    warn(f"the computed numbers of this sum are rounded; it holds to a precision of {within:g}")
    return coarse, most
