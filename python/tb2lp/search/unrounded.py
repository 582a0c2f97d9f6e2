"""What a search of a rounded model has found, in the costs of the model as it was stated."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from tb2lp.algebra.costs import Cost, reported
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.plan.rounding import TIE_GAP
from tb2lp.result import Result, Solution
from tb2lp.search.audit import audit, penalty_limit

_WIDEST = 1e-4
"""The relative tolerance beyond which a proof is none."""


class Unrounding:
    """Rounding lets a few solutions pass a bound that they only meet. They are dropped."""

    def __init__(self, model: Network, options: Options) -> None:
        self._proves = not (options.all_solutions or options.absolute_gap or options.relative_gap > TIE_GAP)
        gap = 0.0 if options.all_solutions else max(TIE_GAP, options.relative_gap)
        self.options = replace(options, relative_gap=gap)
        """Those for the search."""
        self._model, self._sign = model, -1 if model.maximize else 1
        self._limit = penalty_limit(model, options.upper_bound)
        self.dropped = 0
        self._best: tuple[Cost, Solution] | None = None

    def solution(self, found: Solution) -> Solution | None:
        """Return the solution at its exact cost, if that is within the bounds."""
        cost = audit(self._model, found.solution).objective
        if self._sign * cost < self._limit:
            if self._best is None or self._sign * cost < self._best[0]:
                self._best = self._sign * cost, found
            return replace(found, cost=reported(cost))
        self.dropped += 1
        return None

    def result(self, found: Result) -> Result:
        """Return the result at its exact cost, and with the tolerance of its proof."""
        if self._proves and found.stopped_by == "gap":
            found = replace(found, status="optimal", stopped_by=None, arrays=tuple(self._model.arrays))
        if found.solution is None:
            return found
        exact, proved = audit(self._model, found.solution), found.status == "optimal"
        searched, values = self._sign * Fraction(found.lower_bound or 0), found.values
        if self._best is not None and self._best[0] < self._sign * exact.objective:
            exact, values = audit(self._model, self._best[1].solution), self._best[1].values
        reached = min(self._sign * exact.objective, self._limit)
        if proved and reached - searched > _WIDEST * max(1, reached, -reached):
            proved, found = False, replace(found, status="feasible", stopped_by="gap")
        tolerance = reported(reached - searched) if proved else 0
        if reached < self._limit:
            return replace(
                found,
                cost=reported(exact.objective),
                costs={name: reported(cost) for name, cost in exact.named.items()},
                solution=exact.positions,
                values=values,
                tolerance=tolerance,
                solution_count=found.solution_count - self.dropped,
                arrays=tuple(self._model.arrays),
            )
        return replace(
            found,
            status="infeasible" if proved else "unknown",
            cost=None,
            lower_bound=None if proved else found.lower_bound,
            solution=None,
            values={},
            costs={},
            tolerance=tolerance,
            solution_count=len(found.solutions),
        )
