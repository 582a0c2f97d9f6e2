"""Decides how much work the finite-domain search gets. The core counts it; a unit takes about a nanosecond."""

from __future__ import annotations

from collections.abc import Callable

from tb2lp.result import Statistics
from tb2lp.search.report import add_counts
from tb2lp.translation.finite_domain import FiniteDomainSearch
from tb2lp.translation.judging import Judge, Values

_OPENING = 100_000_000
_OPENING_PER_TERM = 5_000
"""About what posting the network takes, which cannot give way."""

_LEAST_PART = 10_000_000
_PART_PER_TERM = 1_000
"""Work between two looks at its best solution. Judging one takes about as long."""

_ODDS_AHEAD, _ODDS_BEHIND = 1.0, 0.2
"""Its work for each unit of the network's search; the second while the best solution comes from that."""


class Turns:
    """Runs a finite-domain search, and gives its solutions and its proof to a judge."""

    def __init__(self, search: FiniteDomainSearch, judge: Judge, checkpoint: Callable[[], None]) -> None:
        self._search, self._judge, self._checkpoint = search, judge, checkpoint
        self._part = max(_LEAST_PART, _PART_PER_TERM * search.size)
        self._own: Values | None = None
        self._told: Values | None = None
        self._counted = Statistics()
        self._owed = 0.0

    def open(self) -> None:
        """Search before there is a network."""
        self._run(_OPENING + _OPENING_PER_TERM * self._search.size)

    def take(self, work: int) -> bool:
        """Search in return for the network's `work`, and return whether that gave a better solution."""
        before = self._judge.accepted
        self._owed += work * (_ODDS_AHEAD if before is None or before is self._own else _ODDS_BEHIND)
        if self._owed >= self._part:
            owed, self._owed = int(self._owed), 0
            self._run(owed)
        return self._judge.accepted is not before

    def _run(self, work: int) -> None:
        search, judge, outcome = self._search, self._judge, self._judge.outcome
        if (best := judge.accepted) is not None and best is not self._own and best is not self._told:
            search.tell(best)
            self._told = best
        for left in range(work, 0, -self._part):
            self._checkpoint()
            exhausted = search.solver.run(min(left, self._part))
            counts = Statistics(nodes=search.solver.nodes, backtracks=search.solver.failures)
            outcome.stats = add_counts(outcome.stats, add_counts(counts, self._counted, -1))
            self._counted = counts
            if (chosen := search.better()) is not None:
                self._own = chosen
                judge.take(chosen, search.solver.cutoff)
            if judge.halts:
                return
            if exhausted:
                outcome.complete = True
                outcome.bound = outcome.bound if outcome.cost is None else outcome.cost
                return
