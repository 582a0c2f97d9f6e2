"""Shares one search among workers, in slices of time.

A part leaves the ledger only together with the report that replaces it, so a worker that is lost or stopped
costs time and never truth.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import partial

from tb2lp.model import Model
from tb2lp.options import Options
from tb2lp.search.parallel.checkpoint import Checkpoint
from tb2lp.search.parallel.crew import Crew, Member
from tb2lp.search.parallel.lanes import ThreadLane
from tb2lp.search.parallel.ledger import Ledger
from tb2lp.search.parallel.messages import Found, Report, Task, pack_job
from tb2lp.search.parallel.parts import Masks, Part
from tb2lp.search.parallel.timeline import Moment, Snapshot, Timeline
from tb2lp.search.parallel.worker import Worker
from tb2lp.search.problem import Problem
from tb2lp.search.session import Listener, Stopped

SOLO_SECONDS = 0.1
"""A search that ends within this time starts no other worker."""

SHORT_SLICE = 0.01
"""Seconds of a task while some worker has nothing to do."""

LONG_SLICE = 0.25
"""Seconds of a task otherwise. A worker shares a solution at most this long after finding it."""

SLICE_PER_WORKER = 0.01
"""Seconds of a long slice per worker, at least, so that a large crew cannot swamp the coordinator."""

_PROVERS_EDGE = 0.2
"""Workers by which the count of improvers is rounded down, since provers seek solutions too."""

_TICK = 0.05
_MOST_PARTS = 1_000


class Coordinator:
    """Has the methods of a `Session` that a search calls, for the same threads."""

    def __init__(
        self,
        model: Model,
        options: Options,
        start: float,
        on_solution: Listener | None,
    ) -> None:
        self.problem: Problem | None = None
        self.lp_sizes: list[tuple[int, int]] = []
        self.dee_removals = 0
        self.started = start
        self._model = model
        self._options = options
        self._on_solution = on_solution
        self._job = pack_job(model, options) if options.workers > 1 or options.client is not None else b""
        self._timeline = Timeline()
        self._checkpoint: Checkpoint | None = None
        self._crew: Crew | None = None
        self._ledger: Ledger
        self._primal_share = 0.0
        self._stopping = False
        self._deaf = False  # Nothing that was found after the solution that ended the search may count.

    def open(self) -> bool:
        """Read any checkpoint, and make this process's worker; may raise `Stopped`."""
        model, options = self._model, self._options
        problem = Problem(model, options, self._check_stop)
        parts, best = [Part(0, Masks(model.variables).whole)], None
        if options.checkpoint is not None:
            self._checkpoint = Checkpoint(options.checkpoint, model, options, problem.scale)
            parts, best = self._checkpoint.read() or (parts, best)
        self._ledger = Ledger(problem.scale, options, parts, best)
        self._save(now=True)
        self.problem = problem
        self._publish()
        worker = Worker(model, options, problem)
        self.lp_sizes = worker.session.lp_sizes
        self._crew = Crew(ThreadLane(worker), options, self._job)
        return not self._ledger.closed

    def run(self) -> bool:
        """Search. Return whether nothing is left to search."""
        crew = self._crew
        assert crew is not None
        try:
            while not (self._stopping or self._ledger.closed):
                if self._elapsed() >= SOLO_SECONDS:
                    crew.recruit()
                self._dispatch(crew)
                self._receive(crew, _TICK)
                self._save()
            self._stopping = True
            crew.dismiss()
            while crew.has_news:
                self._receive(crew, 0)
        finally:
            self._save(now=True)
        return self._ledger.closed

    def finish(self) -> None:
        """Do nothing: the workers have reported all that they found in time."""

    def close(self) -> None:
        """End the workers."""
        if self._crew is not None:
            self._crew.dismiss()
        self._crew = self._on_solution = None

    def stop(self) -> None:
        """Have the search end as soon as it can."""
        self._stopping = True
        if (crew := self._crew) is not None:
            crew.wake()

    def snapshot(self) -> Snapshot | None:
        """Return the best solution, the bound and the counts of all workers so far."""
        return self._timeline.snapshot

    def history(self) -> list[Moment]:
        """Return the moments at which the cost or the bound changed."""
        return list(self._timeline.history)

    def _check_stop(self) -> None:
        if self._stopping:
            raise Stopped

    def _elapsed(self) -> float:
        return time.perf_counter() - self.started

    def _dispatch(self, crew: Crew) -> None:
        ledger = self._ledger
        incumbent = None if self._options.all_solutions else ledger.best
        limit = self._options.backtrack_limit
        backtracks = None if limit is None else limit - self._timeline.counts.backtracks
        limit_left = None if self._options.time_limit is None else self._options.time_limit - self._elapsed()
        task = partial(Task, incumbent=incumbent, bound=ledger.bound, seconds_left=limit_left)
        improvers = self._improvers(crew)
        provers = len(crew.members) - len(improvers)
        if not crew.has_news:
            for member in crew.supersede_late():
                ledger.settle(member)
        for member in list(crew.idle):
            if member in improvers:
                ledger.settle(member)
                crew.assign(member, task((), seconds=self._long_slice(crew), improving=True))
            elif not member.ready:
                crew.assign(member, task((), seconds=max(2 * _TICK, SLICE_PER_WORKER * len(crew.members))))
            elif parts := ledger.lend(member, min(member.appetite, math.ceil(ledger.waiting / provers))):
                ready = sum(one.ready and one not in improvers for one in crew.members)
                seconds = (
                    SHORT_SLICE if ledger.waiting < provers - 1 and ready > 1 else self._long_slice(crew)
                )
                crew.assign(member, task(parts, seconds=seconds, backtracks=backtracks))

    def _improvers(self, crew: Crew) -> set[Member]:
        """Return the members that only seek solutions, which are the latest to join.

        Their share of the crew is the share of its own work that the first member gives to that.
        """
        able = [member for member in crew.members[1:] if member.can_improve]
        wanted = min(len(able), round(self._primal_share * len(crew.members) - _PROVERS_EDGE))
        return set(able[len(able) - max(0, wanted) :])

    def _long_slice(self, crew: Crew) -> float:
        """Return the length of a task. It grows with the time spent, and ends before the time limit."""
        workers, elapsed = len(crew.members), self._elapsed()
        left = math.inf if self._options.time_limit is None else self._options.time_limit - elapsed
        return max(SHORT_SLICE, min(max(LONG_SLICE, SLICE_PER_WORKER * workers), elapsed / 2, 0.8 * left))

    def _receive(self, crew: Crew, seconds: float) -> None:
        if (answer := crew.collect(seconds)) is None:
            return
        member, report = answer
        if report is not None and crew.members and member is crew.members[0]:
            self._primal_share = report.primal_share
        if report is not None and member.superseded:
            solutions = () if self._options.all_solutions else report.solutions
            report = replace(report, solutions=solutions, explored=0, pieces=())
        if report is not None and self._absorb(report):
            self._ledger.settle(member, report.explored, report.pieces)
            member.appetite = min(_MOST_PARTS, max(2 * report.explored, member.appetite // 2, 1))
        else:
            self._ledger.settle(member)
        self._publish()

    def _absorb(self, report: Report) -> bool:
        """Take in a report's counts, solutions and bound. Return whether all its solutions were taken."""
        timeline, limit = self._timeline, self._options.backtrack_limit
        timeline.counts = timeline.counts.plus(report.counts)
        if timeline.root_bound is None:
            timeline.root_bound = report.root_bound
        self._ledger.raise_floor(report.bound)
        for found in report.solutions:
            if self._deaf or (self._stopping and self._options.all_solutions):
                return False
            if self._ledger.record(found):
                self._announce(found)
        if report.limited or (limit is not None and timeline.counts.backtracks > limit):
            self._stopping = True
        return not self._deaf

    def _announce(self, found: Found) -> None:
        self._timeline.solutions += 1
        self._publish()
        if self._on_solution is not None:
            was_stopping = self._stopping
            self._on_solution(*found)
            self._deaf = self._stopping and not was_stopping

    def _publish(self) -> None:
        self._timeline.publish(self._elapsed(), self._ledger.best, self._ledger.bound)

    def _save(self, *, now: bool = False) -> None:
        if self._checkpoint is not None and (now or self._checkpoint.due):
            self._checkpoint.write(self._ledger.open_parts(), self._ledger.best)
