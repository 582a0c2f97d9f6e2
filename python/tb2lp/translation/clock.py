"""Keeps the time limit of a program's search, and shows its progress through all of its stages."""

from __future__ import annotations

import math
import time
from dataclasses import replace

from tb2lp.options import Options
from tb2lp.result import Progress
from tb2lp.search.watch import Watch
from tb2lp.translation.judging import Outcome

_SECONDS_BETWEEN_REPORTS = 0.1


class TimeError(Exception):
    """The time limit has passed."""


class Clock:
    """Runs from when it is made. `network` is the latest progress of the network's search, during that."""

    def __init__(self, options: Options, outcome: Outcome) -> None:
        self.network: Progress | None = None
        self._outcome = outcome
        self._start = time.perf_counter()
        self._limit = math.inf if options.time_limit is None else options.time_limit
        self._watch = Watch(options.on_progress) if options.verbose else None
        self._show = self._watch or options.on_progress
        self._next_report = _SECONDS_BETWEEN_REPORTS

    def elapsed(self) -> float:
        """Return the seconds so far."""
        return time.perf_counter() - self._start

    def checkpoint(self) -> None:
        """Show the progress if that is due, and raise `TimeError` after the limit."""
        if (now := self.elapsed()) > self._limit:
            raise TimeError
        if now >= self._next_report:
            self._report()

    def network_options(self, options: Options) -> Options:
        """Return the options for a search of the network that starts now."""
        self.checkpoint()
        left = None if self._limit == math.inf else max(0.0, self._limit - self.elapsed())
        return replace(options, time_limit=left, verbose=False, on_progress=self._show and self._hear)

    def stop(self) -> None:
        """Print the last line, if any is wanted."""
        if self._watch is not None:
            found, complete = self._outcome.values is not None, self._outcome.complete
            statuses = ("feasible", "optimal") if found else ("unknown", "infeasible")
            self._watch.end(self._progress(), statuses[complete])

    def _hear(self, progress: Progress) -> None:
        self.network = progress
        if self.elapsed() >= self._next_report:
            self._report()

    def _report(self) -> None:
        self._next_report = self.elapsed() + _SECONDS_BETWEEN_REPORTS
        if self._show is not None:
            self._show(self._progress())

    def _progress(self) -> Progress:
        outcome, network = self._outcome, self.network or Progress(0, None, None, 0, 0)
        bound = max(outcome.bound, -math.inf if network.lower_bound is None else int(network.lower_bound))
        return Progress(
            self.elapsed(),
            outcome.cost,
            None if bound == -math.inf or outcome.warning else int(bound),
            outcome.stats.nodes + network.nodes,
            outcome.stats.backtracks + network.backtracks,
        )
