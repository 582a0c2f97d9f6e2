"""The `cpmpy` tier: rosters and timetables in plain CPMpy, with nothing in them for either solver.

As in `benchmarks.real`, an evaluator shares only the data and the variables' names with the model. CPMpy is
optional, so each model imports it for itself.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any

from benchmarks.real import name


def named(kind: str, array: Any, *axes: Iterable[Any]) -> dict[str, Any]:
    """Return an array's variables by the names that an evaluator asks for. Labels default to positions."""
    keys = itertools.product(*axes, *map(range, array.shape[len(axes) :]))
    return {name((kind, *key)): variable for key, variable in zip(keys, array.flat, strict=True)}
