"""Toulbar2's own functions as tables and sums, which the primal searches can evaluate."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from tb2lp import limits
from tb2lp.functions.linear import SoftLinear
from tb2lp.functions.native import ALLOWED_VALUES, ARITHMETIC, NativeFunction

_MOST_CELLS = 20_000_000
_DIVERSE = ("wdiverse", "whdiverse", "wtdiverse")


def restated_size(function: NativeFunction) -> int | None:
    """Return the cells or coefficients that `restate` gives, or None if it cannot take `function`."""
    if function.keyword in _DIVERSE:
        return len(function.scope)
    cells = math.prod(len(variable.domain) for variable in function.scope)
    return cells if function.keyword in (*ARITHMETIC, ALLOWED_VALUES) and cells <= _MOST_CELLS else None


def restate(function: NativeFunction) -> SoftLinear | NDArray[np.int64]:
    """Return a hard sum, or each tuple's internal cost, which is `MAX_COST` or more if it is forbidden."""
    numbers = [*map(int, function.parameters)]
    if function.keyword in _DIVERSE:
        distance, *positions = numbers
        same = [{one.domain[at]: 1} for one, at in zip(function.scope, positions, strict=True)]
        return SoftLinear(function.scope, same, "<=", len(same) - distance, math.inf)
    numbers = [min(number, limits.MAX_COST) for number in numbers]
    values = np.indices([len(variable.domain) for variable in function.scope], dtype=np.int64)
    if function.keyword == ALLOWED_VALUES:
        return np.where(np.isin(values[0], numbers[1:]), 0, numbers[0])
    return _arithmetic(function.keyword, values[0], values[1], numbers).ravel()


def _arithmetic(
    keyword: str, x: NDArray[np.int64], y: NDArray[np.int64], numbers: list[int]
) -> NDArray[np.int64]:
    if keyword in ("disj", "sdisj"):
        overlap = (x < y + numbers[1]) & (y < x + numbers[0])
        if keyword == "disj":
            return np.where(overlap, numbers[2], 0)
        last_x, last_y, cost_x, cost_y = numbers[2:]
        forbidden = (x > last_x) | (y > last_y) | (overlap & (x < last_x) & (y < last_y))
        return np.where(forbidden, limits.MAX_COST, cost_x * (x == last_x) + cost_y * (y == last_y))
    offset, delta = numbers
    above = x - y - offset
    gap = {">=": -above, ">": 1 - above, "<=": above, "<": above + 1, "=": abs(above)}[keyword]
    return np.where(gap > delta, limits.MAX_COST, np.maximum(gap, 0))
