"""Cost tables, held as compact integer arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tb2lp import limits
from tb2lp.algebra.costs import Cost, decimal_places, to_cost
from tb2lp.errors import LimitError, ModelError
from tb2lp.inputs.cells import UNSET, described, is_blank
from tb2lp.inputs.containers import is_container, labelled
from tb2lp.inputs.labels import Places, spread
from tb2lp.inputs.tuples import tuples_spelt
from tb2lp.util.origins import warn
from tb2lp.variables import Variable

Cells: TypeAlias = NDArray[np.signedinteger[Any]]

FORBIDDEN = 2**63 - 1
"""A forbidden cell in 64 bits. In a narrower array it is that type's largest integer."""

_FEW_LISTED = 64
"""Value indices that Python looks through faster than NumPy."""


@dataclass(frozen=True, eq=False, slots=True)
class Table:
    """A cost for each tuple of `scope`, made by `Model.add_table`.

    Costs are integers in units of the last of `digits` decimal places. Without `tuples`, `cells` lists
    every tuple's cost, the last variable changing fastest. With it, `cells[k]` is the cost of the value
    indices `tuples[k]`, which are distinct, and every other tuple costs `default`.
    """

    scope: tuple[Variable, ...]
    block: Cells
    digits: int = 0
    tuples: Cells | None = None
    default: int = 0
    name: str | None = None
    first: int | None = None
    """Where a full table's cells begin, if it shares `block` with others to save memory."""
    divisor: int = 1
    """The units are divided by this too, if the costs are fractions such as thirds."""

    @property
    def denominator(self) -> int:
        """The units in a cost of one."""
        return self.divisor * int(10**self.digits)

    def cost_of(self, units: int) -> Cost:
        """Return the cost that is so many units."""
        return to_cost(Fraction(units, self.denominator)) if self.digits or self.divisor > 1 else units

    @property
    def span(self) -> tuple[Cells, int, int]:
        """The array that holds the listed costs, where they begin in it, and their number."""
        if self.first is None:
            return self.block, 0, len(self.block)
        size = 1
        for variable in self.scope:
            size *= len(variable.domain)
        return self.block, self.first, size

    @property
    def cells(self) -> Cells:
        """The costs that the table lists."""
        block, first, size = self.span
        return block[first : first + size]

    @property
    def shape(self) -> tuple[int, ...]:
        """The domain sizes of the scope."""
        return tuple([len(variable.domain) for variable in self.scope])

    @property
    def forbidden(self) -> int:
        """The entry of `cells` that forbids a tuple."""
        return (1 << (8 * self.block.itemsize - 1)) - 1

    def wide_cells(self) -> NDArray[np.int64]:
        """Return a copy of `cells` in 64 bits, forbidden ones as `FORBIDDEN`."""
        wide = self.cells.astype(np.int64)
        if self.block.itemsize < 8:
            wide[self.cells == self.forbidden] = FORBIDDEN
        return wide

    def dense(self) -> NDArray[np.int64]:
        """Return every tuple's cost in units, with one axis per variable."""
        if self.tuples is None:
            return self.wide_cells().reshape(self.shape)
        check_cells(self.scope)
        dense = np.full(self.shape, self.default, dtype=np.int64)
        if len(self.tuples):
            dense[tuple(self.tuples.T)] = self.wide_cells() if self.scope else self.wide_cells()[0]
        return dense

    def cost_at(self, positions: Sequence[int]) -> Cost:
        """Return the cost of the tuple with these value indices; `math.inf` if it is forbidden."""
        if self.tuples is None:
            cell = 0
            for variable, position in zip(self.scope, positions, strict=True):
                cell = cell * len(variable.domain) + position
        else:
            if self.tuples.size <= _FEW_LISTED:
                wanted = list(positions)
                listed = [at for at, row in enumerate(self.tuples.tolist()) if row == wanted]
            else:
                listed = np.flatnonzero((self.tuples == positions).all(axis=1)).tolist()
            if not listed:
                return math.inf if self.default == FORBIDDEN else self.cost_of(self.default)
            cell = listed[0]
        units = self.block.item((self.first or 0) + cell)
        return math.inf if units == self.forbidden else self.cost_of(units)

    def __repr__(self) -> str:
        named = f", name={self.name!r}" if self.name else ""
        return f"Table({[variable.name for variable in self.scope]}{named})"


