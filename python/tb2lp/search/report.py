"""Turns what a search found into what the user sees, checked against the model's definitions."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tb2lp import limits
from tb2lp._loader import core
from tb2lp.costs import Cost, Number, digits_of, to_cost, to_number
from tb2lp.errors import LimitError, SolverError
from tb2lp.model import Model
from tb2lp.options import Options
from tb2lp.result import ConjunctionReport, Progress, Result, Solution, Statistics, Status, StopReason
from tb2lp.search.grouping import Group
from tb2lp.search.problem import CostScale
from tb2lp.variables import Value


@dataclass(frozen=True)
class Outcome:
    """The end of a search in internal costs. `bound` is the proven one; `complete` means nothing is open."""

    best: Sequence[int] | None
    cost: int
    bound: int
    root_bound: int | None
    complete: bool
    stopped_by: StopReason | None
    stats: Statistics
    solution_count: int = 0


class Reporter:
    """Reports on one model."""

    def __init__(self, model: Model, scale: CostScale) -> None:
        self._model = model
        self._scale = scale
        self._verified: tuple[Sequence[int], int] | None = None

    def progress(self, moment: core.Moment, seconds: float) -> Progress:
        """Return a moment of the search, which came `seconds` after its start."""
        cost = self._scale.number(moment.cost) if moment.cost < limits.MAX_COST else None
        bound = self._bound(min(moment.bound, moment.cost))  # An enumeration ends with nothing left open.
        return Progress(seconds, cost, bound, moment.nodes, moment.backtracks)

    def solution(self, positions: Sequence[int], cost: int, progress: Progress, depth: int) -> Solution:
        """Return a new solution, once its cost has been recomputed."""
        own = tuple(positions[: len(self._model.variables)])
        self._verify(own, cost, itemised=False)
        return Solution(self._scale.number(cost), own, self._values(own), progress, depth)

    def conjunctions(
        self, groups: Sequence[Group], sizes: Sequence[tuple[int, int]], root_bound: int | None
    ) -> tuple[ConjunctionReport, ...]:
        """Describe the LPs that were posted, given their rows and columns."""
        return tuple(
            ConjunctionReport(
                tuple(part.name or type(part).__name__ for part in members.parts),
                len(members.tables),
                len(members.scope),
                rows,
                columns,
                self._bound(root_bound),
            )
            for members, (rows, columns) in zip(groups, sizes, strict=False)
        )

    def result(
        self,
        outcome: Outcome,
        history: Sequence[Progress] = (),
        conjunctions: tuple[ConjunctionReport, ...] = (),
        solutions: Sequence[Solution] = (),
    ) -> Result:
        """Return the result, once its cost has been recomputed."""
        status: Status
        stopped_by = outcome.stopped_by
        if outcome.best is None:
            best, cost, costs = None, None, {}
            status = "infeasible" if outcome.complete else "unknown"
            if outcome.complete and self._scale.clipped:
                digits = self._scale.digits
                hint = f"round the costs, which have {digits} decimal places" if digits else "lower the costs"
                raise LimitError(
                    f"no solution is better than {self._scale.number(self._scale.top)}, and Toulbar2 "
                    f"cannot count further; {hint}, or use math.inf for what is forbidden"
                )
            bound = None if outcome.complete else self._scale.number(outcome.bound)
        else:
            best = tuple(outcome.best[: len(self._model.variables)])
            cost, costs = self._scale.number(outcome.cost), self._verify(best, outcome.cost, itemised=True)
            status = "optimal" if outcome.bound >= outcome.cost else "feasible"
            bound = self._scale.number(min(outcome.bound, outcome.cost))
        if outcome.complete:
            stopped_by = "gap" if status == "feasible" else None
        return Result(
            status=status,
            cost=cost,
            lower_bound=bound,
            root_lower_bound=self._bound(outcome.root_bound),
            solution=best,
            values={} if best is None else self._values(best),
            costs=costs,
            stats=outcome.stats,
            stopped_by=stopped_by,
            history=tuple(history),
            conjunctions=conjunctions,
            solution_count=outcome.solution_count,
            solutions=tuple(solutions),
        )

    def _bound(self, units: int | None) -> Number | None:
        return None if units is None or units >= self._scale.top else self._scale.number(units)

    def _values(self, positions: Sequence[int]) -> Mapping[str, Value]:
        return {one.name: one.shown(at) for one, at in zip(self._model.variables, positions, strict=True)}

    def _verify(self, positions: Sequence[int], claimed: int, *, itemised: bool) -> dict[str, Number]:
        """Check a cost against the definitions. If `itemised`, return each named table's and function's."""
        named: dict[str, Cost] = {}

        def noted(name: str | None, cost: Cost) -> Cost:
            if itemised and name is not None:
                named[name] = named.get(name, 0) + cost
            return cost

        model, scale = self._model, self._scale
        if (
            (positions, claimed) == self._verified
            and not model.functions
            and all(table.name is None for table in model.tables)
        ):
            return {}
        values = [variable.domain[at] for variable, at in zip(model.variables, positions, strict=True)]
        tables = sum(
            noted(table.name, table.cost_at([positions[variable.index] for variable in table.scope]))
            for table in model.tables
        )
        penalties: Cost = 0
        for function in model.functions:
            cost = sum(
                noted(part.name, to_cost(part.cost([values[variable.index] for variable in part.scope])))
                for part in function.parts
            )
            penalties += cost if function.parts == (function,) else noted(function.name, cost)
        actual = math.inf if math.inf in (tables, penalties) else tables + scale.sign * penalties
        # Only Toulbar2 knows what its own functions add, which is never negative.
        excess = -math.inf if actual == math.inf else scale.sign * (scale.objective(claimed) - actual)
        if excess < 0 or (excess > 0 and not model.native_functions):
            raise SolverError(
                f"the search gave the solution {list(positions)} the cost {scale.number(claimed)}, but by "
                f"the definitions it costs {actual}; run check_function on any functions of your own"
            )
        self._verified = positions, claimed
        return {name: to_number(cost, scale.digits) for name, cost in named.items()}


def with_initial_solution(result: Result, model: Model, options: Options) -> Result:
    """Return `result`, with the initial solution if the search was stopped before it could take it."""
    if result.status != "unknown" or options.initial_solution is None or model.native_functions:
        return result
    positions = model.positions(options.initial_solution)
    cost, sign = model.cost_at(positions), -1 if model.maximize else 1
    bounds = [sign * bound for bound in (model.bound, options.upper_bound) if bound is not None]
    if sign * cost >= min(bounds, default=math.inf):
        return result
    digits = max(digits_of(cost), model.precision or 0, *(table.digits for table in model.tables))
    scale = CostScale(digits, sign, int(sign * cost * 10**digits), 1, clipped=False)
    known = Reporter(model, scale).result(Outcome(positions, 0, 0, None, False, None, result.stats))
    found = {name: getattr(known, name) for name in ("cost", "solution", "values", "costs")}
    return replace(result, status="feasible", solution_count=1, **found)
