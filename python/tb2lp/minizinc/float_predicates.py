"""What FlatZinc's predicates on floats say: how some sums compare with zero, or what a function gives."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any, NamedTuple, TypeAlias

from tb2lp.errors import LimitError, ModelError
from tb2lp.minizinc.predicates import pairs
from tb2lp.minizinc.scaled import Arithmetic, Scaled
from tb2lp.translation.builder import Builder
from tb2lp.translation.domains import Domain
from tb2lp.translation.terms import Term

Row: TypeAlias = tuple[list[tuple[Scaled | int, Any]], str]
"""Floats with their factors, and how their sum compares with zero."""

Result: TypeAlias = tuple[Scaled, *tuple[tuple[Term, Domain], ...]]
"""A function's value, and any requirements that make it defined."""

_MOST_FACTORS = 8


class Relation(NamedTuple):
    """`rows` takes the arguments. In `signature`, f is a float, variable or not, and r a fixed one."""

    signature: str
    rows: Callable[..., list[Row]]


class Function(NamedTuple):
    """The argument at the place `result` is the `value` of an `Arithmetic` and the other arguments."""

    signature: str
    value: Callable[..., Result]
    result: int = -1


def _comparison(sign: str) -> Relation:
    return Relation("ff", lambda one, other: [([(1, one), (-1, other)], sign)])


def _linear(sign: str) -> Relation:
    return Relation("RFf", lambda factors, items, side: [([*pairs(factors, items), (-1, side)], sign)])


def _extreme(pick: Callable[..., Term], arithmetic: Arithmetic, items: Sequence[Scaled]) -> Result:
    if not items:
        raise ModelError("the array is empty")
    return (arithmetic.chosen(items, lambda terms: pick(arithmetic.build, terms)),)


def element(arithmetic: Arithmetic, index: Term, items: Sequence[Scaled]) -> Result:
    """Return the item at `index`, counted from 1."""
    build, inside = arithmetic.build, (index, Domain.between(1, len(items)))
    items = items or [arithmetic.number(0)]
    return arithmetic.chosen(items, lambda terms: build.element(build.scaled(index, 1, -1), terms)), inside


def _quotient(arithmetic: Arithmetic, one: Scaled, other: Scaled) -> Result:
    inverse, defined = arithmetic.mapped(other, lambda value: 1 / value)
    return arithmetic.product(one, inverse), defined


def _power(arithmetic: Arithmetic, base: Scaled, exponent: Scaled) -> Result:
    if exponent.is_fixed and exponent.offset in range(_MOST_FACTORS + 1):
        return (reduce(arithmetic.product, [base] * int(exponent.offset), arithmetic.number(1)),)
    if exponent.is_fixed:
        return arithmetic.mapped(base, lambda value: math.pow(value, exponent.offset))
    if base.is_fixed:
        return arithmetic.mapped(exponent, lambda value: math.pow(base.offset, value))
    raise LimitError("the base or the exponent must be fixed")


def _tabulated(function: Callable[[Fraction], float]) -> Function:
    return Function("ff", lambda arithmetic, value: arithmetic.mapped(value, function))


_SIGNS = {"eq": "==", "ne": "!=", "le": "<=", "lt": "<"}
_GREATEST, _LEAST = partial(_extreme, Builder.maximum), partial(_extreme, Builder.minimum)
_NAMED_ALIKE = "sqrt exp log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"

FLOAT_PREDICATES: dict[str, Relation | Function] = {
    **{f"float_{name}": _comparison(sign) for name, sign in _SIGNS.items()},
    **{f"float_lin_{name}": _linear(sign) for name, sign in _SIGNS.items()},
    "float_plus": Relation("fff", lambda one, other, total: [([(1, one), (1, other), (-1, total)], "==")]),
    "float_in": Relation(
        "frr", lambda one, low, high: [([(1, low), (-1, one)], "<="), ([(1, one), (-1, high)], "<=")]
    ),
    "int2float": Function("if", lambda arithmetic, term: (arithmetic.scaled(term),)),
    "float_times": Function("fff", lambda arithmetic, *factors: (arithmetic.product(*factors),)),
    "float_div": Function("fff", _quotient),
    "float_pow": Function("fff", _power),
    "float_abs": Function(
        "ff",
        lambda arithmetic, one: (arithmetic.chosen([one], lambda terms: arithmetic.build.absolute(*terms)),),
    ),
    "float_max": Function("fff", lambda arithmetic, *items: _GREATEST(arithmetic, items)),
    "float_min": Function("fff", lambda arithmetic, *items: _LEAST(arithmetic, items)),
    "array_float_maximum": Function("fF", _GREATEST, 0),
    "array_float_minimum": Function("fF", _LEAST, 0),
    "array_float_element": Function("iRf", element),
    "array_var_float_element": Function("iFf", element),
    "float_ln": _tabulated(math.log),
    **{f"float_{name}": _tabulated(getattr(math, name)) for name in _NAMED_ALIKE.split()},
}


def float_predicate(name: str) -> tuple[Relation | Function, str] | None:
    """Return the predicate of this name and its suffix. A relation has the forms `_reif` and `_imp` too."""
    if name in FLOAT_PREDICATES:
        return FLOAT_PREDICATES[name], ""
    plain, _, suffix = name.rpartition("_")
    if suffix in ("reif", "imp") and isinstance(inner := FLOAT_PREDICATES.get(plain), Relation):
        return inner._replace(signature=f"{inner.signature}b"), suffix
    return None
