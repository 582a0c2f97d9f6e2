"""States a sum with fractional weights in integers: exactly if that fits, and else rounded."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

from tb2lp import limits
from tb2lp.algebra.linear import common_unit
from tb2lp.translation.builder import Builder
from tb2lp.translation.terms import Term
from tb2lp.util.stopping import stoppable

_DIGITS = 9
"""Those that the largest weight keeps, if there is room."""

_LEAST_DIGITS = 6
"""Those that the smallest weight keeps if there is room, and the largest in any case."""

_ROOM = 10**13
"""The units that a rounded sum may reach. Nearer to the precision of a double, proofs slow down."""


def whole_sum(build: Builder, parts: Iterable[tuple[Term, Fraction | int]]) -> tuple[Term, str]:
    """Return a term that counts the weighted sum in some unit, and a warning if that is not exact."""
    weighted = [(term, Fraction(weight)) for term, weight in stoppable(parts) if weight]
    if not (weights := {weight for _, weight in weighted}):
        return build.constant(0), ""
    sizes = [abs(weight) for weight in weights]
    smallest, largest = min(sizes), max(sizes)
    reach = sum(abs(weight) * max(1, -term.low, term.high) for term, weight in stoppable(weighted))
    unit = Fraction(common_unit(weights))
    if 4 * reach > unit * limits.MAX_COEFFICIENT and largest > unit * 10**_DIGITS:
        wanted = min(largest / 10**_DIGITS, smallest / 10**_LEAST_DIGITS)
        step = min(max(wanted, Fraction(reach, _ROOM)), largest / 10**_LEAST_DIGITS)
        unit = max(unit, Fraction(10) ** math.ceil(math.log10(step.numerator) - math.log10(step.denominator)))
    factors = {weight: round(weight / unit) for weight in stoppable(weights)}
    errors = {weight: abs(factor * unit - weight) for weight, factor in stoppable(factors.items())}
    error = sum(errors[weight] * (term.high - term.low) for term, weight in stoppable(weighted))
    total = build.total((term, factors[weight]) for term, weight in stoppable(weighted))
    if not error:
        return total, ""
    return total, (
        f"the objective's weights are rounded to multiples of {float(unit):g}, "
        f"so an optimum holds to within {10.0 ** math.ceil(math.log10(error)):g}"
    )
