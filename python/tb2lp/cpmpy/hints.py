"""Pairs the variables of a hint with its values, in whatever containers they come."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from tb2lp.errors import ModelError
from tb2lp.inputs.cells import described, integer, is_blank
from tb2lp.inputs.containers import in_order, is_container, labelled


def hinted(variables: Any, values: Any) -> Iterator[tuple[Any, int]]:
    """Yield each variable that has a value, with that. A blank gives none."""
    for variable, given in _pairs(variables, values):
        if not isinstance(variable, _NumVarImpl):
            raise ModelError(f"a hint is for variables, not for a {type(variable).__name__}")
        if is_blank(given):
            continue
        if (value := integer(given)) is None:
            raise ModelError(f"the hint for {variable} must be an integer, not {described(given)}")
        yield (~variable, int(not value)) if isinstance(variable, NegBoolView) else (variable, value)


def _pairs(variables: Any, values: Any) -> Iterator[tuple[Any, Any]]:
    """If both have labels, these pair them; otherwise their order does."""
    own, theirs = labelled(variables), labelled(values)
    if own is not None and theirs is not None:
        by_key = dict(zip(own.keys, own.items, strict=True))
        if len(by_key) == len(own.keys):
            for key, given in zip(theirs.keys, theirs.items, strict=True):
                if key not in by_key:
                    raise ModelError(f"a hint has a value for {described(key)}, but no variable")
                yield from _pairs(by_key[key], given)
            return
    shapes = [tuple(getattr(one, "shape", ())) for one in (variables, values)]
    if len(shapes[0]) == len(shapes[1]) > 1 and shapes[0] != shapes[1]:
        raise ModelError(f"a hint's variables have the shape {shapes[0]}, but its values {shapes[1]}")
    left, right = [*_flat(variables, "a hint's variables")], [*_flat(values, "a hint's values")]
    if len(left) != len(right):
        raise ModelError(f"a hint has {len(left)} variables, but {len(right)} values")
    yield from zip(left, right, strict=True)


def _flat(given: Any, what: str) -> Iterator[Any]:
    if not is_container(given):
        yield given
        return
    for item in in_order(given, what):
        yield from _flat(item, what)
