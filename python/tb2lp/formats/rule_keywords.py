"""The keywords of the rules on sequences and of nested sums, which only tb2lp reads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from tb2lp import limits
from tb2lp.algebra.costs import Cost
from tb2lp.algebra.linear import Linear, Max, Node, Square, Within, check_size
from tb2lp.errors import FormatError, LimitError
from tb2lp.formats.fields import INTEGER, NATURAL, VALUE, VARIABLE, WEIGHT, Many, Row, Scope, choice
from tb2lp.formats.keywords import Function, Keywords, Rows, check_named
from tb2lp.functions.formula import SoftFormula, SoftSpread, SoftValuesUsed
from tb2lp.functions.sequences import SoftPattern, SoftRunLength
from tb2lp.variables import Variable

RULES = Keywords()

_END = choice("open", "closed")
_TERMS = Many(Row(variable=VARIABLE, value=VALUE, weight=INTEGER))
_SUM = Row(constant=INTEGER, terms=_TERMS, nodes=Many(Row(node=NATURAL, weight=INTEGER)))


@RULES.declare(
    "srunlength",
    cost=WEIGHT,
    min=NATURAL,
    max=NATURAL,
    start=_END,
    finish=_END,
    values=Many(NATURAL),
    before=Many(NATURAL),
)
def _srunlength(
    scope: Scope, cost: Cost, lower: int, upper: int, start: Any, finish: Any, values: Any, before: Any
) -> Function:
    return SoftRunLength(scope, values, lower, upper, cost, ends=(start, finish), before=before)


@RULES.declare("spattern", cost=WEIGHT, pattern=Many(Many(NATURAL)), before=Many(NATURAL))
def _spattern(scope: Scope, cost: Cost, pattern: list[list[int]], before: list[int]) -> Function:
    return SoftPattern(scope, pattern, cost, before=before)


@RULES.declare("snvalues", cost=WEIGHT, min=NATURAL, max=NATURAL, excepted=Many(VALUE))
def _snvalues(scope: Scope, cost: Cost, lower: int, upper: int, excepted: list[int]) -> Function:
    return SoftValuesUsed(scope, lower, upper, cost, excepted=excepted)


@RULES.declare("sspread", cost=WEIGHT, tolerance=NATURAL, sums=Many(Row(constant=INTEGER, terms=_TERMS)))
def _sspread(scope: Scope, cost: Cost, tolerance: int, sums: Rows) -> Function:
    reader = _Sums(scope)
    return SoftSpread([reader.sum(*one) for one in sums], cost, tolerance=tolerance)


@RULES.declare(
    "sformula",
    cost=WEIGHT,
    nodes=Many(Row(operator=choice("max", "within", "square"), bounds=Many(INTEGER), sums=Many(_SUM))),
    excess=_SUM,
)
def _sformula(scope: Scope, cost: Cost, nodes: Rows, excess: tuple[Any, ...]) -> Function:
    reader = _Sums(scope)
    for node in nodes:
        reader.add_node(*node)
    return SoftFormula(scope, reader.sum(*excess), cost)


class _Sums:
    """Makes the sums of one function, which may refer to the nodes before them."""

    def __init__(self, scope: Scope) -> None:
        self._members = set(scope)
        self._nodes: list[Node] = []
        self._room = limits.MAX_VALUES

    def sum(self, constant: int, triples: Rows, nodes: Rows = ()) -> Linear:
        check_named(self._members, (variable for variable, *_ in triples))
        amounts: dict[Variable, list[int]] = {}
        for variable, value, weight in triples:
            if variable not in amounts:
                self._room -= len(variable.domain)
                if self._room < 0:
                    raise LimitError(f"the variables of its sums have more than {limits.MAX_VALUES} values")
                amounts[variable] = [0] * len(variable.domain)
            if value < len(variable.domain):
                amounts[variable][value] += weight
        parts = [Linear(constant), *(Linear.of(one, tuple(own)) for one, own in amounts.items())]
        for number, weight in nodes:
            if number >= len(self._nodes):
                raise FormatError(
                    f"a sum names the node {number}, but only {len(self._nodes)} come before it"
                )
            parts.append(Linear(nodes={self._nodes[number]: 1}) * weight)
        check_size(total := Linear.total(parts))
        return total

    def add_node(self, operator: str, bounds: Sequence[int], sums: Rows) -> None:
        parts = [self.sum(*one) for one in sums]
        if operator == "max":
            if bounds or not parts:
                raise FormatError("a max node has no bounds, and at least one sum")
            self._nodes.append(Max(parts))
        elif operator == "square":
            if bounds or len(parts) != 1:
                raise FormatError("a square node has no bounds, and one sum")
            self._nodes.append(Square(parts[0]))
        elif len(bounds) != 2 or bounds[0] > bounds[1] or len(parts) != 1:
            raise FormatError("a within node has a lower and an upper bound, in that order, and one sum")
        else:
            least, most = map(int, parts[0].bounds)
            lower, upper = (min(max(bound, least - 1), most + 1) for bound in bounds)
            self._nodes.append(Within(parts[0], lower, upper))
