"""The ways in which users give values to variables: by a result, a list, or a dict by variable or array."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tb2lp.arrays import Array, flatten
from tb2lp.errors import ModelError
from tb2lp.result import Result, Solution
from tb2lp.variables import Variable


def by_name(given: object, variables: Sequence[Variable]) -> dict[Any, Any]:
    """Return the values that are `given`, unchecked. A list follows `variables`, and None gives no value."""
    if isinstance(given, Result | Solution):
        if not given.values:
            raise ModelError("the result has no solution to take values from; check its status first")
        return dict(given.values)
    if isinstance(given, Mapping):
        named: dict[Any, Any] = {}
        for key, value in given.items():
            if isinstance(key, Array):
                named |= _of_array(key, value)
            elif value is not None:
                named[key.name if isinstance(key, Variable) else key] = value
        return named
    if not isinstance(given, Collection):
        raise ModelError(f"an assignment is a list of values or a dict by variable, not {given!r}")
    values = list(given if len(given) == len(variables) and not any(map(_is_list, given)) else flatten(given))
    if len(values) != len(variables):
        raise ModelError(f"the assignment has {len(values)} values for {len(variables)} variables")
    return {one.name: value for one, value in zip(variables, values, strict=True) if value is not None}


def _is_list(item: object) -> bool:
    return type(item) not in (int, str) and isinstance(item, Collection) and not isinstance(item, str)


def _of_array(array: Array, given: object) -> dict[Any, Any]:
    if not isinstance(given, Result | Solution) and not _is_list(given):
        given = [given] * len(array.flat)
    named = by_name(given, array.flat)
    return {one.name: named[one.name] for one in array.flat if one.name in named}
