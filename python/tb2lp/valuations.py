"""The ways in which users give values to variables: by a result, a list, or a dict by variable or array."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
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


def _of_array(array: Array | Variable, given: Any) -> dict[Any, Any]:
    variables = array.flat if isinstance(array, Array) else (array,)
    if isinstance(given, Result | Solution):
        values = by_name(given, variables)
        return {one.name: values[one.name] for one in variables if one.name in values}
    if isinstance(array, Variable) or not _is_list(given):
        return {} if given is None else {one.name: given for one in variables}
    parts: Iterable[tuple[Any, Any]]
    if hasattr(given, "items"):  # A dict by label or by name, or what pandas holds.
        names = {one.name: one for one in variables}
        parts = (
            (key if isinstance(key, Variable) else names[key] if key in names else array[key], value)
            for key, value in (given.iterrows() if hasattr(given, "iterrows") else given.items())
        )
    elif len(given) != len(array):
        raise ModelError(f"{array!r} takes a list of {len(array)} rows or values, not of {len(given)}")
    else:
        parts = zip(array, given, strict=True)
    return {name: value for part, own in parts for name, value in _of_array(part, own).items()}