def _restore(table: Table, state: list[Any]) -> None:
    """A table that an earlier release pickled has no divisor."""
    for field, value in zip(fields(Table), [*state, 1], strict=False):
        object.__setattr__(table, field.name, value)


Table.__setstate__ = _restore  # type: ignore[attr-defined]  # Early versions of Python 3.11 replace a method.


def check_cells(scope: Sequence[Variable]) -> None:
    """Refuse a scope whose full table would be too large."""
    if math.prod(len(variable.domain) for variable in scope) > limits.MAX_TABLE_CELLS:
        raise LimitError(f"{_describe(scope)} has more than {limits.MAX_TABLE_CELLS} cells")


def make_table(
    scope: tuple[Variable, ...], costs: object, default: object, name: str | None, precision: int | None
) -> Table:
    """Return the table that `Model.add_table` describes, rounded to `precision` places if given."""
    what = _describe(scope)
    if len(scope) <= 3:
        check_cells(scope)
    if isinstance(costs, Mapping):
        rows = [_positions(scope, key, what) for key in costs]
        if len(set(rows)) < len(rows):
            raise ModelError(f"{what}: a tuple is listed twice")
        given = [cost if default is UNSET or not is_blank(cost) else default for cost in costs.values()]
        cells, digits, divisor = _to_units([*given, default], what, precision)
        tuples = np.array(rows, dtype=np.int16).reshape(len(rows), len(scope))
        return Table(scope, cells[:-1], digits, tuples, int(cells[-1]), name, divisor=divisor)

    if callable(costs):
        raise ModelError(f"{what}: costs are a list, an array or a dict, not a function")
    shape = tuple(len(variable.domain) for variable in scope)
    fills = default is not UNSET
    listed: Any
    if type(costs) is np.ndarray and costs.dtype.kind in "iubf" and not np.isnan(costs).any():
        if costs.shape not in (shape, (math.prod(shape),)):
            raise ModelError(
                f"{what}: expected costs of shape {shape} or a flat list of {math.prod(shape)}, "
                f"but found shape {costs.shape}"
            )
        listed, blanks = costs.ravel(), 0
    else:
        if scope and not is_container(costs):
            raise ModelError(f"{what}: expected costs of shape {shape}, not {described(costs)}")
        has_labels = labelled(costs) is not None
        axes = [Places(one.labels or one.domain, one.name) for one in scope]
        listed = spread(costs, axes, what, partial=fills and has_labels)
        if {*map(type, listed)} == {int} and not fills:
            return table_of(scope, listed, name, precision)
        if any(map(is_container, listed)):
            raise ModelError(f"{what}: expected costs of shape {shape}, but their rows differ from that")
        empty = [at for at, cost in enumerate(listed) if is_blank(cost)]
        if empty and not fills:
            where = [
                one.shown(int(at)) for one, at in zip(scope, np.unravel_index(empty[0], shape), strict=True)
            ]
            raise ModelError(
                f"{what}: the cost of {tuple(where)} must be a number, not {described(listed[empty[0]])}; "
                "say what blanks cost, as in default=0 or default=math.inf"
            )
        for at in empty:
            listed[at] = default
        blanks = len(empty) or has_labels
    if not blanks and to_cost(default, f"{what}: default") != 0:
        raise ModelError(f"{what}: default goes with a dict of costs; a list or an array gives every tuple")
    return table_of(scope, listed, name, precision)


