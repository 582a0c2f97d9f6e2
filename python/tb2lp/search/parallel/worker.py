"""A session that answers tasks. It pays for the root once, at its first task that is not improving."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, wait
from typing import Any

from tb2lp._loader import core
from tb2lp.model import Model
from tb2lp.options import Options
from tb2lp.search.parallel.messages import Counts, Found, Report, Task
from tb2lp.search.parallel.parts import Masks, Part
from tb2lp.search.problem import Problem
from tb2lp.search.session import Session, Stopped
from tb2lp.search.thread import JobThread, stack_for


class Worker:
    """Takes one task at a time, from any thread. `problem` is the model's, if the caller has it already."""

    def __init__(
        self, model: Model, options: Options, problem: Problem | None = None, number: int = 0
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
        self._found: deque[Found] = deque()
        self._reported = Counts()

    def answer(self, task: Task) -> Report:
        """Carry out `task`. While the beginning or the root outlasts its slice, only report on that."""
        incumbent = None if task.incumbent is None else task.incumbent[:2]
        if self._beginning is None:
            if task.seconds_left is not None:
                self.session.deadline = time.perf_counter() + task.seconds_left
            self._beginning = self._thread.submit(self.session.begin, self._problem, incumbent)
        if self._root is None and not task.improving:
            self._root = self._thread.submit(self._open, self._beginning)
        self.session.tell(incumbent, task.bound)
        setting_up: Future[Any] = self._root or self._beginning
        if wait([setting_up], task.seconds).not_done or isinstance(setting_up.exception(), Stopped):
            return self._report(ready=False)
        setting_up.result()
        return self._thread.submit(self._improve if task.improving else self._explore, task).result()

    def close(self) -> None:
        """Stop, and free the solver and its thread."""
        self.session.stop()
        self._thread.submit(self.session.close)
        self._thread.shutdown()

    def _note(self, positions: list[int], cost: int, depth: int) -> bool:
        self._found.append(Found(positions[: self._variables], cost, depth))
        return False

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
        pieces: list[Part] = []
        explored = 0
        for part in task.parts:
            known = len(self._found)
            left = self._split(part, end - time.perf_counter(), self._backtracks_left(task))
            if left == [part]:
                while self._enumerating and len(self._found) > known:
                    self._found.pop()  # The part stays open, and these with it.
                return self._report(True, explored, pieces, limited=True)
            explored += 1
            pieces += left
            improved = len(self._found) > known and not self._enumerating
            if improved or time.perf_counter() >= end:
                break
        return self._report(True, explored, pieces)

    def _split(self, part: Part, seconds: float, backtracks: int | None) -> list[Part]:
        whole = core.Subproblem(part.bound, self._masks.unpack(part.mask))
        pieces = self.session.explore(whole, seconds, backtracks)
        return [Part(piece.bound, self._masks.pack(piece.domains)) for piece in pieces]

    def _backtracks_left(self, task: Task) -> int | None:
        if task.backtracks is None:
            return None
        return max(0, task.backtracks - _counts(self.session.snapshot()).minus(self._reported).backtracks)

    def _report(
        self, ready: bool, explored: int = 0, pieces: Sequence[Part] = (), limited: bool = False
    ) -> Report:
        snapshot = self.session.snapshot()
        solutions = [self._found.popleft() for _ in range(len(self._found))]
        if not (solutions or self._enumerating) and snapshot is not None and (best := snapshot.best):
            # The pieces rest on this solution, and Dask runs a task again if its first report went astray.
            solutions = [Found(best[: self._variables], snapshot.now.cost)]
        earlier, self._reported = self._reported, _counts(snapshot)
        bounds = (0, None) if snapshot is None else (snapshot.now.bound, snapshot.root_bound)
        share = snapshot.primal_share if snapshot is not None and self._improves else 0.0
        counts = self._reported.minus(earlier)
        return Report(ready, *bounds, solutions, counts, explored, pieces, limited, share, self._improves)


def _counts(snapshot: core.Snapshot | None) -> Counts:
    if snapshot is None:
        return Counts()
    lp = (getattr(snapshot.counters, name) for name in Counts._fields[2:])
    return Counts(snapshot.now.nodes, snapshot.now.backtracks, *lp)
