"""The values that a search starts from or keeps: `fixed`, and an `initial_solution` that may be partial."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import TypeAlias

import numpy as np

from tb2lp.errors import ModelError
from tb2lp.execution.backend import Backend
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.result import Solution
from tb2lp.tables import FORBIDDEN, Table
from tb2lp.variables import Variable

Maker: TypeAlias = Callable[[Network, Options, float], Backend]
"""Returns the search of a model, whose clock runs from the given moment."""

_COMPLETION_BACKTRACKS = 1_000
_COMPLETION_SHARE = 0.25
"""The part of a time limit that may go to completing a partial solution."""


def fixing(positions: Mapping[Variable, int], name: str | None = None) -> list[Table]:
    """Return tables that allow each variable one value."""
    if interval := next((variable for variable in positions if variable.interval), None):
        raise ModelError(f"{interval.name!r} is an interval variable, which cannot be fixed")
    free = np.zeros(1, dtype=np.int64)
    only = cache(lambda position: np.array([[position]], dtype=np.int16))
    return [Table((one,), free, 0, only(at), FORBIDDEN, name) for one, at in positions.items()]


def completion(
    options: Options, given: Mapping[Variable, int], on_solution: Callable[[Solution], bool]
) -> Options:
    """Return the options of the brief search for a solution that keeps the values `given`."""
    return Options(
        time_limit=options.time_limit and _COMPLETION_SHARE * options.time_limit,
        backtrack_limit=_COMPLETION_BACKTRACKS,
        upper_bound=options.upper_bound,
        seed=options.seed,
        on_solution=on_solution,
        fixed={one: one.shown(at) for one, at in given.items() if not one.interval},
    )
