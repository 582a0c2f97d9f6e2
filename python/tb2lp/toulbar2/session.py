"""One problem posted to one Toulbar2 solver.

Toulbar2's options and its trail are thread-local. A session therefore lives in a thread of its own
(`JobThread`), where nothing that it sets can reach another search or the user's pytoulbar2 models.
"""

from __future__ import annotations

import ctypes
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from tb2lp import limits
from tb2lp.errors import OptionError, SolverError
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.plan.grouping import LEAST_GLOBAL_ARITY
from tb2lp.plan.problem import Problem
from tb2lp.plan.structure import load, structure_size
from tb2lp.result import EngineReport, Statistics
from tb2lp.tables import Table
from tb2lp.toulbar2.library import core, pytb2
from tb2lp.toulbar2.native import post_native
from tb2lp.toulbar2.settings import apply_settings, exported
from tb2lp.toulbar2.tables import postings
from tb2lp.toulbar2.tuning import guided_group, leaves_branching_to_us, toulbar2_settings
from tb2lp.util.stopping import Stopped

_SWITCHES = {
    "cuts": "cuts",
    "first-search": "firstSearch",
    "fast-resolve": "fastResolve",
    "presolve": "presolve",
    "early-bounds": "earlyBounds",
    "hulls": "hulls",
    "clusters": "clusters",
    "clause-learning": "clauseLearning",
    "block-search": "blockSearch",
    "neighbourhood-search": "neighbourhoodSearch",
}

_STEPS_PER_TURN = 256
_WORK_PER_STEP = 50_000


class Snapshot(NamedTuple):
    """The state of a search, in internal costs. `cost` is that of `best`, and `bound` is proven."""

    best: Sequence[int] | None = None
    cost: int = limits.MAX_COST
    bound: int = 0
    root_bound: int | None = None
    solutions: int = 0
    primal_share: float = 0.0
    stats: Statistics = Statistics()
    engines: tuple[EngineReport, ...] = ()


