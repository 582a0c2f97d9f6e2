"""Hands the functions that tb2lp does not linearise to Toulbar2."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from tb2lp.functions.native import ALLOWED_VALUES, ARITHMETIC, NativeFunction
from tb2lp.network import Network
from tb2lp.toulbar2.library import pytb2


def post_native(wcsp: Any, model: Network, functions: Sequence[NativeFunction]) -> None:
    """Post `functions` on a `pytb2.WCSP` that has the model's variables and its upper bound.

    Some functions add variables of their own, after the model's.
    """
    if not all(map(wcsp.enumerated, range(wcsp.numberOfVariables()))):
        # Elimination takes an interval variable for an enumerated one, and crashes or miscounts.
        pytb2.option.elimDegree = pytb2.option.elimDegree_preprocessing = -1
    if functions:
        wcsp.sortConstraints()  # Posting can assign variables; before this call, that crashes wide functions.
    for function in functions:
        keyword, parameters = function.keyword, function.parameters
        if keyword in ARITHMETIC:
            x, y = (variable.index for variable in function.scope)
            _post_arithmetic(wcsp, keyword, x, y, [*map(int, parameters)])
        elif keyword == ALLOWED_VALUES:
            _post_allowed_values(wcsp, function)
        else:
            if keyword == "wtdiverse" and (len(function.scope) == 1 or parameters[0] == "0"):
                keyword = "wdiverse"  # The same constraint, in an encoding that is right at these extremes.
            wcsp.postGlobalFunction(model._indices(function.scope), keyword, " ".join(parameters))


def _add_interval(wcsp: Any, last: int) -> int:
    return int(wcsp.makeIntervalVariable(f"^interval{wcsp.numberOfVariables()}", 0, last))


def _post_arithmetic(wcsp: Any, keyword: str, x: int, y: int, numbers: list[int]) -> None:
    if keyword == "disj":
        wcsp.postDisjunction(x, y, *numbers[:2], min(numbers[2], wcsp.getUb()))
    elif keyword == "sdisj":
        _post_special_disjunction(wcsp, x, y, numbers)
    else:
        offset, delta = numbers
        strict = keyword in ("<", ">")
        if keyword not in ("<", "<="):
            _post_at_least(wcsp, x, y, offset + strict, delta)
        if keyword not in (">", ">="):
            _post_at_least(wcsp, y, x, strict - offset, delta)


def _post_special_disjunction(wcsp: Any, x: int, y: int, numbers: list[int]) -> None:
    scope, ends = [x, y], numbers[2:4]
    if not wcsp.enumerated(x) and (0 in ends or ends != [wcsp.getSup(x), wcsp.getSup(y)]):
        # On intervals it is only right if each end is the last of several values, as in these shifted copies.
        ends = [end + 1 for end in ends]
        scope = [_add_interval(wcsp, last=end) for end in ends]
        for copy, original in zip(scope, (x, y), strict=True):
            _post_arithmetic(wcsp, "=", copy, original, [1, 0])
    wcsp.postSpecialDisjunction(
        *scope, *numbers[:2], *ends, *(min(cost, wcsp.getUb()) for cost in numbers[4:])
    )


def _post_at_least(wcsp: Any, x: int, y: int, offset: int, delta: int) -> None:
    """Charge each unit by which x falls short of y + offset, and forbid more than `delta` units."""
    reach = max(0, wcsp.getSup(y) + offset)  # A larger delta changes nothing, and could overflow.
    wcsp.postSupxyc(x, y, offset, min(delta, reach))


def _post_allowed_values(wcsp: Any, function: NativeFunction) -> None:
    """State the table as one disjunction for each gap between its values: pytoulbar2 has no call for it."""
    (variable,) = function.scope
    penalty, *values = map(int, function.parameters)
    zero = _add_interval(wcsp, last=0)
    for below, above in pairwise([-1, *values, len(variable.domain)]):
        if above - below > 1:
            wcsp.postDisjunction(variable.index, zero, -below, above, min(penalty, wcsp.getUb()))
