"""Decides which functions, and which tables, share an LP."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.native import NativeFunction
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.plan.assignments import find_assignment
from tb2lp.plan.knapsacks import as_knapsacks
from tb2lp.plan.parts import components
from tb2lp.tables import Table
from tb2lp.util.stopping import stoppable
from tb2lp.variables import Variable

LEAST_GLOBAL_ARITY = 4
"""Toulbar2 turns a global function on fewer variables into a table."""

_MOST_TABULATED = 1_000
_MOST_JOINED_CELLS = 200_000
_MOST_TABLES_PER_VARIABLE = 8
_MOST_WIDE_CELLS = 2_000
"""Cells of tables on three variables or more, each of which becomes a column."""


@dataclass
class Group:
    """The contents of one LP. It is `whole` if it holds the entire model, in the model's variable order."""

    functions: list[LinearCostFunction]
    tables: list[Table] = field(default_factory=list)
    scope: tuple[Variable, ...] = ()
    whole: bool = False
    assignment: bool = False
    """It is an all-different with pair tables, and is bounded by linear assignments."""

    def __post_init__(self) -> None:
        members: list[LinearCostFunction | Table] = [*self.functions, *self.tables]
        used = {variable for member in members for variable in member.scope}
        self.scope = self.scope or tuple(sorted(used, key=lambda variable: variable.index))

    @property
    def parts(self) -> list[LinearCostFunction]:
        """The functions, with explicit conjunctions taken apart."""
        return [part for function in self.functions for part in function.parts]

    @property
    def is_small(self) -> bool:
        """Whether it is better off as a table, if Toulbar2 would make one of it."""
        return (
            math.prod(len(variable.domain) for variable in self.scope[:LEAST_GLOBAL_ARITY]) <= _MOST_TABULATED
        )

    @property
    def integral(self) -> bool:
        """Whether the LP is known to be exact."""
        parts = self.parts
        return len(parts) == 1 and parts[0].integral and all(len(table.scope) == 1 for table in self.tables)


class Grouping(NamedTuple):
    """The LPs of a search, and the functions handed to Toulbar2. A table in no group stays with Toulbar2."""

    groups: list[Group]
    knapsacks: list[NativeFunction]


def group(model: Network, options: Options) -> Grouping:
    """Return what propagates each function and table."""
    tables = [table for table in model.tables if table.scope]
    tuned = options.tables == options.consistency == options.conjoin == "auto"
    found = find_assignment(model) if tuned and "assignment" not in options.disable else None
    if found is None:
        return _group(model, model.functions, tables, options)
    taken = {*found.functions, *found.tables}
    functions = [function for function in model.functions if function not in taken]
    others = _group(model, functions, [table for table in tables if table not in taken], options, alone=False)
    return Grouping([Group(*found, assignment=True), *others.groups], others.knapsacks)


def _group(
    model: Network,
    given: Sequence[LinearCostFunction],
    tables: list[Table],
    options: Options,
    *,
    alone: bool = True,
) -> Grouping:
    wide = [table for table in tables if len(table.scope) > 1]
    tuned = options.tables == options.consistency == "auto"
    dominant = len(wide) > _MOST_TABLES_PER_VARIABLE * len(model.variables)
    functions: list[LinearCostFunction] = []
    knapsacks: list[NativeFunction] = []
    for function in stoppable(given):
        handed = as_knapsacks(function, model) if tuned and dominant and options.conjoin == "auto" else None
        functions += [function] if handed is None else []
        knapsacks += handed or []

    if options.conjoin == "none" and len(functions) > 1:
        groups = [Group([function]) for function in stoppable(functions)]
        groups += [Group([], wide)] if wide and options.tables == "all" else []
    elif (functions or tables) and (
        options.tables == "all" or (tuned and alone and not dominant and _pay(model, wide))
    ):
        whole = not model.native_functions and not any(variable.interval for variable in model.variables)
        groups = [Group(functions, tables, tuple(model.variables) if whole else (), whole)]
    else:
        groups = [Group(members) for members in stoppable(conjunctions(functions, options.conjoin))]
    return Grouping(groups, knapsacks)


def conjunctions(functions: Sequence[LinearCostFunction], conjoin: str) -> list[list[LinearCostFunction]]:
    """Return the functions in sets: one in all, one each, or those that are linked by shared variables."""
    if conjoin == "none":
        return [[function] for function in functions]
    if conjoin == "all":
        return [list(functions)] if functions else []
    return components(functions)


def _pay(model: Network, tables: Sequence[Table]) -> bool:
    """Tables join the LP when the functions cover a fair share of the model and the tables are small."""
    covered = len({variable for function in model.functions for variable in function.scope})
    return (
        3 * covered >= max(1, len(model.variables))
        and _cells(tables) <= _MOST_JOINED_CELLS
        and _cells(table for table in tables if len(table.scope) > 2) <= _MOST_WIDE_CELLS
    )


def _cells(tables: Iterable[Table]) -> int:
    return sum(math.prod(table.shape) for table in stoppable(tables))
