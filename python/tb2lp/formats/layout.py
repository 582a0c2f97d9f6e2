"""A model as both .wcsp and .cfn need it: values numbered, functions as keywords, and a finite bound."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from tb2lp import limits
from tb2lp.algebra.costs import Cost, digits_of
from tb2lp.errors import FormatError
from tb2lp.formats.extent import function_ceiling, function_floor, table_extent
from tb2lp.formats.keywords import CONJUNCTION
from tb2lp.formats.lookup import KEYWORDS
from tb2lp.formats.numbers import Integers
from tb2lp.formats.recoding import Recoding
from tb2lp.formats.spelling import Call, spell
from tb2lp.formats.table_store import FULL_ARITY
from tb2lp.functions.base import Conjunction
from tb2lp.functions.native import ALLOWED_VALUES, ARITHMETIC, NativeFunction
from tb2lp.network import Network
from tb2lp.tables import FORBIDDEN, Table

ROWS_AT_A_TIME = 10_000


class Layout:
    """What is to be written of `model`, with at least `digits` decimal places.

    The functions go first: Toulbar2 can crash on reading a small one after a table of high arity.
    `bound` and `hard` are penalties in units of the last of `digits` places.
    """

    def __init__(self, model: Network, digits: int = 0) -> None:
        self.model = model
        self._parts = [part for function in model.functions for part in function.parts]
        self.recoding = Recoding(model.variables, self._parts)
        sizes = list(self.recoding.sizes)
        self._spell()
        if self.recoding.sizes != sizes:  # Some keywords list something for each code.
            self._spell()
        self._add_domains()
        for native in model.native_functions:
            self._add_native(native)
        for table in self.tables:
            if len(table.scope) <= FULL_ARITY and self._cells(table) > limits.MAX_TABLE_CELLS:
                raise FormatError(
                    f"{table!r} needs over {limits.MAX_TABLE_CELLS} cells once values are numbered"
                )

        self.digits = max(
            digits,
            model.precision or 0,
            _digits([model.bound, [call.arguments for call in self.calls]]),
            *(table.digits for table in self.tables),
        )
        extents = [table_extent(table, self.digits, model.maximize) for table in model.tables]
        floor = sum(least for least, _ in extents)
        floor += sum(function_floor(one, self.digits) for one in self._parts)
        bound = math.inf if model.bound is None else -model.bound if model.maximize else model.bound
        if bound * 10**self.digits > limits.MAX_COST:
            ceiling = sum(most for _, most in extents)
            ceiling += sum(function_ceiling(part, self.digits) for part in self._parts)
            if model._priorities and ceiling >= limits.MAX_COST:
                raise FormatError(f"the costs of all priorities can add up to over {limits.MAX_COST} units")
            self.bound = limits.MAX_COST if model.native_functions else min(ceiling + 1, limits.MAX_COST)
        else:
            self.bound = int(max(bound * 10**self.digits, -limits.MAX_COST))
        self.hard = max(self.bound - floor, 1)
        """A weight that forbids what it charges. Toulbar2 overflows on an infinite one."""

    def units(self, cost: Cost) -> int:
        """Return a function's weight or cost in units."""
        return int(min(cost * 10**self.digits, self.hard))

    def listing(self, table: Table) -> tuple[int, Integers]:
        """Return a default cost, and a row of codes and a cost for each other tuple."""
        if table.tuples is not None:
            default, costs, columns = table.default, table.wide_cells(), list(table.tuples.T)
        else:
            cells = table.wide_cells()
            distinct, counts = np.unique(cells, return_counts=True)
            default = int(distinct[counts.argmax()])
            places = np.flatnonzero(cells != default)
            costs, columns = cells[places], list(np.unravel_index(places, table.shape) if table.scope else ())
        for at, variable in enumerate(table.scope):
            if not isinstance(codes := self.recoding.codes[variable.index], range):
                columns[at] = np.array(codes)[columns[at]]
        return default, np.column_stack([*columns, costs])

    def _cells(self, table: Table) -> int:
        return math.prod(1 if one.interval else self.recoding.sizes[one.index] for one in table.scope)

    def _spell(self) -> None:
        self.tables = list(self.model.tables)
        self.calls: list[Call] = []
        self.networks: list[NativeFunction] = []
        """The functions that bound the cost of an inner problem."""
        self.priorities = dict(self.model._priorities)
        """Those of the tables."""
        for function in self.model.functions:
            terms = [term for part in function.parts for term in spell(part, self.recoding)]
            self.tables += [term for term in terms if isinstance(term, Table)]
            calls = [term for term in terms if isinstance(term, Call)]
            if calls and isinstance(function, Conjunction):
                calls = [Call(CONJUNCTION, function.scope, calls, function.name)]
            if priority := self.model.priority_of(function):
                if not terms:  # Its level is still listed.
                    self.tables += (terms := [Table((), np.zeros(1, dtype=np.int64), name=function.name)])
                calls = [call._replace(priority=priority) for call in calls]
                self.priorities |= {term: priority for term in terms if isinstance(term, Table)}
            self.calls += calls

    def _add_domains(self) -> None:
        """Forbid the codes that stand for none of a variable's values."""
        for variable, size in zip(self.model.variables, self.recoding.sizes, strict=True):
            if (values := len(variable.domain)) < size:
                free = np.zeros(values, dtype=np.int64)
                self.tables.append(Table((variable,), free, 0, np.arange(values)[:, None], FORBIDDEN))

    def _add_native(self, function: NativeFunction) -> None:
        keyword, scope, name = function.keyword, function.scope, function.name
        if moved := next((variable for variable in scope if not self.recoding.keeps(variable)), None):
            raise FormatError(
                f"the function {keyword} needs the values of {moved.name!r} numbered as they are"
            )
        if keyword not in KEYWORDS and keyword != ALLOWED_VALUES:
            self.networks.append(function)
            return
        numbers: list[Any] = [*map(int, function.parameters)]
        if keyword == ALLOWED_VALUES:
            penalty, values = numbers[0], np.array(numbers[1:], dtype=np.int64)
            default = (
                FORBIDDEN if penalty == limits.MAX_COST else -penalty if self.model.maximize else penalty
            )
            digits = self.model.precision or 0
            self.tables.append(Table(scope, np.zeros_like(values), digits, values[:, None], default, name))
        elif keyword in ("<", "<="):  # Toulbar2's .cfn reader takes these two the wrong way round.
            self.calls.append(Call(keyword.replace("<", ">"), scope[::-1], [-numbers[0], numbers[1]], name))
        elif keyword in ARITHMETIC or not numbers:
            self.calls.append(Call(keyword, scope, numbers, name))
        else:
            self.calls.append(Call(keyword, scope, [numbers[0], numbers[1:]], name))


def batches(rows: Integers) -> Iterator[list[Any]]:
    """Yield `rows` as lists, a part at a time."""
    for start in range(0, len(rows), ROWS_AT_A_TIME):
        yield rows[start : start + ROWS_AT_A_TIME].tolist()


def _digits(arguments: object) -> int:
    if isinstance(arguments, list | tuple):
        return max(map(_digits, arguments), default=0)
    return digits_of(arguments) if isinstance(arguments, Fraction) else 0
