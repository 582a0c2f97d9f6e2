"""Searches the independent parts of a model in turns of counted work, and adds up their costs and bounds."""

from __future__ import annotations

import math
import queue
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from tb2lp import limits
from tb2lp.execution.threads import JobThread
from tb2lp.network import Network
from tb2lp.options import Options
from tb2lp.plan.grouping import Group
from tb2lp.plan.parts import Part, independent_parts
from tb2lp.plan.problem import Problem, joint_scale
from tb2lp.result import EngineReport
from tb2lp.search.report import add_counts, add_engines, rescaled
from tb2lp.toulbar2.session import Session, Snapshot
from tb2lp.toulbar2.tuning import stack_for
from tb2lp.util.stopping import Stopped, heeding

_MOST_OPEN = 32
"""Sessions, each with its thread. Beyond that, parts give way to those that wait, and start again later."""

_FIRST_PATIENCE = 16
"""Turns before a part gives way. They grow each time, so that little work is lost."""


def parts_to_search(model: Network, options: Options) -> list[Part]:
    """Return the parts, if there are several and the options leave the choice of the search to us."""
    tuned = options.consistency == options.conjoin == options.tables == "auto" and not options.toulbar2
    whole = options.enumerates or options.backtrack_limit is not None or "parts" in options.disable
    return independent_parts(model) if tuned and not whole and not model.native_functions else []


class _PartSearch:
    """One part's search, which goes on in a thread of its own only while it has the turn."""

    def __init__(self, problem: Problem, options: Options, factor: int) -> None:
        self.problem, self.options, self.factor = problem, options, factor
        self.session: Session | None = None
        self.thread: JobThread | None = None
        self.complete = self.is_open = self._has_solution = False
        self.turns_left, self._patience = 0, _FIRST_PATIENCE
        self._earlier = Snapshot()
        """What the sessions before the present one have come to."""
        self._resume: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._paused: queue.SimpleQueue[int | None] = queue.SimpleQueue()

    def open(self, thread: JobThread, deadline: float | None) -> None:
        """Make a session, whose first turn begins at once."""
        known = self.snapshot()
        session = Session(self.problem.model, self.options, self._note_first if known.best is None else None)
        session.deadline, session.guest = deadline, self._pause
        self._earlier, self.session, self.thread = known, session, thread
        self.turns_left, self._patience = self._patience, 4 * self._patience
        self.is_open = True
        self._job = thread.submit(self._search, session, then=lambda _: self._paused.put(None))

    def _search(self, session: Session) -> None:
        known = self._earlier
        try:
            with suppress(Stopped), heeding(lambda: session.stopping):
                session.begin(self.problem, None if known.best is None else (known.best, known.cost))
                session.open()
                self.complete = session.run()
            session.finish()
        finally:
            session.close()

    def _note_first(self, *_: object) -> None:
        """The model has no solution until each part has one, so the others go next."""
        if not self._has_solution:
            self._has_solution, self.turns_left, self._patience = True, 0, _FIRST_PATIENCE
            self._pause(0)

    def _pause(self, work: int) -> None:
        if self.session is not None and not self.session.stopping:
            self._paused.put(work)
            self._resume.get()

    def wait(self) -> int | None:
        """Return the work of the turn under way, once it is over; None if the session has ended."""
        if (work := self._paused.get()) is None:
            self.is_open = False
            self._job.result()
        return work

    def resume(self) -> None:
        """Begin another turn."""
        self._resume.put(None)

    def close(self) -> None:
        """End a session that is between two turns."""
        assert self.session is not None
        self.session.stop()
        self.resume()
        self.wait()

    def snapshot(self) -> Snapshot:
        """Return the state over all its sessions."""
        session, earlier = self.session, self._earlier
        if session is None or (now := session.snapshot()) is None:
            return earlier
        best = now if now.cost <= earlier.cost else earlier
        return best._replace(
            best=best.best and best.best[: len(self.problem.model.variables)],  # Others may pad a small LP.
            bound=max(now.bound, earlier.bound),
            root_bound=now.root_bound if earlier.root_bound is None else earlier.root_bound,
            stats=add_counts(now.stats, earlier.stats),
            engines=add_engines([*earlier.engines, *now.engines], max) if earlier.engines else now.engines,
        )


