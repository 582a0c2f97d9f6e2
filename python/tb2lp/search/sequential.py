"""A search with one worker.

The session runs in its own thread, without the GIL. The calling thread watches the clock, takes Ctrl-C and
runs the callbacks, so no signal handler is ever replaced.
"""

from __future__ import annotations

import atexit
import os
import queue
import time
from concurrent.futures import wait
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from tb2lp.model import Model
from tb2lp.options import Options
from tb2lp.result import Result, Solution, Statistics, StopReason
from tb2lp.search.report import Outcome, Reporter, with_initial_solution
from tb2lp.search.session import Listener, Session, Stopped
from tb2lp.search.thread import JobThread, borrowed_thread, stack_for

_TICK = 0.1
_SECONDS_TO_LEAVE = 10


class _Found(NamedTuple):
    positions: list[int]
    cost: int
    depth: int


class SequentialSearch:
    """Runs one session to its end or to a limit."""

    def __init__(self, model: Model, options: Options, start: float) -> None:
        self._model = model
        self._options = options
        self._start = start
        self._stopped_by: StopReason | None = None
        self._stopping = False
        self._next_progress = _TICK
        self._solutions: list[Solution] = []
        self._delivered = 0
        self._events: queue.SimpleQueue[_Found | None] = queue.SimpleQueue()
        self._resume: queue.SimpleQueue[None] = queue.SimpleQueue()
        listens = options.on_solution is not None or options.all_solutions
        self._session = self._make_session(self._hand_over if listens else None)

    def _make_session(self, listener: Listener | None) -> Session:
        """Return what does the searching; a subclass may put something else in its place."""
        session = Session(self._model, self._options, listener)
        if self._options.time_limit is not None:
            session.deadline = self._start + self._options.time_limit
        return session

    def run(self) -> Result:
        """Return the result; an exception in a callback or in the session reaches the caller."""
        plain = not (self._options.toulbar2 or self._model.native_functions)
        with borrowed_thread(stack_for(self._model, self._options), reusable=plain) as thread:
            leave = partial(self._leave, thread, os.getpid())
            try:
                atexit.register(leave)
                job = thread.submit(self._search)
                job.add_done_callback(lambda _: self._events.put(None))
                interrupted = False
                while True:
                    try:  # Ctrl-C may come at any point in here, and more than once.
                        if interrupted:
                            self._stop("interrupt")
                        while not job.done():
                            self._attend()
                        break
                    except KeyboardInterrupt:
                        interrupted = True
            finally:
                self._stop(None)
                atexit.unregister(leave)
            complete = job.result()
        while not self._events.empty():  # A limit can end the search before its last solution has been seen.
            self._deliver(self._events.get())
        return with_initial_solution(self._result(complete), self._model, self._options)

    def _leave(self, thread: JobThread, process: int) -> None:
        """End the search of a daemon thread before Python does, which would abort in the midst of it."""
        if os.getpid() == process:
            self._stop("interrupt")
            wait([thread.submit(int)], _SECONDS_TO_LEAVE)

    def _search(self) -> bool:
        try:
            complete = False
            with suppress(Stopped):
                self._session.open()
                complete = self._session.run()
            self._session.finish()
            return complete
        finally:
            self._session.close()

    def _hand_over(self, positions: list[int], cost: int, depth: int) -> bool:
        """Give a solution to the calling thread, and pause the search until it has been seen."""
        self._events.put(_Found(positions, cost, depth))
        if not self._stopping:
            self._resume.get()
        return False

    def _stop(self, reason: StopReason | None) -> None:
        self._stopped_by = self._stopped_by or reason
        self._stopping = True
        self._session.stop()
        self._resume.put(None)

    def _elapsed(self) -> float:
        return time.perf_counter() - self._start

    def _attend(self) -> None:
        limit = self._options.time_limit
        left = _TICK if limit is None or self._stopped_by else limit - self._elapsed()
        if left <= 0:
            self._stop("time")
            return
        self._show_progress()
        try:
            found = self._events.get(timeout=min(_TICK, left))
        except queue.Empty:
            return
        self._deliver(found)
        self._resume.put(None)

    @cached_property
    def _reporter(self) -> Reporter:
        assert self._session.problem is not None
        return Reporter(self._model, self._session.problem.scale)

    def _show_progress(self) -> None:
        if self._options.on_progress is None or self._elapsed() < self._next_progress:
            return
        self._next_progress = self._elapsed() + _TICK
        if (snapshot := self._session.snapshot()) is not None:
            self._options.on_progress(self._reporter.progress(snapshot.now, self._elapsed()))

    def _deliver(self, found: _Found | None) -> None:
        if found is None or self._stopped_by in ("callback", "solutions"):
            return
        snapshot, reporter, options = self._session.snapshot(), self._reporter, self._options
        assert snapshot is not None
        progress = reporter.progress(snapshot.now, self._elapsed())
        solution = reporter.solution(found.positions, found.cost, progress, found.depth)
        self._delivered += 1
        if options.on_solution is None:
            self._solutions.append(solution)
        elif isinstance(answer := options.on_solution(solution), bool | np.bool_) and answer:
            self._stop("callback")
        if options.all_solutions is not True and self._delivered == options.all_solutions:
            self._stop("solutions")

    def _result(self, complete: bool) -> Result:
        session, limit = self._session, self._options.backtrack_limit
        snapshot = session.snapshot()
        if session.problem is None or snapshot is None:
            stats = Statistics(self._elapsed())
            return Result("unknown", None, None, None, None, {}, {}, stats, self._stopped_by)
        now, counters, reporter = snapshot.now, snapshot.counters, self._reporter
        seconds = self._elapsed()
        stats = Statistics(
            seconds=seconds,
            nodes=now.nodes,
            backtracks=now.backtracks,
            lp_solves=counters.solves,
            lp_pivots=counters.pivots,
            lp_seconds=counters.seconds,
            lp_failures=counters.failures,
            cuts=counters.cuts,
            dee_removals=session.dee_removals,
        )
        own_limit: StopReason = (
            "backtracks" if limit is not None and now.backtracks >= limit else "incomplete"
        )
        outcome = Outcome(
            best=snapshot.best,
            cost=now.cost,
            bound=now.bound,
            root_bound=snapshot.root_bound,
            complete=complete,
            stopped_by=self._stopped_by or own_limit,
            stats=stats,
            solution_count=snapshot.solutions,
        )
        posted = session.started - self._start
        history = [reporter.progress(moment, posted + moment.seconds) for moment in session.history()]
        conjunctions = reporter.conjunctions(session.problem.groups, session.lp_sizes, snapshot.root_bound)
        return reporter.result(outcome, history, conjunctions, self._solutions)
