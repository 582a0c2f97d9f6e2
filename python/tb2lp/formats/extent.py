"""How low and how high the penalties of a model can add up, in units of a file's last decimal place."""

from __future__ import annotations

import math
from collections.abc import Iterable

from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.regular import WeightedRegular
from tb2lp.tables import FORBIDDEN, Table


def table_extent(table: Table, digits: int, maximize: bool) -> tuple[int, int]:
    """Return the least and the greatest of 0 and the finite penalties of `table`."""
    cells = table.wide_cells()
    cells[cells == FORBIDDEN] = 0
    default = 0 if table.tuples is None or table.default == FORBIDDEN else table.default
    scale = int(10 ** (digits - table.digits))
    least = min(int(cells.min(initial=0)), default) * scale
    most = max(int(cells.max(initial=0)), default) * scale
    return (-most, -least) if maximize else (least, most)


def table_floor(tables: Iterable[Table], digits: int, maximize: bool) -> int:
    """Return a sum, at most 0, that the penalties of `tables` cannot fall below."""
    return sum(table_extent(table, digits, maximize)[0] for table in tables)


def function_floor(function: LinearCostFunction, digits: int) -> int:
    """Return a cost, at most 0, that a function of the catalogue cannot fall below."""
    if not isinstance(function, WeightedRegular):
        return 0
    automaton = function.automaton
    step = min([0, *(move.cost for move in automaton.transitions)])
    ends = min([0, *automaton.starts.values()]) + min([0, *automaton.ends.values()])
    return math.floor((ends + step * len(function.scope)) * int(10**digits))


def function_ceiling(function: LinearCostFunction, digits: int) -> int:
    """Return a cost, at least 0, that no finite cost of `function` exceeds."""
    form = function.linear_form()
    columns = sum(cost * upper for cost, upper in zip(form.costs, form.uppers, strict=True) if cost > 0)
    return math.ceil((max(form.constant, 0) + columns) * int(10**digits))
