"""Keeps the time limit of a program's search, and shows its progress through all of its stages."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from tb2lp.options import Options
from tb2lp.result import Progress
from tb2lp.search.watch import Watch
from tb2lp.translation.judging import Outcome
from tb2lp.util.garbage import collector_paused
from tb2lp.util.stopping import check_stop, heeding

_SECONDS_BETWEEN_REPORTS = 0.1

_GRACE = 0.4
"""Seconds after the limit in which a solution is still judged, or Python tidies up."""

_TIDYING = 0.15
"""Of the time in which objects are made, what Python may take later to scan or free them, without a check."""


class Clock:
    """Runs from when it is made. `network` is the latest progress of the network's search, during that."""

    def __init__(self, options: Options, outcome: Outcome) -> None:
        self.network: Progress | None = None
        self._outcome = outcome
        self._start = time.perf_counter()
        self._limit = math.inf if options.time_limit is None else options.time_limit
        self._end = self._limit
        self._built, self._building_since = 0.0, math.inf
        self._watch = Watch(options.on_progress) if options.verbose else None
        self._show = self._watch or options.on_progress
        self._next_report = _SECONDS_BETWEEN_REPORTS

    def elapsed(self) -> float:
        """Return the seconds so far."""
        return time.perf_counter() - self._start

    @contextmanager
    def building(self) -> Iterator[None]:
        """Pause the cycle collector, and keep back the time that it will need."""
        with collector_paused():
            self._building_since = self.elapsed()
            try:
                yield
            finally:
                self._built += self.elapsed() - self._building_since
                self._building_since = math.inf

    def is_over(self) -> bool:
        """Show the progress if that is due, and return whether the limit has passed."""
        if (now := time.perf_counter() - self._start) >= self._next_report:
            self._report()
        return now > self._end

    def is_long_over(self) -> bool:
        """Return whether it is too late even for a solution that has been found."""
        return time.perf_counter() - self._start > self._limit + _GRACE

    def network_options(self, options: Options) -> Options:
        """Return the options for a search of the network that starts now."""
        check_stop()
        left = None if self._limit == math.inf else max(0.0, self._end - self.elapsed())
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
        self._next_report = (now := self.elapsed()) + _SECONDS_BETWEEN_REPORTS
        built = self._built + max(0.0, now - self._building_since)
        self._end = self._limit - max(0.0, _TIDYING * built - _GRACE)
        if self._show is not None:
            with heeding(bool):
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