def table_of(
    scope: tuple[Variable, ...], costs: Sequence[Any] | NDArray[Any], name: str | None, precision: int | None
) -> Table:
    """Return the table with a cost for each tuple, the last variable changing fastest."""
    what = _describe(scope)
    if not isinstance(costs, np.ndarray):
        cells, digits, divisor = _to_units(costs, what, precision)
        return Table(scope, cells, digits, name=name, divisor=divisor)
    if (
        costs.dtype.kind != "f"
        and -limits.MAX_COST <= int(costs.min()) <= int(costs.max()) <= limits.MAX_COST
    ):
        return Table(scope, costs.astype(np.int64), name=name)
    distinct, places = np.unique(costs, return_inverse=True)
    cells, digits, divisor = _to_units(list(distinct), what, precision)
    return Table(scope, cells[places], digits, name=name, divisor=divisor)


def narrow(costs: NDArray[np.int64]) -> Cells:
    """Return `costs` in the narrowest type that holds them and still has a cost to mean forbidden."""
    least, most = costs.min(initial=0), costs.max(initial=0)
    if most == FORBIDDEN:
        most = np.where(costs == FORBIDDEN, 0, costs).max()
    for bits in (7, 15, 31):
        if -(1 << bits) <= least and most < (1 << bits) - 1:
            cells = np.empty(len(costs), dtype=f"int{bits + 1}")
            return np.minimum(costs, (1 << bits) - 1, out=cells, casting="unsafe")
    return costs.copy()


def _describe(scope: Sequence[Variable]) -> str:
    return f"the table on ({', '.join(variable.name for variable in scope)})"


def _positions(scope: tuple[Variable, ...], key: object, what: str) -> tuple[int, ...]:
    whole = len(scope) == 1 and isinstance(tuples_spelt(key, scope), str)
    values = key if isinstance(key, tuple) and not whole else (key,)
    if len(values) != len(scope):
        raise ModelError(f"{what}: the key {key!r} must have {len(scope)} values")
    return tuple(variable.position(value) for variable, value in zip(scope, values, strict=True))


def _to_units(
    numbers: Sequence[object], what: str, precision: int | None
) -> tuple[NDArray[np.int64], int, int]:
    """Return the cells, their decimal places and their divisor. Computed costs keep as many places as fit."""
    if not precision and all(type(one) is int and abs(one) <= limits.MAX_COST for one in numbers):
        return np.array(numbers, dtype=np.int64), 0, 1
    label = f"{what}: a cost"
    costs = [to_cost(number, label) for number in numbers]
    finite = [cost for cost in costs if not isinstance(cost, float)]
    largest = max([max(cost, -cost) for cost in finite], default=0)
    digits, divisor = precision or 0, 1
    if precision is None:
        common = math.lcm(*{cost.denominator for cost in finite})
        digits = decimal_places(common)
        divisor = common // math.gcd(common, 10**digits)
        if max(1, largest) * 10**digits * divisor > limits.MAX_COST and common > 1:
            room = int(limits.MAX_COST // max(largest, 1))
            digits, divisor = min(limits.MAX_DIGITS, len(str(room)) - 1), 1
            _tell_of_rounding(finite, digits, what)
    scale = 10**digits * divisor
    if round(largest * scale) > limits.MAX_COST:
        hint = "give a lower precision" if digits else "write math.inf to forbid a tuple"
        raise LimitError(f"{what}: a cost exceeds {limits.MAX_COST} units of {digits} decimal places; {hint}")
    units = [FORBIDDEN if isinstance(cost, float) else round(cost * scale) for cost in costs]
    return np.array(units, dtype=np.int64), digits, divisor


def _tell_of_rounding(costs: Sequence[int | Fraction], digits: int, what: str) -> None:
    """Only a huge cost beside small ones takes more than the last digits of a float."""
    moved = [max(cost, -cost) for cost in costs if 10**digits % cost.denominator]
    if moved and max(moved) * 10**digits < 10**12 and digits < 15:
        warn(
            f"{what}: beside its largest cost, the others are rounded to a precision of {10.0**-digits:g}; "
            "write math.inf to forbid a tuple"
        )
