"""The values that a search starts from or keeps: `fixed`, and an `initial_solution` that may be partial."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from tb2lp.backend import Backend
from tb2lp.errors import ModelError
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.tables import FORBIDDEN, Table
from tb2lp.variables import Variable

_COMPLETION_BACKTRACKS = 1_000
_COMPLETION_SHARE = 0.25
"""The part of a time limit that may go to completing a partial solution."""


def fixing(positions: Mapping[Variable, int]) -> list[Table]:
    """Return tables that allow each variable one value."""
    if interval := next((variable for variable in positions if variable.interval), None):
        raise ModelError(f"{interval.name!r} is an interval variable, which cannot be fixed")
    free = np.zeros(1, dtype=np.int64)
    return [
        Table((variable,), free, 0, np.array([[position]], dtype=np.int16), FORBIDDEN)
        for variable, position in positions.items()
    ]


def completed(
    model: Network, options: Options, make: Callable[[Network, Options, float], Backend]
) -> Options:
    """Return the options with a value for every variable in their initial solution, if they have one.

    A brief search looks for a solution that keeps the values given. If it finds none, the other variables
    take their first values, and the search proper will repair that.
    """
    if options.initial_solution is None:
        return options
    given = model.partial_positions(options.initial_solution) | model.partial_positions(
        {} if options.fixed is None else options.fixed
    )
    positions = [given.get(variable, 0) for variable in model.variables]
    if len(given) < len(model.variables):
        brief = Options(
            time_limit=options.time_limit and _COMPLETION_SHARE * options.time_limit,
            backtrack_limit=_COMPLETION_BACKTRACKS,
            upper_bound=options.upper_bound,
            seed=options.seed,
            on_solution=lambda _: True,
            fixed={one: one.shown(at) for one, at in given.items() if not one.interval},
        )
        found = make(model, brief, time.perf_counter()).run()
        positions = list(found.solution or positions)
        if found.stopped_by == "interrupt":
            raise KeyboardInterrupt
    values = [variable.domain[at] for variable, at in zip(model.variables, positions, strict=True)]
    return replace(options, initial_solution=values)
