"""A model as Toulbar2 needs it: a minimisation over non-negative integer costs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from tb2lp import limits
from tb2lp._loader import core
from tb2lp.algebra.costs import Cost, Number, decimal_places, reported, to_cost
from tb2lp.errors import LimitError, ModelError
from tb2lp.forms.compact import CompactForm
from tb2lp.forms.compiled import ScaledForm, form_denominator, runs_of
from tb2lp.functions.native import NativeFunction
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.plan.grouping import Group, group
from tb2lp.plan.obstacles import RuleNames
from tb2lp.plan.rounding import TIE_GAP
from tb2lp.tables import FORBIDDEN, Table
from tb2lp.util.garbage import collector_paused
from tb2lp.util.stopping import stoppable

Compiled: TypeAlias = tuple[core.Form, Callable[[Sequence[int]], int]]


@dataclass(frozen=True)
class CostScale:
    """Internal costs count parts of a `denominator`, from `offset`; a solution's is below `top`.

    `sign` is -1 when maximising. `top` is `clipped` if Toulbar2's largest cost, not the model, set it.
    """

    denominator: int
    sign: int
    offset: int
    top: int
    clipped: bool

    @property
    def digits(self) -> int:
        """The decimal places that results show at least."""
        return decimal_places(self.denominator)

    def objective(self, units: int) -> Cost:
        """Return the model's objective for an internal cost."""
        return to_cost(Fraction(self.sign * (units + self.offset), self.denominator))

    def number(self, units: int) -> Number:
        """Return the objective as results report it."""
        return reported(self.objective(units), self.digits)

    def units(self, objective: Cost) -> int:
        """Return the least internal cost that is no better than `objective`."""
        if isinstance(objective, float):
            return limits.MAX_COST + 1 if objective * self.sign > 0 else 0
        return int(math.ceil(self.sign * objective * self.denominator) - self.offset)


