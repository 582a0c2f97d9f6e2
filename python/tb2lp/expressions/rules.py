"""Adds the rules of the modelling language to a network."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tb2lp.algebra.costs import Cost
from tb2lp.algebra.linear import Linear
from tb2lp.algebra.operands import Condition, Sum, to_condition, to_linear
from tb2lp.errors import ModelError
from tb2lp.expressions.lowering import Lowering
from tb2lp.functions.base import LinearCostFunction
from tb2lp.inputs.cells import described, is_flag
from tb2lp.inputs.containers import flatten
from tb2lp.network import Network
from tb2lp.util.origins import Origin, calling_line
from tb2lp.variables import check_name


def add_conditions(model: Network, given: object, weight: Cost, name: str | None, method: str) -> None:
    """Add a rule for each condition, or none if one of them is wrong."""
    rules = []
    for condition in (given,) if isinstance(given, Condition) else flatten(given):
        if not isinstance(condition, Condition):
            _refuse(condition, method)
        rules.append(Lowering(name, model))
        rules[-1].condition(to_condition(condition), weight)
    _commit(model, rules, name)


def add_cost(model: Network, given: object, name: str | None) -> None:
    """Add a sum, or the total of several, to the cost."""
    items = list(flatten(given))
    if function := next((item for item in items if isinstance(item, LinearCostFunction)), None):
        _refuse(function, "add_cost")
    rule = Lowering(name, model)
    rule.cost(Linear.total(map(to_linear, items)))
    _commit(model, [rule], name)


def _commit(model: Network, rules: list[Lowering], name: str | None) -> None:
    if name is not None:
        check_name(name, "a rule")
        if not any(rule.members for rule in rules):  # Results list each name.
            rules = [Lowering(name, model)]
            rules[0].table((), [0])
    file, line = calling_line()
    model._add_rules([(rule.members, Origin(file, line, "rule")) for rule in rules])


def _refuse(given: Any, method: str) -> None:
    if is_flag(given):
        raise ModelError(
            f"{method} got Python's {given}, not a condition on variables. Write &, |, ~, isin, tb2lp.any "
            "and tb2lp.all for and, or, not, in, any and all; and tb2lp.sum where a list may be empty"
        )
    if isinstance(given, LinearCostFunction):
        raise ModelError(
            f"{method} takes no {type(given).__name__}; write model.add(...); weight=math.inf makes it hard"
        )
    if isinstance(given, Sum):
        raise ModelError(f"{method} takes a condition; compare the sum, as in s <= 4, or write add_cost")
    if isinstance(given, Iterable | None):
        hint = "; for a dict's conditions, write .values()" * isinstance(given, dict)
        raise ModelError(f"{method} takes a condition or a list of them, not {described(given)}{hint}")
    to_condition(given)