class Session:
    """`stop`, `tell` and `snapshot` are for any thread; the other methods must share one.

    `on_solution` takes value indices, an internal cost and a depth. A `divisible`
    session can `explore` parts of the search space, and keeps Toulbar2 from eliminating variables and values,
    which would make a node's domains say less than the node. Each `variant` favours other engines.
    """

    def __init__(
        self,
        model: Network,
        options: Options,
        on_solution: Callable[[list[int], int, int], None] | None = None,
        *,
        divisible: bool = False,
        variant: int = 0,
    ) -> None:
        self.model = model
        self.options = options
        self.problem: Problem | None = None
        self.lp_sizes: list[tuple[int, int]] = []
        self.history = core.History()
        self.origin = 0.0
        """When the clock of `history` began, by `time.perf_counter`."""
        self.deadline: float | None = None
        """When the search will be stopped, by the same clock, so that the annealing can end just before."""
        self.guest: Callable[[int], None] | None = None
        """Is told now and then of the work done since its last call, while the search waits."""
        self._variant = variant
        self._context = core.Context()
        self._on_solution = on_solution
        self._divisible = divisible
        self._solver: Any = None
        self._search: core.Search | None = None
        self._propagators: list[core.Propagator] = []
        self._last: Snapshot | None = None
        self._lock = threading.Lock()
        self.stopping = False
        self._steps = 0

    def begin(self, problem: Problem, incumbent: tuple[Sequence[int], int] | None = None) -> None:
        """Start the engines, which seek a first solution. It may raise `Stopped`."""
        self.problem = problem
        search = self._start(problem)
        initial = (
            None
            if self.options.initial_solution is None
            else self.model.positions(self.options.initial_solution)
        )
        known = initial is not None and not self.model.native_functions
        cost = problem.scale.units(self.model.cost_at(initial or ())) if known else limits.MAX_COST
        if initial is not None and cost < problem.scale.top:
            search.offer(initial, cost)
            initial = None
        if incumbent is not None:
            search.offer(*incumbent)
        self._start_engines(problem, search, initial)

    def open(self) -> bool:
        """Post the problem and work on its root. Return whether a search is needed; may raise `Stopped`."""
        problem, search = self.problem, self._live()
        assert problem is not None
        if problem.scale.top > 0 and not search.is_exhausted:
            self._post(problem, search)
        else:
            search.refute()
        if search.close() and self.options.initial_solution is not None and self.model.native_functions:
            positions = self.model.positions(self.options.initial_solution)
            search.offer(positions, self._cost_by_toulbar2(positions))
        try:
            return search.prepare()
        finally:
            self.lp_sizes[:] = [propagator.lp_size for propagator in self._propagators]

    def improve(self, seconds: float) -> bool:
        """Run the engines for solutions alone. Return whether they can go on."""
        return self._live().improve(seconds)

    def tell(self, solution: tuple[Sequence[int], int] | None, bound: int) -> None:
        """Let the engines know of a solution and a bound that were found elsewhere."""
        with self._lock:
            if self._search is not None:
                positions, cost = solution or (None, 0)
                self._search.tell(positions, cost, bound)

    def finish(self) -> None:
        """Take in the solution that the engines have not yet reported."""
        if self._search is not None:
            self._search.finish()

    def run(self) -> bool:
        """Search. Return whether nothing is left to search."""
        return self._live().run()

    def offer(self, positions: Sequence[int], cost: int) -> None:
        """Take a solution that was found elsewhere, with its internal cost."""
        self._live().offer(positions, cost)

    def explore(
        self, part: core.Subproblem, seconds: float, backtracks: int | None = None
    ) -> list[core.Subproblem]:
        """Search `part` for about `seconds` and return what is left of it.

        That is all of it if the session is stopped, as it is by spending more than so many `backtracks`.
        """
        if backtracks is not None:
            pytb2.option.backtrackLimit = backtracks
        if "hbfs" not in self.options.toulbar2:
            pytb2.option.hbfs = 0  # Slices are taken best first already, and a dive leaves few pieces.
        # Toulbar2 weakens its consistency for good when it starts on a part whose bounds are one apart.
        level = exported("LcLevel", ctypes.c_int)
        depth, strength = pytb2.store.getDepth(), (level.value, pytb2.option.vac)
        pytb2.store.store()
        try:
            return self._live().explore(part, seconds)
        finally:
            pytb2.store.restore(depth)
            level.value, pytb2.option.vac = strength

    def close(self) -> None:
        """Free the solver, keeping its last snapshot."""
        with self._lock:
            if (search := self._search) is not None:
                self._last = self._snapshot(search, self._solver.wcsp.getNbDEE())
                pytb2.store.restore(0)
            self._search = None
        del search
        self._solver = self._on_solution = self.guest = None
        self._propagators.clear()  # They go last, as our own objects are freed without the GIL.

    def stop(self) -> None:
        """Have the session end as soon as it can. It cannot search again."""
        with self._lock:
            self.stopping = True
            if self._search is not None:
                self._search.stop()

    def snapshot(self) -> Snapshot | None:
        """Return the best solution, the bound and the counts so far; None until posting has begun."""
        with self._lock:
            return self._last if self._search is None else self._snapshot(self._search)

    def _live(self) -> core.Search:
        if self._search is None:
            raise SolverError("the session is not open")
        return self._search

    def check_stop(self) -> None:
        """Raise `Stopped` if the session has been told to stop. It precedes each small step of the set-up."""
        self._steps += 1
        if self.guest is not None and self._steps % _STEPS_PER_TURN == 0:
            self.guest(_STEPS_PER_TURN * _WORK_PER_STEP)
        if self.stopping:
            raise Stopped

    def _start(self, problem: Problem) -> core.Search:
        options, scale = self.options, problem.scale
        settings = toulbar2_settings(problem, options, divisible=self._divisible)
        off = {_SWITCHES[name]: 0 for name in options.disable if name in _SWITCHES}
        off |= {} if options.consistency == "auto" else {"hulls": 0, "clauseLearning": 0}
        off |= {"clauseLearning": 0} if options.all_solutions else {}
        core.set_parameters({**(options.parameters or {}), **off})
        pytb2.init()
        pytb2.option.verbose = -1
        pytb2.option.seed = options.seed
        if options.backtrack_limit is not None:
            pytb2.option.backtrackLimit = options.backtrack_limit
        if options.all_solutions:
            pytb2.option.allSolutions = 2**63 - 1  # Below this, Toulbar2 keeps a copy of every solution.
        apply_settings(settings)
        pytb2.check()
        self._solver = pytb2.Solver(max(1, scale.top))
        search = core.Search(
            self._solver,
            self._context,
            self._on_solution,
            branching=leaves_branching_to_us(options),
            enumerate=bool(options.all_solutions),
            global_bounds=not any(settings.get(name) for name in ("lds", "searchMethod", "useRASPS")),
            gap=problem.gap,
            history=self.history,
            seconds_spent=time.perf_counter() - self.origin,
        )
        search.invite(self.guest)
        with self._lock:
            self._search = search
        self.check_stop()
        return search

    def _start_engines(self, problem: Problem, search: core.Search, initial: Sequence[int] | None) -> None:
        options = self.options
        wanted = options.consistency == "auto" or initial is not None or options.local_search_first
        if wanted and problem.scale.top > 0 and (size := structure_size(problem)) is not None:
            guided = guided_group(problem.groups, options)
            solutions = "local-search" not in options.disable and not options.all_solutions
            search.start_engines(
                lambda: load(problem),
                sizes=[len(variable.domain) for variable in self.model.variables],
                size=size,
                lp_size=problem.lp_size,
                native_places=sum(
                    len(one.scope) for one in (*self.model.native_functions, *problem.knapsacks)
                ),
                seed=options.seed,
                variant=self._variant,
                solutions=solutions,
                whole=guided is not None and guided.whole,
                first=solutions and bool(options.local_search_first),
                recomputed=options.on_solution is not None,
                infeasible_start=initial,
                seconds_left=None if self.deadline is None else self.deadline - time.perf_counter(),
            )

    def _post(self, problem: Problem, search: core.Search) -> None:
        wcsp = self._solver.wcsp
        for variable in self.model.variables:
            self.check_stop()
            make = wcsp.makeIntervalVariable if variable.interval else wcsp.makeEnumeratedVariable
            make(f"x{variable.index}", 0, len(variable.domain) - 1)
        joined = {table for members in problem.groups for table in members.tables}
        tables = [table for table in self.model.tables if table.scope and table not in joined]
        natives = [*self.model.native_functions, *problem.knapsacks]
        # A small table may fix a variable as it is made, and a wide one cannot take that until posting ends.
        if not self._post_tables(problem, search, [table for table in tables if len(table.scope) <= 3]):
            return
        try:
            post_native(wcsp, self.model, sorted(natives, key=lambda function: len(function.scope) > 3))
        except pytb2.Contradiction:
            search.refute()
            return
        if not self._post_tables(problem, search, [table for table in tables if len(table.scope) > 3]):
            return
        if self._divisible:
            self._refuse_hidden_variables()
        self._post_groups(problem, search)

    def _refuse_hidden_variables(self) -> None:
        wcsp = self._solver.wcsp
        if any(map(wcsp.unassigned, range(len(self.model.variables), wcsp.numberOfVariables()))):
            keywords = ", ".join(sorted({function.keyword for function in self.model.native_functions}))
            raise OptionError(
                "workers, client and checkpoint split the search by the model's variables, but Toulbar2 "
                f"adds variables of its own for one of these functions: {keywords}"
            )

    def _post_tables(self, problem: Problem, search: core.Search, tables: Sequence[Table]) -> bool:
        """Return whether posting may go on."""
        for posting in postings(problem, tables):
            self.check_stop()
            if not search.post_table(*posting):
                return False
        return True

    def _post_groups(self, problem: Problem, search: core.Search) -> None:
        wcsp, options = self._solver.wcsp, self.options
        guided = guided_group(problem.groups, options)
        padding: list[int] = []
        for at, members in enumerate(problem.groups):
            self.check_stop()
            form, definition = problem.compile(at)
            level = core.Level.__members__.get(options.consistency)
            propagator = core.Propagator(
                form,
                members.integral,
                level,
                members is not guided,
                definition,
                self._context,
                members.assignment,
            )
            scope = self.model._indices(members.scope)
            tabulate = (
                members is not guided
                and options.consistency == options.conjoin == "auto"
                and members.is_small
                # The sum of many tables on one scope could wrap round.
                and len(problem.groups) * problem.scale.top <= limits.MAX_COST
            )
            missing = 0 if tabulate else max(0, LEAST_GLOBAL_ARITY - len(scope))
            while len(padding) < missing:
                padding.append(wcsp.makeEnumeratedVariable(f"padding{len(padding)}", 0, 0))
            propagator.post(wcsp, scope + padding[:missing])
            if members is guided:
                search.guide_by(propagator, scope, members.whole)
            self._propagators.append(propagator)
            self.lp_sizes.append(propagator.lp_size)

    def _cost_by_toulbar2(self, positions: Sequence[int]) -> int:
        wcsp = self._solver.wcsp
        pytb2.store.store()
        try:
            wcsp.assignLS(list(range(len(positions))), list(positions), False)
            if wcsp.numberOfUnassignedVariables():
                raise OptionError("an initial solution cannot be given to a model with hidden variables")
            return int(wcsp.getLb())
        except pytb2.Contradiction:
            wcsp.whenContradiction()
            return limits.MAX_COST
        finally:
            pytb2.store.restore(0)

    def _snapshot(self, search: core.Search, dee_removals: int = 0) -> Snapshot:
        assert self.problem is not None
        fields, describe = search.snapshot(), self.problem.names.describe
        stats = Statistics(**fields.pop("stats"), dee_removals=dee_removals)
        engines = [EngineReport(*own[:5], describe(own[5])) for own in fields.pop("engines")]  # type: ignore[call-arg]
        return Snapshot(**fields, stats=stats, engines=tuple(engines))
