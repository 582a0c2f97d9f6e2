"""Sums and conditions over lists and arrays. Lists may be nested."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tb2lp import limits
from tb2lp.algebra.linear import Amount, Linear, Lookup
from tb2lp.algebra.operands import Condition, Sum, all_of, any_of, to_amount, to_linear
from tb2lp.algebra.simplify import greatest, least
from tb2lp.arrays import Array, Conditions, flatten
from tb2lp.errors import LimitError, ModelError
from tb2lp.options import Assignment
from tb2lp.valuations import by_name
from tb2lp.variables import Value, Variable, places_of


def _variables(scope: object, what: str) -> list[Variable]:
    variables = list(flatten(scope))
    for variable in variables:
        if not isinstance(variable, Variable):
            hint = "; tb2lp.sum counts conditions" if isinstance(variable, Condition) else ""
            raise ModelError(f"{what} takes variables first, not {variable!r}{hint}")
    return variables


def _looked_up(variables: Sequence[Variable], amounts: Mapping[Any, Amount], default: Amount | None) -> Sum:
    kinds = {(one.domain, one.labels): one for one in variables}
    lookups: dict[object, Lookup] = {}
    for (kind, variable), places in zip(kinds.items(), places_of(amounts, [*kinds.values()]), strict=True):
        found = dict(zip(places, amounts.values(), strict=True))
        own = [found.get(place, default) for place in range(len(variable.domain))]
        if None in own:
            missing = variable.shown(own.index(None))
            raise ModelError(f"lookup: there is no amount for {missing!r}; list it, or give a default")
        lookups[kind] = tuple(amount or 0 for amount in own)
    return Sum(Linear.total(Linear.of(one, lookups[one.domain, one.labels]) for one in variables))


def count(scope: Variable | Iterable[Any], values: Value | Iterable[Value]) -> Sum:
    """Return the number of variables that take a value, or one of a list of values."""
    return _looked_up(_variables(scope, "count"), dict.fromkeys(flatten(_keys(values)), 1), 0)


def _keys(values: Any) -> Any:
    return values.keys() if isinstance(values, Mapping) else values


def lookup(
    scope: Variable | Iterable[Any], amounts: Mapping[Any, Any] | Sequence[Any], default: Any = 0
) -> Sum:
    """Return the amount for the value of a variable, or the total for several.

    `amounts` is a dict by value, or a list for the values 0, 1, ... A value that it lacks has the amount
    `default`; with None, that is an error.
    """
    if isinstance(amounts, str) or not isinstance(amounts, Iterable):
        raise ModelError(f"lookup takes a dict from values to amounts, not {amounts!r}")
    pairs = amounts.items() if hasattr(amounts, "items") else enumerate(amounts)
    exact = {value: to_amount(amount, f"lookup: the amount of {value!r}") for value, amount in pairs}
    fallback = None if default is None else to_amount(default, "lookup: the default")
    return _looked_up(_variables(scope, "lookup"), exact, fallback)


def changes(scope: Variable | Iterable[Any], earlier: Assignment) -> Sum:
    """Return the number of variables that differ from an `earlier` solution, of those that it has."""
    variables = _variables(scope, "changes")
    values = by_name(earlier, variables)
    known = [one for one in variables if one.name in values]
    if variables and not known:
        raise ModelError(
            f"changes: the earlier solution has none of these variables, such as {variables[0]!r}"
        )
    return total(one != values[one.name] for one in known)


def all_different(items: Iterable[Any]) -> Conditions:
    """Return for each value the condition that at most one of `items` takes it.

    An item is a variable, a sum, or a tuple of these, such as a talk's slot and room.
    """
    holders: dict[tuple[object, ...], list[Condition]] = {}
    room = limits.MAX_FORM_SIZE
    for item in items.flat if isinstance(items, Array) else items:
        choices = [_choices(part) for part in flatten(item)]
        if (room := room - math.prod(map(len, choices))) < 0:
            raise LimitError(f"all_different: the items can take over {limits.MAX_FORM_SIZE} values in all")
        for values in itertools.product(*choices):
            holders.setdefault(values, []).append(all_of(map(dict.__getitem__, choices, values)))
    return Conditions(total(own) <= 1 for own in holders.values() if len(own) > 1)


def _choices(item: object) -> dict[object, Condition]:
    """Return the values that a variable or a sum may take, each with the condition that it does."""
    if isinstance(item, Variable):
        return {value: item.isin([value]) for value in item.shown_values()}
    linear = to_linear(item)
    amounts = {linear.constant}
    terms = [set(lookup) for lookup in linear.terms.values()]
    for node, factor in linear.nodes.items():
        terms.append({factor * value for value in range(node.least, node.most + 1)[: limits.MAX_DOMAIN + 1]})
    for term in terms:
        if len(amounts) * len(term) > limits.MAX_FORM_SIZE or len(term) > limits.MAX_DOMAIN:
            raise LimitError("all_different: a sum can take too many values; compare the pairs with !=")
        amounts = {amount + own for amount in amounts for own in term}
    return {amount: Sum(linear) == amount for amount in sorted(amounts)}


def total(*items: Any) -> Sum:
    """Return the sum of conditions, integer variables, sums and numbers."""
    return Sum(Linear.total(map(to_linear, flatten(items))))


def _parts(items: Iterable[Any], what: str) -> list[Linear]:
    if not (parts := [*map(to_linear, flatten(items))]):
        raise ModelError(f"{what} needs at least one sum")
    return parts


def maximum(*items: Any) -> Sum:
    """Return the greatest of some sums."""
    return Sum(greatest(_parts(items, "max")))


def minimum(*items: Any) -> Sum:
    """Return the least of some sums."""
    return Sum(least(_parts(items, "min")))


def some(*conditions: Any) -> Condition:
    """Return the condition that at least one of `conditions` holds."""
    return any_of(flatten(conditions))


def every(*conditions: Any) -> Condition:
    """Return the condition that all `conditions` hold."""
    return all_of(flatten(conditions))
