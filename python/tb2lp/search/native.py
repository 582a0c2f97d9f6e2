"""Hands the functions that tb2lp does not linearise to Toulbar2."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from tb2lp.functions.native import ALLOWED_VALUES, ARITHMETIC, NativeFunction


def post_native(wcsp: Any, functions: Sequence[NativeFunction]) -> None:
    """Post `functions` on a `pytb2.WCSP` that has the model's variables and its upper bound.

    Some functions add variables of their own, after the model's.
    """
    zero = None
    for function in functions:
        scope = [variable.index for variable in function.scope]
        if function.keyword in ARITHMETIC:
            _post_arithmetic(wcsp, function.keyword, scope[0], scope[1], [*map(int, function.parameters)])
        elif function.keyword == ALLOWED_VALUES:
            zero = wcsp.makeIntervalVariable("^zero", 0, 0) if zero is None else zero
            _post_allowed_values(wcsp, function, zero)
        else:
            wcsp.postGlobalFunction(scope, function.keyword, " ".join(function.parameters))


def _post_arithmetic(wcsp: Any, keyword: str, x: int, y: int, numbers: list[int]) -> None:
    if keyword == "disj":
        wcsp.postDisjunction(x, y, *numbers[:2], min(numbers[2], wcsp.getUb()))
    elif keyword == "sdisj":
        wcsp.postSpecialDisjunction(x, y, *numbers[:4], *(min(cost, wcsp.getUb()) for cost in numbers[4:]))
    else:
        offset, delta = numbers
        strict = keyword in ("<", ">")
        if keyword not in ("<", "<="):
            _post_at_least(wcsp, x, y, offset + strict, delta)
        if keyword not in (">", ">="):
            _post_at_least(wcsp, y, x, strict - offset, delta)


def _post_at_least(wcsp: Any, x: int, y: int, offset: int, delta: int) -> None:
    """Charge each unit by which x falls short of y + offset, and forbid more than `delta` units."""
    reach = max(0, wcsp.getSup(y) + offset)  # A larger delta changes nothing, and could overflow.
    wcsp.postSupxyc(x, y, offset, min(delta, reach))


def _post_allowed_values(wcsp: Any, function: NativeFunction, zero: int) -> None:
    """State the table as one disjunction for each gap between its values: pytoulbar2 has no call for it."""
    (variable,) = function.scope
    penalty, *values = map(int, function.parameters)
    for below, above in pairwise([-1, *values, len(variable.domain)]):
        if above - below > 1:
            wcsp.postDisjunction(variable.index, zero, -below, above, min(penalty, wcsp.getUb()))