class PartsSession:
    """Stands in for the session of the whole model, and counts in one `scale` for all the parts.

    `stop` and `snapshot` are for any thread.
    """

    def __init__(
        self, whole: Session, parts: Sequence[Part], found: Callable[[list[int], int, int], None] | None
    ) -> None:
        """`whole` has the options, the clock and any guest, and is never begun."""
        self._whole, self._found, options = whole, found, whole.options
        start = None if options.initial_solution is None else whole.model.positions(options.initial_solution)
        own = replace(options, upper_bound=None, absolute_gap=0, on_solution=None)
        problems = [Problem(part, own, whole.check_stop) for part in parts]
        self.scale, self._gap = joint_scale(whole.model, options, problems)
        self._searches = [
            _PartSearch(
                problem,
                replace(
                    own, initial_solution=start and [one.domain[start[one.index]] for one in part.variables]
                ),
                self.scale.denominator // problem.scale.denominator,
            )
            for part, problem in zip(parts, problems, strict=True)
        ]
        self._announced, self._solutions = self.scale.top, 0
        self._running: Session | None = None
        self._engines: tuple[EngineReport, ...] = ()

    def _joint_engines(self) -> tuple[EngineReport, ...]:
        """Return what each engine has done for all the parts."""
        return add_engines(
            rescaled(report, one.factor.__mul__)
            for one in self._searches
            for report in one.snapshot().engines
        )

    def lps(self) -> list[tuple[Group, tuple[int, int]]]:
        """Return the groups that have been posted, with their rows and columns."""
        sessions = [(one.problem.groups, one.session.lp_sizes) for one in self._searches if one.session]
        return [lp for groups, sizes in sessions for lp in zip(groups, sizes, strict=False)]

    def run(self) -> bool:
        """Search. Return whether nothing is left to search."""
        waiting, opened = deque(self._searches), deque[_PartSearch]()
        threads: list[JobThread] = []
        stack = max(stack_for(one.problem.model, one.options) for one in waiting)
        try:
            while (waiting or opened) and not self._whole.stopping:
                for _ in range(len(waiting) + len(opened)):
                    if self._whole.stopping or not (waiting or opened):
                        break
                    if waiting and len(opened) < _MOST_OPEN:
                        one = waiting.popleft()
                        one.open(threads.pop() if threads else JobThread(stack), self._whole.deadline)
                    else:
                        (one := opened.popleft()).resume()
                    if self._goes_on(one, crowded=bool(waiting) and len(opened) + 1 >= _MOST_OPEN):
                        opened.append(one)
                        continue
                    assert one.thread is not None
                    threads.append(one.thread)
                    if not one.complete:
                        waiting.append(one)
                    elif one.snapshot().best is None:
                        return True
                if self._take_stock():
                    return True
            return not (waiting or opened)
        finally:
            for one in self._searches:
                if one.is_open:
                    one.close()
            for thread in {one.thread for one in self._searches if one.thread is not None}:
                thread.shutdown()
            self._engines = self._joint_engines()

    def _goes_on(self, one: _PartSearch, crowded: bool) -> bool:
        """Wait for the end of a turn. Return whether the part's session is still open."""
        assert one.session is not None
        self._running = one.session
        if self._whole.stopping:
            one.session.stop()
        if (work := one.wait()) is None:
            return False
        one.turns_left -= 1
        if self._whole.guest is not None:
            self._whole.guest(work)
        if crowded and one.turns_left <= 0:
            one.close()
            return False
        return True

    def _take_stock(self) -> bool:
        """Announce a better solution. Return whether none can be better by more than the gap."""
        now, whole = self.snapshot(), self._whole
        improved = now.best is not None and now.cost < self._announced
        if improved:
            self._announced, self._solutions = now.cost, self._solutions + 1
        seconds = time.perf_counter() - whole.origin
        whole.history.add(seconds, now.cost, now.bound, now.stats.nodes, now.stats.backtracks)
        if improved and self._found is not None:
            self._found(list(now.best or ()), now.cost, 0)
        return now.bound >= (self.scale.top if now.best is None else self._gap.cutoff(now.cost))

    def tell(self, solution: tuple[Sequence[int], int], bound: int) -> None:
        """Let the open parts know their shares of a solution that was found elsewhere."""
        for one in self._searches:
            if one.session is not None and one.is_open:
                part = one.problem.model
                own = [solution[0][variable.index] for variable in part.variables]
                if (cost := one.problem.scale.units(part.cost_at(own))) < one.problem.scale.top:
                    one.session.tell((own, cost), 0)

    def stop(self) -> None:
        """Have the search end as soon as it can."""
        self._whole.stop()
        if (running := self._running) is not None:
            running.stop()

    def snapshot(self) -> Snapshot:
        """Return the sum of the parts' states."""
        states = [(one, one.snapshot()) for one in self._searches]
        bound = min(self.scale.top, sum(one.factor * now.bound for one, now in states))
        roots = [one.factor * now.root_bound for one, now in states if now.root_bound is not None]
        total = Snapshot(
            bound=bound,
            root_bound=min(bound, sum(roots)) if roots else None,
            solutions=self._solutions,
            stats=reduce(add_counts, [now.stats for _, now in states]),
            engines=self._engines,
        )
        cost = sum(math.inf if now.best is None else one.factor * now.cost for one, now in states)
        if cost >= min(self.scale.top, limits.MAX_COST):
            return total
        best = [0] * len(self._whole.model.variables)
        for one, now in states:
            for variable, at in zip(one.problem.model.variables, now.best or (), strict=True):
                best[variable.index] = at
        return total._replace(best=best, cost=int(cost), solutions=max(1, self._solutions))
