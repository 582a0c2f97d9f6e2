"""Goes through CPMpy's expressions without recursion, at which CPMpy's own helpers fail if they are deep."""

from __future__ import annotations

import copy
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from functools import partial
from typing import Any

import cpmpy as cp
import numpy as np
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.variables import _NumVarImpl

from tb2lp.util.stopping import stoppable

_FRAMES_PER_LEVEL = 8
"""What CPMpy's `value` may need, with room for its caller."""


def leaves(args: Iterable[Any], *, numbers: bool = True) -> list[Any]:
    """Return what is in nested lists and arrays; without `numbers`, nothing of an array of numbers."""
    found = []
    for arg in args:
        if type(arg) is int or isinstance(arg, Expression):
            found.append(arg)
        elif isinstance(arg, list | tuple | range):
            found += leaves(arg, numbers=numbers)
        elif not isinstance(arg, np.ndarray):
            found.append(arg)
        elif numbers or arg.dtype == object:
            found += leaves(arg.flat, numbers=numbers)
    return found


def is_compound(given: Any) -> bool:
    """Return whether `given` is an expression of others."""
    return isinstance(given, Expression) and not isinstance(given, _NumVarImpl | BoolVal)


def inside_out(root: Any, known: Container[int]) -> Iterator[Any]:
    """Yield the variables and compound expressions within `root`, each after its arguments.

    Those whose `id` is `known` by then are passed over.
    """
    stack: list[tuple[Any, Iterator[Any]]] = [(None, iter(leaves([root], numbers=False)))]
    while stack:
        for arg in stack[-1][1]:
            if id(arg) in known:
                continue
            if isinstance(arg, _NumVarImpl):
                yield arg
            elif is_compound(arg):
                stack.append((arg, iter(leaves(arg.args, numbers=False))))
                break
        else:
            if (expression := stack.pop()[0]) is not None:
                yield expression


def with_leaves(expression: Any, replace: Callable[[Any], Any]) -> Any:
    """Return a copy of `expression`, with what `replace` gives for each item of its arguments."""

    def replaced(arg: Any) -> Any:
        if isinstance(arg, list | tuple):
            return [*map(replaced, arg)]
        if not isinstance(arg, np.ndarray):
            return replace(arg)
        if arg.dtype.kind not in "Of" or not arg.size:
            return arg
        items = np.fromiter(map(replaced, arg.flat), dtype=object, count=arg.size).reshape(arg.shape)
        return items if arg.dtype.kind == "f" or type(arg) is np.ndarray else cp.cpm_array(items)

    copied = copy.copy(expression)
    vars(copied).pop("value", None)
    copied.update_args(map(replaced, expression.args))
    return copied


class _Evaluated(Expression):  # type: ignore[misc]
    """Answers for an expression whose value has been worked out, or has turned out not to exist."""

    def __init__(self, expression: Any) -> None:
        super().__init__("evaluated", ())
        self._is_bool = expression.is_bool()
        try:
            self._result = expression.value()
        except IncompleteFunctionError as error:
            self._result = error

    def is_bool(self) -> bool:
        return bool(self._is_bool)

    def value(self) -> Any:
        if isinstance(self._result, IncompleteFunctionError):
            raise self._result
        return self._result


def _value(root: Any) -> Any:
    known: dict[int, Any] = {}
    for one in filter(is_compound, inside_out(root, known)):
        known[id(one)] = _Evaluated(with_leaves(one, lambda item: known.get(id(item), item)))
    return known[id(root)].value()


def keep_readable(root: Any) -> None:
    """Give an expression that is too deep for its own `value` one that works by the same definitions.

    `Model.objective_value` asks the objective, and not the solver.
    """
    depths: dict[int, int] = {}
    for one in filter(is_compound, stoppable(inside_out(root, depths))):
        within = (depths.get(id(arg), 0) for arg in leaves(one.args, numbers=False))
        depths[id(one)] = 1 + max(within, default=0)
    if depths.get(id(root), 0) * _FRAMES_PER_LEVEL > sys.getrecursionlimit():
        root.value = partial(_value, root)
