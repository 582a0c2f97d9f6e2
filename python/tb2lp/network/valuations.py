"""The ways in which users give values to variables: by a result, a list, or a dict by variable or array."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from tb2lp.errors import ModelError
from tb2lp.inputs.cells import described, is_blank, scalar
from tb2lp.inputs.containers import flatten, in_order, is_container, labelled
from tb2lp.inputs.labels import entries, spread
from tb2lp.inputs.tuples import tuples_spelt
from tb2lp.result import Result, Solution
from tb2lp.variables import Variable
from tb2lp.variables.arrays import Array
from tb2lp.variables.scopes import ScopePlaces


def by_name(given: Any, variables: Sequence[Variable], arrays: Sequence[Array] = ()) -> dict[Any, Any]:
    """Return the values that are `given`, unchecked. A list follows `variables`, and a blank gives no value.

    If one of `arrays` has all the variables, its rows may be given too.
    """
    if isinstance(given, Result | Solution):
        return dict(_solved(given))
    if isinstance(given, Mapping):
        named: dict[Any, Any] = {}
        for key, value in given.items():
            if isinstance(key, Array | Variable):
                named |= _of_array(key, value)
            elif not is_blank(value):
                named[key] = value
        return named
    if isinstance(given, str):
        given = list(given)
    given = tuples_spelt(given, variables)
    if not is_container(given):
        raise ModelError(f"an assignment is a list of values or a dict by variable, not {described(given)}")
    whole = next((array for array in arrays if len(array.flat) == len(variables)), None)
    if (table := labelled(given)) is None:
        values = in_order(given, "an assignment")
        if any(map(is_container, values)):
            if whole is not None and len(whole.shape) > 1:
                return _of_array(whole, values, reshape=True)
            values = list(flatten(values))
        if len(values) != len(variables):
            raise ModelError(f"the assignment has {len(values)} values for {len(variables)} variables")
        return _named(variables, values)
    places = ScopePlaces(variables)
    if whole is not None and (table.kind == "DataFrame" or not table.numbered):
        return _of_array(whole, table)
    if is_container(next(iter(table := table.squeezed()), None)):
        raise ModelError(f"the {table.kind} must say which array it is for; write {{array: frame}}")
    partial = not table.numbered and any(places.find(key) is not None for key in table.keys)
    return _named(variables, places.arranged(table, "the assignment", partial=partial))


def _solved(given: Result | Solution) -> Mapping[str, Any]:
    if not given.values:
        raise ModelError("the result has no solution to take values from; check its status first")
    return given.values


def _named(variables: Sequence[Variable], values: Sequence[Any]) -> dict[Any, Any]:
    return {
        one.name: scalar(value)
        for one, value in zip(variables, values, strict=True)
        if type(value) is int or not _is_empty(value, one)
    }


def _is_empty(value: object, variable: Variable) -> bool:
    """A CSV file gives its empty cells as empty text."""
    if isinstance(value, str):
        return not value.strip() and variable.find(value) is None and value not in (variable.labels or ())
    return is_blank(value)


def _of_array(array: Array | Variable, given: Any, *, reshape: bool = False) -> dict[Any, Any]:
    variables = array.flat if isinstance(array, Array) else (array,)
    if isinstance(given, Result | Solution):
        values = _solved(given)
        return {one.name: values[one.name] for one in variables if one.name in values}
    given = tuples_spelt(given, variables)
    if isinstance(array, Variable) or not is_container(given):
        return _named(variables, [given] * len(variables))
    names = {one.name: one for one in variables}
    parts: list[tuple[Array | Variable, Any]]
    if (table := labelled(given)) is None:
        given = in_order(given, f"the values of {array!r}")
        if len(given) != len(array) or not any(isinstance(one, Mapping | Result | Solution) for one in given):
            return _named(variables, spread(given, array._axes, repr(array), partial=True, reshape=reshape))
        parts = list(zip(array, given, strict=True))
    elif table.kind == "dict" or any(isinstance(key, Variable) or key in names for key in table.keys):
        table = table if table.kind == "dict" else entries(table.squeezed(), repr(array))
        found = (
            key if isinstance(key, Variable) else names[key] if key in names else array[key]
            for key in table.keys
        )
        parts = list(zip(found, table.items, strict=True))
    else:
        return _named(variables, spread(table, array._axes, repr(array), partial=True))
    return {name: value for part, own in parts for name, value in _of_array(part, own).items()}
