"""Shares the work between the network and the finite-domain search.

A unit of work takes about a nanosecond. Without a time limit it is counted, so that a search repeats exactly.
With one it is read off the clock, as some steps of a large network take far longer than they count.
"""

from __future__ import annotations

import math
import time
from contextlib import suppress

from tb2lp.errors import LimitError
from tb2lp.options import Options
from tb2lp.result import Statistics
from tb2lp.search.report import add_counts
from tb2lp.translation.domains import End
from tb2lp.translation.finite_domain import FiniteDomainSearch
from tb2lp.translation.judging import Judge, Values
from tb2lp.util.stopping import Stopped, check_stop

_OPENING = 100_000_000
_OPENING_PER_TERM = 1_000

_JUDGING = 50_000
_JUDGING_PER_TERM = 1_000

_LEAST_PART = 10_000_000
"""Work between two looks at its best solution, unless judging one takes more."""

_ODDS_AHEAD, _ODDS_BEHIND = 1.0, 0.2
"""Its work for each unit of the network's; the second while that is set up, or has the best solution."""

_ODDS_OUTRUN, _NEARLY_PROVED = 0.04, 0.1
"""The same once the network also has a bound that leaves only this share of the gap to the trivial one."""

_LATELY = 1 / 3
"""A search that has found nothing is outrun too, if the network has gained in this last share of its work."""

_POSTING_STEP = 30_000
_MOST_POSTING = 60 * 10**9
_POSTING_SHARE = 1 / 3
"""Of a time limit. A network that takes longer to post would not be set up before the end."""


class HaltError(Exception):
    """The finite-domain search has made the posting of the network needless."""


class Turns:
    """Runs a finite-domain search, and gives its solutions and its proof to a judge."""

    def __init__(self, search: FiniteDomainSearch, judge: Judge, options: Options) -> None:
        self._search, self._judge = search, judge
        self._is_timed = (limit := options.time_limit) is not None
        self._most_failures = math.inf if options.backtrack_limit is None else options.backtrack_limit
        self._posting_left = min(_MOST_POSTING, math.inf if limit is None else _POSTING_SHARE * limit * 1e9)
        self._judging = _JUDGING + _JUDGING_PER_TERM * search.size
        self._part = max(_LEAST_PART, self._judging)
        self._own: Values | None = None
        self._told: Values | None = None
        self._counted = Statistics()
        self._floor = judge.outcome.bound
        self._owed = 0.0
        self._age = self._gained_at = 0
        """The network's work so far, and when it had found the solution `_seen`."""
        self._seen: Values | None = None
        self._grace = 0
        """The work for which the network's search counts as being set up: as much again as its posting."""
        self._clock = time.perf_counter_ns()

    def open(self) -> None:
        """Search before there is a network."""
        self._run(_OPENING + _OPENING_PER_TERM * self._search.size)

    def finish(self) -> None:
        """Search alone, to the end."""
        self._run(math.inf)
        if not self._judge.halts:
            self._judge.outcome.stopped_by = "backtracks"

    def take(self, work: int, bound: End) -> bool:
        """Search in return for the network's `work`, and return whether that gave a better solution."""
        before, outcome = self._judge.accepted, self._judge.outcome
        self._age += (work := self._spent(work))
        if before is not self._seen:
            self._seen, self._gained_at = before, self._age
        odds = _ODDS_BEHIND if self._grace > 0 else _ODDS_AHEAD
        if before is not None and before is not self._own and (cost := outcome.cost) is not None:
            is_left_behind = self._own is None and self._age - self._gained_at < _LATELY * self._age
            is_nearly_proved = cost - bound < _NEARLY_PROVED * (cost - self._floor)
            odds = _ODDS_OUTRUN if is_left_behind or is_nearly_proved else _ODDS_BEHIND
        self._grace = max(0, self._grace - work)
        self._repay(work * odds)
        return self._judge.accepted is not before

    def deliver(self) -> bool:
        """Give the judge the search's solution, and return True, if it has a new one."""
        if (chosen := self._search.latest()) is not None:
            self._own = chosen
            self._judge.take(chosen, self._search.solver.cutoff)
        return chosen is not None

    def resume_posting(self) -> None:
        """Note that the time since the last turn was not spent on posting."""
        self._spent(0)

    def posting_step(self) -> None:
        """Note a small step of posting the network. It raises `LimitError` once there have been too many."""
        self._posting_left -= (work := self._spent(_POSTING_STEP))
        if self._posting_left < 0:
            raise LimitError("the network is too large")
        self._grace += work
        self._repay(work * _ODDS_BEHIND)
        if self._judge.halts:
            raise HaltError

    def _spent(self, counted: int) -> int:
        """Return the work since the last call."""
        before, self._clock = self._clock, time.perf_counter_ns()
        return self._clock - before if self._is_timed else counted

    def _repay(self, work: float) -> None:
        self._owed += work
        if self._owed >= self._part:
            self._owed = self._run(self._owed)

    def _run_part(self) -> bool:
        """Search until the next look at its solution, and return whether the search is exhausted."""
        solver = self._search.solver
        end = solver.work + self._part
        with suppress(Stopped):
            while solver.work < end and not self._search.has_listed:
                if solver.run(_LEAST_PART):
                    return True
                check_stop()
        return False

    def _run(self, work: float) -> float:
        """Return what is left of `work`, which is negative if it took more."""
        search, judge, outcome = self._search, self._judge, self._judge.outcome
        if (best := judge.accepted) is not None and best is not self._own and best is not self._told:
            search.tell(best)
            self._told = best
        while work > 0 and not judge.halts and search.solver.failures < self._most_failures:
            check_stop()
            before = search.solver.work
            exhausted = self._run_part()
            counts = Statistics(nodes=search.solver.nodes, backtracks=search.solver.failures)
            outcome.stats = add_counts(outcome.stats, add_counts(counts, self._counted, -1))
            self._counted = counts
            judged = self.deliver()
            if exhausted and not judge.halts:
                outcome.complete = True
                outcome.bound = outcome.bound if outcome.cost is None else outcome.cost
            work -= self._spent(search.solver.work - before + judged * self._judging)
        return work
