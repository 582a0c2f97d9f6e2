"""A session that answers tasks. It pays for the root once, at its first task that is not improving."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import Any

from tb2lp._loader import core
from tb2lp.execution.threads import Answer, JobThread
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.plan.problem import Problem
from tb2lp.result import Statistics
from tb2lp.search.parallel.messages import RawSolution, Report, Task
from tb2lp.search.parallel.subproblems import Masks, Subproblem
from tb2lp.search.report import add_counts
from tb2lp.toulbar2.session import Session, Snapshot
from tb2lp.toulbar2.tuning import stack_for
from tb2lp.util.stopping import Stopped, heeding


class Worker:
    """Takes one task at a time, from any thread. `problem` is the model's, if the caller has it already."""

    def __init__(
        self, model: Network, options: Options, problem: Problem | None = None, number: int = 0
    ) -> None:
        self.session = Session(model, options, self._note, divisible=True, variant=number)
        self._problem = problem
        self._variables = len(model.variables)
        self._enumerating = bool(options.all_solutions)
        self._masks = Masks(model.variables)
        self._thread = JobThread(stack_for(model, options))
        self._beginning: Future[None] | None = None
        self._improves = True
        self._root: Future[bool] | None = None
        self._found: deque[RawSolution] = deque()
        self._reported = Statistics()

    def answer(self, task: Task) -> Report:
        """Carry out `task`. While the beginning or the root outlasts its slice, only report on that."""
        incumbent = None if task.incumbent is None else task.incumbent[:2]
        if self._beginning is None:
            if task.seconds_left is not None:
                self.session.deadline = time.perf_counter() + task.seconds_left
            self._beginning = self._submit(self._begin, incumbent)
        if self._root is None and not task.improving:
            self._root = self._submit(self._open, self._beginning)
        self.session.tell(incumbent, task.bound)
        setting_up: Future[Any] = self._root or self._beginning
        if wait([setting_up], task.seconds).not_done or isinstance(setting_up.exception(), Stopped):
            return self._report(ready=False)
        setting_up.result()
        return self._submit(self._improve if task.improving else self._explore, task).result()

    def interim_report(self) -> Report:
        """Return the best solution and the bound, from any thread, while a task that was stopped goes on."""
        now = self.session.snapshot() or Snapshot()
        solutions = [] if now.best is None else [RawSolution(now.best[: self._variables], now.cost)]
        return Report(False, now.bound, now.root_bound, solutions, Statistics())

    def close(self) -> None:
        """Stop, and free the solver and its thread."""
        self.session.stop()
        self._thread.submit(self.session.close)
        self._thread.shutdown()

    def _submit(self, job: Callable[..., Answer], *arguments: object) -> Future[Answer]:
        return self._thread.submit(heeding(lambda: self.session.stopping)(job), *arguments)

    def _note(self, positions: list[int], cost: int, depth: int) -> None:
        self._found.append(RawSolution(positions[: self._variables], cost, depth))

    def _begin(self, incumbent: tuple[Sequence[int], int] | None) -> None:
        session = self.session
        session.begin(self._problem or Problem(session.model, session.options, session.check_stop), incumbent)

    def _open(self, beginning: Future[None]) -> bool:
        beginning.result()
        return self.session.open()

    def _improve(self, task: Task) -> Report:
        self._improves = self.session.improve(task.seconds)
        return self._report(ready=self._root is not None)

    def _explore(self, task: Task) -> Report:
        if task.incumbent is not None:
            self.session.offer(task.incumbent.positions, task.incumbent.cost)
        end = time.perf_counter() + task.seconds
        children: list[Subproblem] = []
        explored = 0
        for subproblem in task.subproblems:
            known = len(self._found)
            left = self._split(subproblem, end - time.perf_counter(), self._backtracks_left(task))
            if left == [subproblem]:
                while self._enumerating and len(self._found) > known:
                    self._found.pop()  # The subproblem stays open, and these with it.
                return self._report(True, explored, children, limited=True)
            explored += 1
            children += left
            improved = len(self._found) > known and not self._enumerating
            if improved or time.perf_counter() >= end:
                break
        return self._report(True, explored, children)

    def _split(self, subproblem: Subproblem, seconds: float, backtracks: int | None) -> list[Subproblem]:
        whole = core.Subproblem(subproblem.bound, self._masks.unpack(subproblem.mask))
        children = self.session.explore(whole, seconds, backtracks)
        return [Subproblem(child.bound, self._masks.pack(child.domains)) for child in children]

    def _backtracks_left(self, task: Task) -> int | None:
        if task.backtracks is None:
            return None
        spent = (self.session.snapshot() or Snapshot()).stats.backtracks - self._reported.backtracks
        return max(0, task.backtracks - spent)

    def _report(
        self, ready: bool, explored: int = 0, children: Sequence[Subproblem] = (), limited: bool = False
    ) -> Report:
        snapshot = self.session.snapshot() or Snapshot()
        solutions = [self._found.popleft() for _ in range(len(self._found))]
        if not (solutions or self._enumerating) and (best := snapshot.best):
            # The children rest on this solution, and Dask runs a task again if its first report went astray.
            solutions = [RawSolution(best[: self._variables], snapshot.cost)]
        counts, self._reported = add_counts(snapshot.stats, self._reported, -1), snapshot.stats
        bounds, share = (snapshot.bound, snapshot.root_bound), snapshot.primal_share * self._improves
        return Report(
            ready,
            *bounds,
            solutions,
            counts,
            explored,
            children,
            limited,
            share,
            self._improves,
            snapshot.engines,
        )
