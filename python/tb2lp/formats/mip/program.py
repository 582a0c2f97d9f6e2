"""A whole model as one integer program, for other solvers to read."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tb2lp import limits
from tb2lp.algebra.costs import Cost, digits_of, from_units
from tb2lp.errors import FormatError, LimitError
from tb2lp.forms.form import LinearForm, Row
from tb2lp.network import Network
from tb2lp.tables import FORBIDDEN, Table
from tb2lp.util.stopping import stoppable

MAX_EXPANDED_CELLS = 100_000
"""Cells up to which a table given by tuples and a finite default gets a column for every cell."""


@dataclass
class IntegerProgram:
    """Minimise, or `maximize`, `offset + sum of costs[j] * x[j]` over integers `0 <= x[j] <= uppers[j]`.

    `offset` and `costs` are in units of the last of `digits` decimal places. The first columns are the
    indicators: `first_columns[i] + k` says that variable i takes the value at place k of its domain. A
    column that is not marked `integer` is whole as soon as the indicators are, so a solver may relax it.
    Every row has at least one bound, but may have no terms.
    """

    maximize: bool
    digits: int
    offset: int = 0
    costs: list[int] = field(default_factory=list)
    uppers: list[int] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    first_columns: list[int] = field(default_factory=list)

    def add_columns(self, costs: Sequence[int], uppers: Sequence[int], *, integer: bool) -> range:
        """Append columns and return their numbers."""
        first = len(self.costs)
        self.costs += costs
        self.uppers += uppers
        self.integer += [integer] * len(costs)
        return range(first, len(self.costs))

    def units(self, cost: Cost) -> int:
        """Return a finite cost in the objective's units."""
        return int(cost * 10**self.digits)

    def cost(self, units: int) -> Cost:
        """Return the cost that `units` of the objective stand for."""
        return from_units(units, self.digits)


def integer_program(model: Network) -> IntegerProgram:
    """Return the program with the same solutions and objective as `model`.

    Tables are in Koster's encoding: a column for each allowed cell, and for each value a row that equates
    its cells with its indicator.
    """
    for native in model.native_functions:
        named = f" {native.name!r}" if native.name else ""
        raise FormatError(f"an integer program cannot hold the {native.keyword!r} function{named}")
    for variable in model.variables:
        if variable.interval:
            raise FormatError(f"an integer program cannot hold the interval variable {variable.name!r}")

    forms = [function.linear_form() for function in stoppable(model.functions)]
    places = [table.digits for table in model.tables]
    places += [digits_of(cost) for form in forms for cost in {form.constant, *form.costs}]
    program = IntegerProgram(model.maximize, max(places, default=0))
    for variable in model.variables:
        size = len(variable.domain)
        columns = program.add_columns([0] * size, [1] * size, integer=True)
        program.first_columns.append(columns.start)
        program.rows.append(Row(dict.fromkeys(columns, 1), 1, 1))
    for table in stoppable(model.tables):
        _add_table(program, table)
    for form in stoppable(forms):
        _add_form(program, form)
    if model.bound is not None:
        _add_bound(program, model.bound)
    return program


def _add_form(program: IntegerProgram, form: LinearForm) -> None:
    sign = -1 if program.maximize else 1
    costs = [sign * program.units(cost) for cost in form.costs]
    columns = [
        program.first_columns[variable.index] + position
        for variable in form.scope
        for position in range(len(variable.domain))
    ]
    for column, cost in zip(columns, costs, strict=False):
        program.costs[column] += cost
    columns += program.add_columns(costs[form.indicators :], form.uppers[form.indicators :], integer=True)
    program.offset += sign * program.units(form.constant)
    program.rows += [
        Row({columns[column]: coefficient for column, coefficient in terms.items()}, lower, upper)
        for terms, lower, upper in form.rows
        if lower is not None or upper is not None
    ]


def _add_table(program: IntegerProgram, table: Table) -> None:
    firsts = [program.first_columns[variable.index] for variable in table.scope]
    scale = 10 ** (program.digits - table.digits)
    if table.tuples is not None and table.scope and table.default == FORBIDDEN:
        cells = table.wide_cells()
        tuples, cells = table.tuples[cells != FORBIDDEN], cells[cells != FORBIDDEN]
    elif table.tuples is not None and math.prod(table.shape) > MAX_EXPANDED_CELLS:
        _add_exceptions(program, table, firsts, scale)
        return
    else:
        dense = table.dense()
        allowed = dense != FORBIDDEN
        if np.count_nonzero(allowed) > limits.MAX_FORM_SIZE:
            raise LimitError(f"{table!r} needs more than {limits.MAX_FORM_SIZE} columns")
        tuples, cells = np.argwhere(allowed), dense[allowed]
    costs = [cell * scale for cell in cells.tolist()]

    if not table.scope:
        program.offset += sum(costs)
        if not costs:
            program.rows.append(Row({}, 1, None))
    elif len(table.scope) == 1:
        priced = dict(zip(tuples[:, 0].tolist(), costs, strict=True))
        for position in range(table.shape[0]):
            if position in priced:
                program.costs[firsts[0] + position] += priced[position]
            else:
                program.uppers[firsts[0] + position] = 0
    else:
        columns = program.add_columns(costs, [1] * len(costs), integer=False)
        for first, size, positions in zip(firsts, table.shape, tuples.T.tolist(), strict=True):
            marginals = [{first + position: -1} for position in range(size)]
            for column, position in zip(columns, positions, strict=True):
                marginals[position][column] = 1
            program.rows += [Row(terms, 0, 0) for terms in marginals]


def _add_exceptions(program: IntegerProgram, table: Table, firsts: Sequence[int], scale: int) -> None:
    """Charge the default, and give each listed tuple a column that is the product of its indicators."""
    assert table.tuples is not None
    program.offset += table.default * scale
    for positions, cell in zip(table.tuples.tolist(), table.wide_cells().tolist(), strict=True):
        indicators = [first + position for first, position in zip(firsts, positions, strict=True)]
        terms = dict.fromkeys(indicators, 1)
        if cell != FORBIDDEN:
            (column,) = program.add_columns([(cell - table.default) * scale], [1], integer=False)
            terms[column] = -1
            program.rows += [Row({column: 1, indicator: -1}, None, 0) for indicator in indicators]
        program.rows.append(Row(terms, None, len(indicators) - 1))


def _add_bound(program: IntegerProgram, bound: Cost) -> None:
    """Keep the objective strictly better than `bound`, unless no solution could fail to be."""
    sign = -1 if program.maximize else 1
    limit = sign * bound * 10**program.digits
    if limit == -math.inf:
        program.rows.append(Row({}, 1, None))
        return
    terms = {column: sign * cost for column, cost in enumerate(program.costs) if cost}
    worst = sum(cost * program.uppers[column] for column, cost in terms.items() if cost > 0)
    if sign * program.offset + worst >= limit:
        program.rows.append(Row(terms, None, math.ceil(limit) - 1 - sign * program.offset))
