"""Rounds computed costs, where they have no common unit that a search or a file can count in.

Each is rounded in the solution's favour, so a bound on the rounded model holds for the stated one.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tb2lp import limits
from tb2lp.algebra.costs import Cost, digits_of, rounding_places, to_cost
from tb2lp.functions.base import Conjunction, LinearCostFunction
from tb2lp.network import Network
from tb2lp.plan.prices import changed, is_catalogued, prices, repriced
from tb2lp.tables import FORBIDDEN, Table
from tb2lp.util.stopping import stoppable

TIE_GAP = 1e-9
"""The relative gap of a rounded model's proof. An LP's doubles cannot tell a tie from a gain of one unit."""

_SHORT = 10**6
"""A cost with a denominator up to this is never the cause of rounding."""

_WRITTEN = 10**12
"""Nor is a decimal with twelve places and twelve digits at most."""

_FINEST_FRACTION = 10**7
"""Fractions with a greater common denominator are rounded, since proofs in such steps are slow."""

_MOST_UNITS, _FEW_TUPLES = 10**12, 10**5
"""For the same reason, computed decimals are counted exactly only up to so many units, or in a tiny model."""

_LEAST_DIGITS = 4


def rounded(model: Network, *, decimal: bool = False) -> Network:
    """Return the model itself if its costs can be counted exactly, in `decimal` places if that is asked."""
    own = {part: costs for part in _parts(model) if (costs := _fractions(part))}
    denominators = {table.denominator for table in stoppable(model.tables)}
    denominators |= {cost.denominator for costs in own.values() for cost in costs}
    common = math.lcm(*denominators)
    is_decimal = 10**limits.MAX_DIGITS % common == 0
    if common <= _SHORT if is_decimal else common <= _FINEST_FRACTION and not decimal:
        return model
    few = sum(math.log(len(one.domain)) for one in model.variables) <= math.log(_FEW_TUPLES)
    if is_decimal and _span(model) * common < (limits.MAX_COST if few or decimal else _MOST_UNITS):
        return model

    tables = {table: size for table in stoppable(model.tables) if (size := _computed_size(table))}
    parts = {
        part: max(max(costs), -min(costs)) for part, costs in own.items() if not all(map(_is_written, costs))
    }
    reaches = [(size, size) for size in tables.values()]
    reaches += [(size, _ceiling(part)) for part, size in stoppable(parts.items())]
    if not (reach := sum(own for _, own in reaches)):
        return model
    sizes = [size for size, own in reaches if own * _SHORT * len(reaches) >= reach]
    places = rounding_places(min(sizes), max(sizes), reach)
    if (span := _span(model)) * 10**places >= limits.MAX_COST:  # Huge weights take their room too.
        least = _LEAST_DIGITS - math.ceil(math.log10(min(sizes)))
        places = max(math.floor(math.log10(limits.MAX_COST / (2 * span))), min(places, least), 0)
    kept = [cost for part, costs in own.items() if part not in parts for cost in costs]
    places = max(places, *map(digits_of, kept), *(one.digits for one in model.tables if one not in tables), 0)

    def floor(cost: Cost) -> Cost:
        return cost if isinstance(cost, float) else to_cost(Fraction(cost * 10**places // 1, 10**places))

    def function(one: LinearCostFunction) -> LinearCostFunction:
        if isinstance(one, Conjunction):
            return changed(one, functions=tuple(map(function, one.functions)))
        return repriced(one, floor) if one in parts else one

    coarse = copy.copy(model)
    coarse.functions = [*map(function, stoppable(model.functions))]
    coarse.tables = [_table(one, places, model.maximize) if one in tables else one for one in model.tables]
    olds: list[Table | LinearCostFunction] = [*model.tables, *model.functions]
    news: list[Table | LinearCostFunction] = [*coarse.tables, *coarse.functions]
    coarse._priorities = {
        new: model.priority_of(old) for old, new in zip(olds, news, strict=True) if model.priority_of(old)
    }
    return coarse


def _parts(model: Network) -> Iterator[LinearCostFunction]:
    """Those of users keep their costs, which only they know."""
    for function in stoppable(model.functions):
        yield from (part for part in function.parts if is_catalogued(part))


def _is_written(cost: Fraction) -> bool:
    if _WRITTEN % cost.denominator:
        return False
    return _SHORT % cost.denominator == 0 or abs(cost) * 10 ** digits_of(cost) < _WRITTEN


def _computed_size(table: Table) -> Fraction | None:
    """Return the greatest of the table's costs that are not whole, if any of them is computed."""
    if _SHORT % table.denominator == 0:
        return None
    cells = np.append(table.wide_cells(), table.default)
    cells = np.abs(cells[(cells != FORBIDDEN) & (cells % table.denominator != 0)])
    size = Fraction(int(cells.max(initial=0)), table.denominator)
    return None if _WRITTEN % table.denominator == 0 and size * table.denominator < _WRITTEN else size


def _span(model: Network) -> Cost:
    total: Cost = sum(_ceiling(part) for function in stoppable(model.functions) for part in function.parts)
    for table in stoppable(model.tables):
        cells = np.append(table.wide_cells(), table.default)
        if len(cells := cells[cells != FORBIDDEN]):
            total += Fraction(int(cells.max()) - int(cells.min()), table.denominator)
    return total


def _ceiling(function: LinearCostFunction) -> Fraction:
    if getattr(function, "weight", None) == math.inf:
        return Fraction()
    form = function.linear_form()
    return Fraction(
        sum([max(cost, -cost) * upper for cost, upper in zip(form.costs, form.uppers, strict=True) if cost])
    )


def _table(table: Table, places: int, maximize: bool) -> Table:
    sign, cells = -1 if maximize else 1, np.append(table.wide_cells(), table.default)
    allowed = cells != FORBIDDEN
    units = sign * (cells[allowed].astype(object) * (sign * 10**places) // table.denominator)
    if len(units) and max(map(abs, units)) > limits.MAX_COST:
        return _table(table, places - 1, maximize)
    cells[allowed] = units
    return replace(table, block=cells[:-1], first=None, default=int(cells[-1]), digits=places, divisor=1)


def _fractions(function: LinearCostFunction) -> set[Fraction]:
    """Return the prices of a function that are not whole."""
    return {price for price in prices(function) if type(price) is Fraction}
