"""Diverse solutions: the best one, then again and again the best that is far enough from all before it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import fields, replace

import numpy as np

from tb2lp.errors import OptionError
from tb2lp.functions.linear import SoftLinear
from tb2lp.model import Model
from tb2lp.options import Options
from tb2lp.result import Progress, Result, Solution, Statistics, StopReason
from tb2lp.variables import HIDDEN, Variable


class DiverseSearch:
    """Calls `search` once for each solution, and adds a hard function to `model` after each."""

    def __init__(self, model: Model, options: Options, search: Callable[[Model, Options], Result]) -> None:
        self._model = model
        self._options = options
        self._search = search
        self._scope = [variable for variable in model.variables if not variable.name.startswith(HIDDEN)]
        self._results: list[Result] = []
        self._solutions: list[Solution] = []
        if interval := next((variable for variable in self._scope if variable.interval), None):
            raise OptionError(f"diversity cannot work with the interval variable {interval.name!r}")

    def run(self) -> Result:
        """Return the result of the first search, with the solutions, the counts and the ending of all."""
        stopped_by: StopReason | None
        try:
            stopped_by = self._find_all()
        except KeyboardInterrupt:
            if not self._results:
                raise
            stopped_by = "interrupt"
        return replace(
            self._results[0],
            stats=self._total(),
            stopped_by=stopped_by,
            solution_count=len(self._solutions),
            solutions=() if self._options.on_solution else tuple(self._solutions),
        )

    def _find_all(self) -> StopReason | None:
        options = self._options
        wanted = math.inf if options.all_solutions is True else options.all_solutions
        while len(self._solutions) < wanted:
            result = self._search(self._model, self._next_options())
            self._results.append(result)
            if result.solution is None or result.cost is None:
                return result.stopped_by
            total = self._total()
            progress = Progress(total.seconds, result.cost, result.lower_bound, total.nodes, total.backtracks)
            self._solutions.append(Solution(result.cost, result.solution, result.values, progress))
            answer = options.on_solution and options.on_solution(self._solutions[-1])
            if isinstance(answer, bool | np.bool_) and answer:
                return "callback"
            if result.stopped_by or not self._scope:
                return result.stopped_by
            self._model.add(_far_from(self._scope, result.solution, options.diversity))
        return "solutions"

    def _next_options(self) -> Options:
        options, limit = self._options, self._options.backtrack_limit
        return replace(
            options,
            all_solutions=False,
            diversity=0,
            on_solution=None,
            on_progress=options.on_progress and self._show,
            backtrack_limit=None if limit is None else max(0, limit - self._total().backtracks),
        )

    def _show(self, progress: Progress) -> None:
        """The bounds of the later searches do not hold for the model."""
        assert self._options.on_progress is not None
        if self._results:
            first, total = self._results[0], self._total()
            counts = total.nodes + progress.nodes, total.backtracks + progress.backtracks
            progress = Progress(progress.seconds, first.cost, first.lower_bound, *counts)
        self._options.on_progress(progress)

    def _total(self) -> Statistics:
        """Each search counts its seconds from the start of the first."""
        stats = [result.stats for result in self._results]
        sums = {field.name: sum(getattr(one, field.name) for one in stats) for field in fields(Statistics)}
        return replace(Statistics(**sums), seconds=stats[-1].seconds if stats else 0.0)


def _far_from(scope: Sequence[Variable], positions: Sequence[int], distance: int) -> SoftLinear:
    agreements = [{variable.domain[positions[variable.index]]: 1} for variable in scope]
    return SoftLinear(scope, agreements, "<=", len(scope) - distance, math.inf)
