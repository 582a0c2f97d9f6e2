"""What every search shares: its limits, Ctrl-C and the callbacks.

A back end searches in a thread of its own. The calling thread watches the clock, takes Ctrl-C and runs the
callbacks, so no signal handler is ever replaced.
"""

from __future__ import annotations

import atexit
import os
import queue
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import AbstractContextManager
from functools import partial
from typing import TypeAlias

import numpy as np

from tb2lp.options import Assignment, Options
from tb2lp.result import Progress, Result, Solution, StopReason
from tb2lp.threads import JobThread, borrowed_thread

_TICK = 0.1
_WORK_PER_TICK = 50_000_000
_SECONDS_TO_LEAVE = 10

Guest: TypeAlias = Callable[[int], Assignment | None]
"""Takes the work since its last turn, and may return a better solution. It may also `stop` the search."""


class Backend(ABC):
    """One search, to its end or to a limit. Its clock runs from `start`, by `time.perf_counter`."""

    def __init__(self, options: Options, start: float) -> None:
        self.options = options
        self.start = start
        self.stopping = False
        self.stopped_by: StopReason | None = None
        self.solutions: list[Solution] = []
        self.delivered = 0
        self._next_progress = _TICK
        self._guest: Guest | None = None
        self._events: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._resume: queue.SimpleQueue[None] = queue.SimpleQueue()

    @abstractmethod
    def search(self) -> None:
        """Search, in the back end's own thread."""

    @abstractmethod
    def interrupt(self) -> None:
        """Have `search` end soon, even if it has yet to begin. Any thread may call it."""

    @abstractmethod
    def progress(self) -> Progress | None:
        """Return the state of the search, if it has one yet. Any thread may call it."""

    @abstractmethod
    def result(self) -> Result:
        """Return the outcome, once `search` has ended."""

    def invite(self, guest: Guest) -> None:
        """Have the calling thread give turns to a search of its own. By default the search does not wait."""
        self._guest = guest

    def thread(self) -> AbstractContextManager[JobThread]:
        """Return the thread for `search`."""
        return borrowed_thread()

    def run(self) -> Result:
        """Return the result; an exception in a callback or in the search reaches the caller."""
        with self.thread() as thread:
            leave = partial(self._leave, thread, os.getpid())
            try:
                atexit.register(leave)
                job = thread.submit(self.search)
                job.add_done_callback(lambda _: self._events.put(None))
                interrupted = False
                while True:
                    try:  # Ctrl-C may come at any point in here, and more than once.
                        if interrupted:
                            self.stop("interrupt")
                        while not job.done():
                            self._attend()
                        break
                    except KeyboardInterrupt:
                        interrupted = True
            finally:
                self.stop(None)
                atexit.unregister(leave)
            job.result()
        while not self._events.empty():  # A limit can end the search before its last event has been seen.
            if event := self._events.get():
                event()
        return self.result()

    def stop(self, reason: StopReason | None) -> None:
        """End the search. The first reason stands."""
        self.stopped_by = self.stopped_by or reason
        self.stopping = True
        self.interrupt()
        self._resume.put(None)

    def elapsed(self) -> float:
        """Return the seconds since `start`."""
        return time.perf_counter() - self.start

    def hand_over(self, event: Callable[[], object]) -> None:
        """Have the calling thread run `event`, and pause the search until it has."""
        self._events.put(event)
        if not self.stopping:
            self._resume.get()

    def announce(self, solution: Callable[[], Solution]) -> None:
        """Hand a solution to `on_solution`, or keep it if there is none. The calling thread makes it."""
        self.hand_over(partial(self._deliver, solution))

    def _deliver(self, solution: Callable[[], Solution]) -> None:
        if self.stopped_by in ("callback", "solutions"):
            return
        options, made = self.options, solution()
        self.delivered += 1
        if options.on_solution is None:
            self.solutions.append(made)
        elif isinstance(answer := options.on_solution(made), bool | np.bool_) and answer:
            self.stop("callback")
        if options.all_solutions is not True and self.delivered == options.all_solutions:
            self.stop("solutions")

    def _leave(self, thread: JobThread, process: int) -> None:
        """End the search of a daemon thread before Python does, which would abort in the midst of it."""
        if os.getpid() == process:
            self.stop("interrupt")
            wait([thread.submit(int)], _SECONDS_TO_LEAVE)

    def _attend(self) -> None:
        limit, show = self.options.time_limit, self.options.on_progress
        left = _TICK if limit is None or self.stopped_by else limit - self.elapsed()
        if left <= 0:
            self.stop("time")
            return
        if self.elapsed() >= self._next_progress:
            self._next_progress = self.elapsed() + _TICK
            if show is not None and (progress := self.progress()) is not None:
                show(progress)
            if self._guest is not None and not self.stopping:
                self._guest(_WORK_PER_TICK)
        try:
            event = self._events.get(timeout=min(_TICK, left))
        except queue.Empty:
            return
        if event is not None:
            event()
        self._resume.put(None)
