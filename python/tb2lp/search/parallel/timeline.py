"""The course of a split search, in the shapes that the core gives for a single session."""

from __future__ import annotations

from typing import NamedTuple

from tb2lp import limits
from tb2lp.search.parallel.messages import Counts, Found

_LONGEST_HISTORY = 4_096


class Moment(NamedTuple):
    seconds: float
    cost: int
    bound: int
    nodes: int
    backtracks: int


class Snapshot(NamedTuple):
    now: Moment
    root_bound: int | None
    best: list[int] | None
    solutions: int
    counters: Counts


class Timeline:
    """One thread writes it. `snapshot` and `history` are for any."""

    def __init__(self) -> None:
        self.counts = Counts()
        self.solutions = 0
        self.root_bound: int | None = None
        self.snapshot: Snapshot | None = None
        self.history: list[Moment] = []

    def publish(self, seconds: float, best: Found | None, bound: int) -> None:
        """Make the present state the snapshot."""
        cost, positions = (limits.MAX_COST, None) if best is None else (best.cost, best.positions)
        now = Moment(seconds, cost, bound, self.counts.nodes, self.counts.backtracks)
        self.snapshot = Snapshot(now, self.root_bound, positions, self.solutions, self.counts)
        if not self.history or (self.history[-1].cost, self.history[-1].bound) != (cost, bound):
            if len(self.history) == _LONGEST_HISTORY:
                self.history = self.history[::2]
            self.history.append(now)
