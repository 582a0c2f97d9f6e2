"""The keywords that go to Toulbar2. It trusts their parameters, so they are checked here."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from tb2lp import limits
from tb2lp.algebra.costs import Cost
from tb2lp.errors import FormatError, LimitError
from tb2lp.formats.fields import NATURAL, WEIGHT, Many, Scope, integers
from tb2lp.formats.keywords import Keywords
from tb2lp.functions.native import ALLOWED_VALUES, ARITHMETIC, NativeFunction
from tb2lp.tables import FORBIDDEN
from tb2lp.variables import Variable

NATIVE = Keywords()

_OFFSET = integers(-limits.MAX_INTERVAL, limits.MAX_INTERVAL)
_PLACE = integers(0, limits.MAX_INTERVAL)


def allowed_values(variable: Variable, penalty: int, values: Sequence[int]) -> NativeFunction:
    """Return the unary table of an interval variable: `values` are free, and others cost `penalty` units."""
    if penalty <= 0:
        raise FormatError("a table on an interval variable needs a default cost that is a penalty")
    words = [limits.MAX_COST if penalty == FORBIDDEN else penalty, *sorted(set(values))]
    return NativeFunction((variable,), ALLOWED_VALUES, tuple(map(str, words)))


def _arithmetic(keyword: str, scope: Scope, *arguments: Cost) -> NativeFunction:
    if len(scope) != 2:
        raise FormatError(f"the scope must have 2 variables, not {len(scope)}")
    if scope[0].interval != scope[1].interval:
        raise FormatError("the scope mixes an interval variable with an enumerated one")
    words = (limits.MAX_COST if argument == math.inf else argument for argument in arguments)
    return NativeFunction(scope, keyword, tuple(map(str, words)))


def _spanning_tree(keyword: str, scope: Scope) -> NativeFunction:
    for variable in scope:
        if len(variable.domain) > len(scope):
            raise FormatError(
                f"a value is the place of a parent in the scope, but {variable.name!r} has "
                f"{len(variable.domain)} values for {len(scope)} places"
            )
    return NativeFunction(scope, keyword, ())


def _diverse(keyword: str, scope: Scope, distance: int, values: list[int]) -> NativeFunction:
    if distance > len(scope):
        raise FormatError(f"the distance {distance} exceeds the number of variables, {len(scope)}")
    for variable, value in zip(scope, values, strict=True):
        variable.position(value)
    states = 2 * distance + 2
    if sum(states * states * len(variable.domain) for variable in scope) > limits.MAX_FILE_CELLS:
        raise LimitError(f"its decomposition needs more than {limits.MAX_FILE_CELLS} cells")
    return NativeFunction(scope, keyword, tuple(map(str, [distance, *values])))


_ARITHMETIC_FIELDS = {
    "disj": {"cstx": _OFFSET, "csty": _OFFSET, "penalty": WEIGHT},
    "sdisj": {
        "cstx": _OFFSET,
        "csty": _OFFSET,
        "xinfty": _PLACE,
        "yinfty": _PLACE,
        "costx": WEIGHT,
        "costy": WEIGHT,
    },
}

for _name in ARITHMETIC:
    _fields = _ARITHMETIC_FIELDS.get(_name, {"cst": _OFFSET, "delta": NATURAL})
    NATIVE.declare(_name, **_fields)(partial(_arithmetic, _name))
for _name in ("MST", "smstdp"):
    NATIVE.declare(_name)(partial(_spanning_tree, _name))
for _name in ("wdiverse", "whdiverse", "wtdiverse"):
    NATIVE.declare(_name, distance=NATURAL, values=Many(NATURAL, per_variable=True))(partial(_diverse, _name))