class Problem:
    """The groups of a model with their forms, and the scale of its costs. `checkpoint` may raise."""

    @collector_paused()
    def __init__(
        self, model: Network, options: Options, checkpoint: Callable[[], None] = lambda: None
    ) -> None:
        held: Iterable[Table | NativeFunction] = itertools.chain(model.tables, model.native_functions)
        self.arity = max((len(one.scope) for one in held), default=0)
        self.model = model
        self.groups, self.knapsacks = group(model, options)
        self.names = RuleNames(model.origins)
        most = limits.MAX_MODEL_SIZE if options.consistency == "auto" else limits.MAX_FORM_SIZE
        forms = [build_form(one, self.names, checkpoint, most) for one in self.groups]
        tables = {one.denominator for one in model.tables}
        scale = _common({10 ** (model.precision or 0), *tables, *map(form_denominator, forms)})
        if model.native_functions and scale > 10 ** (model.precision or 0):
            keyword = model.native_functions[0].keyword
            raise ModelError(f"the {keyword!r} function cannot be mixed with costs of more decimal places")
        self.forms = [ScaledForm(form, scale) for form in stoppable(forms)]
        sign = -1 if model.maximize else 1

        offset = sum(form.floor for form in self.forms)
        span = sum(form.span for form in self.forms)
        feasible = True
        self._least_cells: dict[Table, int] = {}
        self._compiled: dict[int, Compiled] = {}
        self.table_cells = 0
        for table in stoppable(model.tables):
            self.table_cells += table.span[2]
            if (extremes := _extremes(table)) is None:
                feasible = False
                continue
            unit = scale // table.denominator
            if least := extremes[1] if model.maximize else extremes[0]:
                self._least_cells[table] = least
                offset += sign * least * unit
            span += (extremes[1] - extremes[0]) * unit

        top = (limits.MAX_COST if model.native_functions else span + 1) if feasible else 0
        self.scale, self.gap = _bounded(model, options, scale, offset, top)
        if self.scale.clipped and options.all_solutions:
            raise LimitError(
                f"the costs spread over more than {limits.MAX_COST} units, so all_solutions could miss some; "
                "give an upper_bound"
            )

    @property
    def lp_size(self) -> int:
        """The columns, rows and coefficients of all LPs, without their tables."""
        own = [scaled.form for scaled in self.forms]
        return sum(self.compile(at)[0].size if runs_of(form) else form.size for at, form in enumerate(own))

    def least_cell(self, table: Table) -> int:
        """Return the table's best cell, which counts as zero."""
        return self._least_cells.get(table, 0)

    def cells(self, table: Table, too_much: int, *, dense: bool) -> core.Cells:
        """Return the table's cells in internal costs; with `dense`, those of all its tuples."""
        least, factor = self.least_cell(table), self._factor(table)
        cells = core.Cells(*table.span, factor, least, self.scale.top, too_much)
        if dense and table.tuples is not None:
            cells.spread(table.shape, table.tuples, self.default_cell(table, too_much))
        return cells

    def default_cell(self, table: Table, too_much: int) -> int:
        """Return the internal cost of the tuples that a sparse table does not list."""
        units = max(0, (table.default - self.least_cell(table)) * self._factor(table))
        return too_much if table.default == FORBIDDEN or units >= self.scale.top else units

    def _factor(self, table: Table) -> int:
        return self.scale.sign * (self.scale.denominator // table.denominator)

    def table_units(self, table: Table, cost: Cost) -> int:
        """Return one of the table's costs as an internal one, at most `top`."""
        if isinstance(cost, float):
            return self.scale.top
        above = self.scale.sign * (cost - table.cost_of(self.least_cell(table)))
        return max(0, min(self.scale.top, int(above * self.scale.denominator)))

    def compile(self, at: int) -> Compiled:
        """Return the form of a group with its tables, and its cost by the definitions."""
        if at not in self._compiled:
            self._compiled[at] = self.compile_group(self.groups[at], self.forms[at])
        return self._compiled[at]

    def compile_group(self, members: Group, scaled: ScaledForm) -> Compiled:
        """Return the same for any functions and tables of the model."""
        form = scaled.compile(self.scale.top)
        places = {variable: place for place, variable in enumerate(members.scope)}
        for table in stoppable(members.tables):
            if math.prod(table.shape) > limits.MAX_FORM_SIZE:
                raise LimitError(f"{table!r} has more than {limits.MAX_FORM_SIZE} cells, too many for an LP")
            scope = [places[variable] for variable in table.scope]
            form.add_table(scope, self.cells(table, limits.MAX_COST, dense=True), self.names.number(table))
        functions = definition(members, self.scale.denominator, scaled.floor)

        def cost(positions: Sequence[int]) -> int:
            units = functions(positions) + sum(
                self.table_units(table, table.cost_at([positions[places[one]] for one in table.scope]))
                for table in members.tables
            )
            return units if units < self.scale.top else limits.MAX_COST

        return form, cost


def _common(denominators: set[int]) -> int:
    scale = math.lcm(*denominators, 10 ** max(map(decimal_places, denominators)))
    if scale > limits.MAX_COST:
        raise LimitError("the costs have no common unit; round those of your own functions")
    return scale


def _bounded(
    model: Network, options: Options, scale: int, offset: int, top: int
) -> tuple[CostScale, core.Gap]:
    """Return the scale whose top is also within the user's bounds, and the gap in its units."""
    unbounded = CostScale(scale, -1 if model.maximize else 1, offset, 0, clipped=False)
    top = min([top, *(unbounded.units(one) for one in (model.bound, options.upper_bound) if one is not None)])
    gap = core.Gap(
        min(limits.MAX_COST, math.floor(options.absolute_gap * scale)),
        min(1.0, float(options.relative_gap)),
        max(-(2**62), min(2**62, offset)),
    )
    return replace(unbounded, top=max(0, min(top, limits.MAX_COST)), clipped=top > limits.MAX_COST), gap


def joint_scale(model: Network, options: Options, parts: Sequence[Problem]) -> tuple[CostScale, core.Gap]:
    """Return the scale and the gap of a model from those of its parts, and hold each part to its bounds."""
    scale = _common({part.scale.denominator for part in parts})
    own = [(part.scale, scale // part.scale.denominator) for part in parts]
    top = 1 + sum((one.top + one.clipped - 1) * factor for one, factor in own)
    offset = sum(one.offset * factor for one, factor in own)
    joint, gap = _bounded(model, options, scale, offset, top if all(one.top for one, _ in own) else 0)
    # A share of each part's cost is that share of the whole only if no cost is negative.
    adds_up = all(one.offset >= 0 for one, _ in own) or options.relative_gap <= TIE_GAP
    for part, (one, factor) in zip(parts, own, strict=True):
        part.scale = replace(one, top=min(one.top, -(-joint.top // factor)))
        part.gap = part.gap if adds_up else core.Gap(0, 0.0, 0)
    return joint, gap


def build_form(
    members: Group, names: RuleNames, checkpoint: Callable[[], None] = lambda: None, most: int | None = None
) -> CompactForm:
    """Return the conjunction of a group's functions. Past the size `most`, name the rules that take it."""
    form = CompactForm(members.scope, checkpoint, most or limits.MAX_FORM_SIZE, names.__getitem__)
    for function in stoppable(members.functions):
        origin = names.number(function)
        for part in function.parts:
            form.write(part.linearize, origin)
    return form


def definition(members: Group, scale: int, floor: int) -> Callable[[Sequence[int]], int]:
    """Return the cost of a group's functions on value indices, in units above `floor`."""

    def cost(positions: Sequence[int]) -> int:
        values = {
            variable: variable.domain[at] for variable, at in zip(members.scope, positions, strict=True)
        }
        total = sum(part.cost([values[variable] for variable in part.scope]) for part in members.parts)
        if total == math.inf:
            return limits.MAX_COST
        return min(limits.MAX_COST, round(to_cost(total) * scale) - floor)

    return cost


def _extremes(table: Table) -> tuple[int, int] | None:
    """Return the least and the greatest cost that the table allows, in its own units."""
    listed = core.cell_range(*table.span)
    if table.tuples is None or table.default == FORBIDDEN or len(table.tuples) == math.prod(table.shape):
        return listed
    ends = (*(listed or ()), table.default)
    return min(ends), max(ends)
