"""What a rule is sure to cost, whatever values the variables get that have none yet."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tb2lp.algebra.costs import Cost, charge
from tb2lp.algebra.linear import span_of
from tb2lp.errors import LimitError
from tb2lp.functions.among import SoftAmong
from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.formula import Composite
from tb2lp.functions.linear import SoftLinear
from tb2lp.functions.violations import violation_sum
from tb2lp.tables import FORBIDDEN, Table

_MOST_COMPLETIONS = 32
"""Ways of filling the blanks up to which each is tried."""


def least_cost(function: LinearCostFunction, positions: Sequence[int | None]) -> Cost:
    """Return a cost that the function cannot fall below. `positions` are for the whole model."""
    known = {one: at for one in function.scope if (at := positions[one.index]) is not None}
    choices = [[one.domain[known[one]]] if one in known else one.domain for one in function.scope]
    if math.prod(map(len, choices)) <= _MOST_COMPLETIONS:
        return min(map(function.cost, itertools.product(*choices)))
    if not known and hasattr(function, "weight"):
        return 0
    with suppress(LimitError):
        if isinstance(function, Composite):
            charges = function.charges()
            return sum(charge(weight, max(0, span_of(excess, known.get)[0])) for excess, weight in charges)
        if isinstance(function, SoftAmong | SoftLinear):
            return charge(function.weight, max(0, span_of(violation_sum(function), known.get)[0]))
        others = {
            one: {value: math.inf for value in one.domain if value != one.domain[at]}
            for one, at in known.items()
        }
        return function.approximate_minimum(others)
    return 0


def least_penalty(table: Table, positions: Sequence[int | None], maximize: bool) -> Cost:
    """Return the table's least penalty where its scope has these `positions`. A gain is a negative one."""
    sign = -1 if maximize else 1
    given = {axis: at for axis, at in enumerate(positions) if at is not None}
    if len(given) == len(positions):
        cost = table.cost_at([*given.values()])
        return cost if cost == math.inf else sign * cost
    if table.tuples is None:
        cells = table.dense()[tuple(slice(None) if at is None else at for at in positions)].ravel()
    else:
        cells = table.wide_cells()[(table.tuples[:, [*given]] == [*given.values()]).all(axis=1)]
        if len(cells) < math.prod(size for axis, size in enumerate(table.shape) if axis not in given):
            cells = np.append(cells, table.default)
    allowed = cells[cells != FORBIDDEN]
    return table.cost_of(int((sign * allowed).min())) if len(allowed) else math.inf
