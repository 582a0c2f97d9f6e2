"""The amounts of a sum of integers for all tuples of a few variables."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tb2lp.algebra.linear import Linear, Node, Square, Within

if TYPE_CHECKING:
    from tb2lp.variables import Variable


def tabulate(linear: Linear, scope: Sequence[Variable]) -> NDArray[np.int64]:
    """Return an array with an axis for each variable of `scope`."""
    known: dict[Node, Any] = {}
    for node in linear.all_nodes():
        parts = [_flat(part, scope, known) for part in node.parts]
        if isinstance(node, Within):
            known[node] = (node.lower <= parts[0]) & (parts[0] <= node.upper)
        elif isinstance(node, Square):
            known[node] = parts[0] ** 2
        else:
            known[node] = reduce(np.maximum, parts)
    return _flat(linear, scope, known)


def _flat(linear: Linear, scope: Sequence[Variable], known: dict[Node, Any]) -> NDArray[np.int64]:
    total = np.full([len(one.domain) for one in scope], int(linear.constant), dtype=np.int64)
    for axis, variable in enumerate(scope):
        if variable in linear.terms:
            shape = [-1 if other == axis else 1 for other in range(len(scope))]
            total += np.array([*map(int, linear.terms[variable])], dtype=np.int64).reshape(shape)
    for node, factor in linear.nodes.items():
        total += int(factor) * known[node]
    return total
