"""Turns what a search found into what the user sees, checked against the model's definitions."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, replace
from functools import partial

from tb2lp import limits
from tb2lp._loader import core
from tb2lp.backend import Backend
from tb2lp.costs import Cost, Number, digits_of, to_cost, to_number
from tb2lp.errors import LimitError, SolverError
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.plan.grouping import Group
from tb2lp.plan.helpers import with_helpers
from tb2lp.plan.problem import CostScale, Problem
from tb2lp.result import ConjunctionReport, Progress, Result, Solution, Statistics, Status, StopReason
from tb2lp.toulbar2.session import Snapshot
from tb2lp.variables import Value


def add_counts(one: Statistics, other: Statistics, sign: int = 1) -> Statistics:
    """Return the sum of two counts of work or, with a `sign` of -1, their difference."""
    return Statistics(*(a + sign * b for a, b in zip(astuple(one), astuple(other), strict=True)))


class ModelSearch(Backend):
    """A back end that searches a network in internal costs. `complete` means that nothing is left open."""

    def __init__(self, model: Network, options: Options, start: float) -> None:
        self.stated = model
        """The model as the user knows it. `model` may have helper variables after its own."""
        self.model, self.with_helpers = with_helpers(model, options)
        if self.model is not model and options.initial_solution is not None:
            positions = self.with_helpers(model.positions(options.initial_solution))
            values = [one.domain[at] for one, at in zip(self.model.variables, positions, strict=True)]
            options = replace(options, initial_solution=values)
        super().__init__(options, start)
        self.is_heard = options.on_solution is not None or bool(options.all_solutions)
        self.complete = False
        self.history = core.History()
        self.lp_sizes: list[tuple[int, int]] = []
        self._groups: Sequence[Group] = ()
        self._scale: CostScale
        self._verified: tuple[Sequence[int], int] | None = None
        self._best: tuple[tuple[int, ...], int] | None = None

    @abstractmethod
    def snapshot(self) -> Snapshot | None:
        """Return the state of the search, if it has one yet. Any thread may call it."""

    def plan(self, check_stop: Callable[[], None]) -> Problem:
        """Return the model as the search needs it. No snapshot may come before this."""
        problem = Problem(self.model, self.options, check_stop)
        self._groups, self._scale = problem.groups, problem.scale
        return problem

    def found(self, positions: Sequence[int], cost: int, depth: int) -> None:
        """Announce a solution, once its cost has been recomputed."""
        before = self._best
        if (best := self._settled(positions, cost)) is not before:
            self.announce(partial(self._solution, *best, depth))

    def _settled(self, positions: Sequence[int], cost: int) -> tuple[tuple[int, ...], int]:
        """Return a solution without its helpers, which may overstate its cost; or a better earlier one."""
        own = tuple(positions[: len(self.stated.variables)])
        if self.model is self.stated:
            return own, cost
        cost = min(cost, self._scale.units(self.stated.cost_at(own)))
        if self._best is None or cost < self._best[1]:
            self._best = own, cost
        return self._best

    def progress(self) -> Progress | None:
        now = self.snapshot()
        return now and self._progress(
            self.elapsed(), now.cost, now.bound, now.stats.nodes, now.stats.backtracks
        )

    def result(self) -> Result:
        now, limit = self.snapshot(), self.options.backtrack_limit
        stats = replace(now.stats if now else Statistics(), seconds=self.elapsed())
        if now is None:
            return self._or_initial(Result("unknown", None, None, None, None, {}, {}, stats, self.stopped_by))
        status: Status = "infeasible" if self.complete else "unknown"
        best, cost, costs = None, None, {}
        if now.best is not None:
            best, units = self._settled(now.best, now.cost)
            if units < now.cost:
                self.history.add(self.elapsed(), units, min(now.bound, units), stats.nodes, stats.backtracks)
            now = now._replace(cost=units)
            cost, costs = self._scale.number(now.cost), self._verify(best, now.cost, itemised=True)
            status = "optimal" if now.bound >= now.cost else "feasible"
        elif self.complete and self._scale.clipped:
            digits = self._scale.digits
            hint = f"round the costs, which have {digits} decimal places" if digits else "lower the costs"
            raise LimitError(
                f"no solution is better than {self._scale.number(self._scale.top)}, and Toulbar2 "
                f"cannot count further; {hint}, or use math.inf for what is forbidden"
            )
        spent = limit is not None and stats.backtracks >= limit
        stopped_by: StopReason | None = self.stopped_by or ("backtracks" if spent else "incomplete")
        if self.complete:
            stopped_by = "gap" if status == "feasible" else None
        result = Result(
            status=status,
            cost=cost,
            lower_bound=None if status == "infeasible" else self._scale.number(min(now.bound, now.cost)),
            root_lower_bound=self._bound(now.root_bound),
            solution=best,
            values={} if best is None else self._values(best),
            costs=costs,
            stats=stats,
            stopped_by=stopped_by,
            history=tuple(self._progress(*moment) for moment in self.history.moments),
            conjunctions=tuple(self._conjunctions(self._bound(now.root_bound))),
            solution_count=now.solutions,
            solutions=tuple(self.solutions),
            arrays=tuple(self.stated.arrays),
        )
        return self._or_initial(result)

    def _progress(self, seconds: float, cost: int, bound: int, nodes: int, backtracks: int) -> Progress:
        number = self._scale.number(cost) if cost < limits.MAX_COST else None
        # An enumeration ends with nothing left open.
        return Progress(seconds, number, self._bound(min(bound, cost)), nodes, backtracks)

    def _solution(self, positions: tuple[int, ...], cost: int, depth: int) -> Solution:
        progress = self.progress()
        assert progress is not None
        self._verify(positions, cost, itemised=False)
        return Solution(self._scale.number(cost), positions, self._values(positions), progress, depth)

    def _conjunctions(self, bound: Number | None) -> Iterator[ConjunctionReport]:
        for members, sizes in zip(self._groups, self.lp_sizes, strict=False):
            names = tuple(part.name or type(part).__name__ for part in members.parts)
            yield ConjunctionReport(names, len(members.tables), len(members.scope), *sizes, bound)

    def _bound(self, units: int | None) -> Number | None:
        return None if units is None or units >= self._scale.top else self._scale.number(units)

    def _values(self, positions: Sequence[int]) -> Mapping[str, Value]:
        return {one.name: one.shown(at) for one, at in zip(self.stated.variables, positions, strict=True)}

    def _verify(self, positions: Sequence[int], claimed: int, *, itemised: bool) -> dict[str, Number]:
        """Check a cost against the definitions. If `itemised`, return each named table's and function's."""
        named: dict[str, Cost] = {}

        def noted(name: str | None, cost: Cost) -> Cost:
            if itemised and name is not None:
                named[name] = named.get(name, 0) + cost
            return cost

        model, scale = self.stated, self._scale
        if (
            (positions, claimed) == self._verified
            and not model.functions
            and all(table.name is None for table in model.tables)
        ):
            return {}
        values = [variable.domain[at] for variable, at in zip(model.variables, positions, strict=True)]
        tables: Cost = 0
        for table in model.tables:
            tables += (cost := table.cost_at([positions[variable.index] for variable in table.scope]))
            if table.name is not None:  # A rule has a cost, even where its table holds that as a loss.
                noted(table.name, -cost if model.maximize and model.origins.is_rule(table) else cost)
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

    def _or_initial(self, result: Result) -> Result:
        """Return `result`, with the initial solution if the search was stopped before it could take it."""
        model, options = self.stated, self.options
        if result.status != "unknown" or options.initial_solution is None or model.native_functions:
            return result
        best = tuple(self.model.positions(options.initial_solution)[: len(model.variables)])
        cost, sign = model.cost_at(best), -1 if model.maximize else 1
        bounds = [sign * bound for bound in (model.bound, options.upper_bound) if bound is not None]
        if sign * cost >= min(bounds, default=math.inf):
            return result
        digits = max(digits_of(cost), model.precision or 0, *(table.digits for table in model.tables))
        self._scale = CostScale(digits, sign, int(sign * cost * 10**digits), 1, clipped=False)
        result = replace(
            result, status="feasible", cost=self._scale.number(0), solution=best, solution_count=1
        )
        costs = self._verify(best, 0, itemised=True)
        return replace(result, values=self._values(best), costs=costs, arrays=tuple(model.arrays))
