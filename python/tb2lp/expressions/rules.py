"""Adds the rules of the modelling language to a network."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tb2lp.algebra.costs import to_weight
from tb2lp.algebra.linear import Linear
from tb2lp.algebra.operands import Condition, Sum, to_condition, to_linear
from tb2lp.errors import ModelError
from tb2lp.expressions.lowering import Lowering
from tb2lp.functions.base import LinearCostFunction
from tb2lp.inputs.cells import described, is_flag
from tb2lp.inputs.containers import flatten, is_container
from tb2lp.network import Network
from tb2lp.util.origins import Origin, calling_line
from tb2lp.variables import check_name
from tb2lp.variables.elementwise import Conditions, per_place


def add_conditions(
    model: Network, given: object, weight: object, name: str | None, method: str, priority: int = 0
) -> None:
    """Add a rule for each condition, or none if one of them is wrong. Each may have a weight of its own."""
    conditions = [given] if isinstance(given, Condition) else list(flatten(given))
    if is_container(weight):
        axes = given._axes if isinstance(given, Conditions) else None
        weights = [*map(to_weight, per_place(weight, len(conditions), axes))]
    else:
        weights = [to_weight(weight)] * len(conditions)
    rules = []
    for condition, own in zip(conditions, weights, strict=True):
        if not isinstance(condition, Condition):
            _refuse(condition, method)
        rules.append(Lowering(name, model))
        rules[-1].condition(to_condition(condition), own)
    _commit(model, rules, name, priority)


def add_cost(model: Network, given: object, name: str | None, priority: int = 0) -> None:
    """Add a sum, or the total of several, to the cost."""
    items = list(flatten(given))
    if function := next((item for item in items if isinstance(item, LinearCostFunction)), None):
        _refuse(function, "add_cost")
    rule = Lowering(name, model)
    rule.cost(Linear.total(map(to_linear, items)))
    _commit(model, [rule], name, priority)


def _commit(model: Network, rules: list[Lowering], name: str | None, priority: int) -> None:
    if name is not None:
        check_name(name, "a rule")
    if (name is not None or priority != 0) and not any(rule.members for rule in rules):
        rules = [Lowering(name, model)]  # Results list each name and each priority.
        rules[0].table((), [0])
    file, line = calling_line()
    model._add_rules([(rule.members, Origin(file, line, "rule")) for rule in rules], priority)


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
