"""Turns a condition or a sum into the tightest tables and functions that state it.

Rows come before tables of two variables, because a diagram can hold a row, and a table only as many rows.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from tb2lp import limits
from tb2lp.algebra.cells import tabulate
from tb2lp.algebra.costs import Cost, charge, to_weight
from tb2lp.algebra.linear import Amount, Linear, Square, Within, denominator, rise
from tb2lp.algebra.operands import Clause, Comparison, Condition, complement
from tb2lp.algebra.rounding import FINE
from tb2lp.expressions.rows import clause_function, row_function, square_function
from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.formula import SoftFormula, per_step, whole
from tb2lp.network import Network
from tb2lp.tables import FORBIDDEN, Table, narrow, table_of
from tb2lp.variables import Variable

_MOST_PAIR_ROWS = 8
"""Rows that state a rule on two variables; if it needs more, it becomes a table."""

MOST_PAIR_CELLS = 250_000

_MOST_SPREAD = 1_000_000
"""Terms of the rows into which a hard rule is multiplied out."""


class Lowering:
    """Gathers what states one rule. In a model that is maximised, tables hold gains."""

    def __init__(self, name: str | None, model: Network, most_cells: int = MOST_PAIR_CELLS) -> None:
        self.members: list[Table | LinearCostFunction] = []
        self._name = name
        self._sign = -1 if model.maximize else 1
        self._precision = model.precision
        self._most_cells = most_cells

    def condition(self, condition: Condition, weight: Cost) -> None:
        """Charge `weight` for each unit of the condition's violation."""
        if type(condition) is Clause and not condition.negated and len(condition.masks) > 1:
            if all(mask + 1 != 1 << len(one.domain) for one, mask in condition.masks.items()):
                self.members.append(clause_function(condition.masks, weight, self._name))
        elif type(condition) is Comparison:
            self._comparison(condition.total, condition.lower, condition.upper, weight)
        else:
            self._excess(1 - condition._linear(), weight)

    def cost(self, linear: Linear) -> None:
        """Charge a sum."""
        constant = linear.constant
        for node, factor in linear.nodes.items():
            if isinstance(node, Square) and factor > 0:
                self._square(node, factor)
                continue
            constant += factor * (node.least if factor > 0 else node.most)
            self._excess(rise(node, factor), to_weight(abs(factor)))
        for variable, lookup in linear.terms.items():
            self.table((variable,), [amount + constant for amount in lookup] if constant else lookup)
            constant = 0
        if constant:
            self.table((), [constant])

    def table(self, scope: tuple[Variable, ...], costs: Sequence[Cost]) -> None:
        """Charge a cost for each tuple."""
        signed = [cost if cost == math.inf else self._sign * cost for cost in costs]
        if all(cost == math.inf or (type(cost) is int and abs(cost) <= limits.MAX_COST) for cost in signed):
            cells = np.array([FORBIDDEN if cost == math.inf else cost for cost in signed], dtype=np.int64)
            self.members.append(Table(scope, cells, name=self._name))
        else:
            self.members.append(table_of(scope, signed, self._name, self._precision))

    def _square(self, node: Square, weight: Amount) -> None:
        (root,) = node.parts
        if root.nodes:
            self._excess(Linear(nodes={node: 1}), weight)
        else:
            self.members.append(square_function(root, weight, self._name))

    def _comparison(self, linear: Linear, lower: Amount | None, upper: Amount | None, weight: Cost) -> None:
        if weight == math.inf:  # The bounds may then be rounded to what the sum can reach.
            steps, constant = denominator(linear.numbers()), linear.constant
            linear = (linear - constant if constant else linear) * steps
            lower = None if lower is None else math.ceil((lower - constant) * steps)
            upper = None if upper is None else math.floor((upper - constant) * steps)
            if lower is not None and upper is not None and lower > upper:
                self.table((), [math.inf])
                return
        lower = None if lower is None or lower <= linear.least else lower
        upper = None if upper is None or upper >= linear.most else upper
        factor = 1
        if weight < math.inf:
            factor = denominator((lower or 0, upper or 0, linear.constant, *linear.numbers()))
        if lower is None or upper is None or linear.nodes or len(linear.terms) < 2 or factor > FINE:
            if lower is not None:
                self._excess(lower - linear, weight)
            if upper is not None:
                self._excess(linear - upper, weight)
            return
        weight = per_step(weight, factor)
        sides = int(lower * factor), int(upper * factor)
        self.members.append(row_function(linear * factor, *sides, weight, self._name))

    def _excess(self, excess: Linear, weight: Cost) -> None:
        """Charge `weight` for each unit by which `excess` is above zero."""
        if excess.most <= 0 or not weight:
            return
        if not excess.nodes and len(excess.terms) < 2:
            scope = tuple(excess.terms)
            amounts = excess.lookup(*scope) if scope else [excess.constant]
            self.table(scope, [charge(weight, max(0, amount)) for amount in amounts])
            return
        steps = 1 if type(excess.constant) is int else denominator(excess.numbers())
        if (part := excess.constant * steps % 1).denominator > FINE and weight < math.inf:
            # A computed target lies between two that the sum can meet, and costs what a mix of those does.
            self._excess(excess - Fraction(part, steps), to_weight(weight * (1 - part)))
            self._excess(excess + Fraction(1 - part, steps), to_weight(weight * part))
            return
        excess, weight = whole(excess, weight)
        if not excess.nodes:
            self.members.append(row_function(excess, None, 0, weight, self._name))
        elif not (self._taken_apart(excess, weight) or self._tabulated(excess, weight)):
            self.members.append(SoftFormula(excess.scope(), excess, weight, name=self._name))

    def _taken_apart(self, excess: Linear, weight: Cost) -> bool:
        """State a sum with one node by simpler ones, if that can be done."""
        if len(excess.nodes) != 1 or isinstance(next(iter(excess.nodes)), Square):
            return False
        ((node, factor),) = excess.nodes.items()
        rest = Linear(excess.constant, excess.terms)
        if isinstance(node, Within):
            return weight == math.inf and self._implied(rest, node, factor)
        if factor > 0:
            size = len(node.parts) * len(rest.terms)
            return size <= _MOST_SPREAD and self._greatest(
                [rest + one * factor for one in node.parts], weight
            )
        if node.most - node.least != 1 or any(part.least != node.least for part in node.parts):
            return False
        # The node is a disjunction. If it is enough that one part holds, more than one can do no harm.
        held = Linear.total(part - node.least for part in node.parts)
        rest += factor * node.least
        if rest.most + factor > 0:
            return False
        if rest.terms:
            self._excess(rest + held * factor, weight)
        else:
            self._excess(1 - held, charge(weight, rest.constant))
        return True

    def _greatest(self, pieces: list[Linear], weight: Cost) -> bool:
        """Charge for the greatest of `pieces`, if it is hard or at most one can rise above their floor."""
        floor = max(0, *(piece.least for piece in pieces))
        rising = [piece - floor for piece in pieces if piece.most > floor]
        if weight < math.inf and len(rising) > 1 and (len(rising) > 2 or (rising[0] + rising[1]).most > 0):
            return False
        self._excess(Linear(floor), weight)
        if len(rising) == 2 and (both := rising[0] + rising[1]).least == both.most <= 0:
            self._comparison(rising[0], both.most, 0, weight)
        else:
            for piece in rising:
                self._excess(piece, weight)
        return True

    def _implied(self, rest: Linear, node: Within, factor: Amount) -> bool:
        """State that a comparison holds, or fails, whenever some terms are at their greatest."""
        (part,) = node.parts
        if factor == -1 and rest.most == 1:
            sides = [part - node.upper, node.lower - part]
        elif factor == 1 and rest.most == 0 and node.upper >= part.most:
            sides = [part - node.lower + 1]
        else:
            return False
        for side in sides:
            if side.most > 0:
                self._excess(side - (rest.most - rest) * side.most, math.inf)
        return True

    def _tabulated(self, excess: Linear, weight: Cost) -> bool:
        """State a rule on one or two variables from its cells, unless they are too many."""
        scope = tuple(excess.scope())
        if len(scope) > 2 or math.prod(len(one.domain) for one in scope) > self._most_cells:
            return False
        self.cells(scope, np.maximum(tabulate(excess, scope), 0), weight)
        return True

    def cells(self, scope: tuple[Variable, ...], amounts: NDArray[np.int64], weight: Cost) -> None:
        """Charge `weight` times each tuple's amount: by a table, or by a row for each class of values."""
        if weight == math.inf:
            amounts = np.minimum(amounts, 1)
        if not (top := int(amounts.max())):
            return
        levels = [0, top] if top == 1 else np.unique(np.append(amounts, 0)).tolist()
        if len(scope) == 2 and len(levels) == 2:
            for (first, second), broken in ((scope, amounts > 0), (scope[::-1], amounts.T > 0)):
                kinds: dict[int, int] = {}
                for place, line in enumerate(broken):
                    if partners := _mask(line):
                        kinds[partners] = kinds.get(partners, 0) | 1 << place
                    if len(kinds) > _MOST_PAIR_ROWS:
                        break
                else:
                    for partners, own in kinds.items():
                        masks = {first: complement(own, first), second: complement(partners, second)}
                        clause = Clause({one: mask for one, mask in masks.items() if mask})
                        self.condition(clause, charge(weight, top))
                    return
        self.table(scope, [charge(weight, level) for level in levels])
        table = self.members.pop()
        assert isinstance(table, Table)
        places = amounts.ravel() if top == 1 else np.searchsorted(levels, amounts.ravel())
        self.members.append(replace(table, block=narrow(table.wide_cells()).take(places)))


def _mask(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
