"""Work that keeps a time limit and takes Ctrl-C, whatever it is busy with.

All of it is done in a thread of its own. The calling thread only watches the clock and runs the callbacks, so
no signal handler is ever replaced. It holds no lock that Ctrl-C could leave locked, and after one it simply
begins to watch again. Work that does not end soon after a stop is left behind, to end on its own.
"""

from __future__ import annotations

import atexit
import math
import os
import queue
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Generic, TypeVar

from tb2lp.conflict import Conflict
from tb2lp.execution.threads import SMALL_STACK, end_spent_threads, preload, run_aside
from tb2lp.result import Result, StopReason
from tb2lp.util.stopping import Stopped, heeding

TICK = 0.1

GRACE = 0.35
"""Seconds after a stop from which the work is no longer waited for."""

_SECONDS_AT_EXIT = 10

Outcome = TypeVar("Outcome", bound=Result | Conflict)
Other = TypeVar("Other", bound=Result | Conflict)

_under_way: set[Errand[Any]] = set()
os.register_at_fork(after_in_child=_under_way.clear)


class Errand(ABC, Generic[Outcome]):
    """One piece of work, to its end or to a stop. Its clock runs from `start`, by `time.perf_counter`."""

    def __init__(self, time_limit: float | None, start: float) -> None:
        self.start = start
        self.time_limit = math.inf if time_limit is None else time_limit
        self.stopping = False
        self.stopped_by: StopReason | None = None
        self.stopped_at = math.inf
        self._inner: Errand[Any] | None = None
        self._events: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._resume: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._working, self._concluding = threading.Lock(), threading.Lock()
        """Each is taken for good. After Ctrl-C the calling thread may ask for either step again."""
        self._begun = self._ended = self._left = False
        self._outcome: Outcome | None = None
        self._failure: BaseException | None = None

    @abstractmethod
    def work(self) -> None:
        """Do the work, in its own thread. It may raise `Stopped`."""

    @abstractmethod
    def result(self) -> Outcome:
        """Return the outcome, in any thread but the calling one. Work that was left behind still goes on."""

    def interrupt(self) -> None:
        """Have `work` end soon, even if it has yet to begin. Any thread may call it."""

    def is_stopping(self) -> bool:
        """Return whether the checks in the work's loops are to raise."""
        return self.stopping

    def can_be_left(self) -> bool:
        """Return whether `result` can do without the rest of the work."""
        return True

    def stack(self) -> int:
        """Return the bytes of stack for `work`."""
        return SMALL_STACK

    def tick(self) -> None:
        """Do in the calling thread what is due. It is called at least once in a `TICK`."""

    def run(self) -> Outcome:
        """Return the outcome; an exception in a callback or in the work reaches the caller."""
        return run_through_ctrl_c(lambda: self)

    def run_inner(self, inner: Errand[Other]) -> Other:
        """Run an errand as a part of `work`, so that it is stopped together with this one."""
        self._inner = inner
        try:
            if self.stopping:
                inner.stop(self.stopped_by)
            return inner.run()
        finally:
            self._inner = None

    def stop(self, reason: StopReason | None) -> None:
        """End the work. The first reason stands."""
        self.stopped_by = self.stopped_by or reason
        self.stopped_at = min(self.stopped_at, self.elapsed())
        self.stopping = True
        self.interrupt()
        if (inner := self._inner) is not None:
            inner.stop(self.stopped_by)
        self._resume.put(None)

    def elapsed(self) -> float:
        """Return the seconds since `start`."""
        return time.perf_counter() - self.start

    def hand_over(self, event: Callable[[], object]) -> None:
        """Have the calling thread run `event`, and pause the work until it has."""
        if not self._left:
            self._events.put(event)
        if not self.stopping:
            self._resume.get()

    def watch(self) -> Outcome | BaseException:
        """Begin the work if need be, and wait for what comes of it. After Ctrl-C it can be called again."""
        if not self._begun:
            self._keep_limit()
            run_aside(self._carry_out, self.stack(), self._end)
            self._begun = True
        while True:
            ending = (self._failure or self._outcome) if self._ended else None
            if ending is not None and self._events.empty():
                end_spent_threads()
                return ending
            try:
                self._take_event(self._attend() if ending is None else 0)
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                self._failure = self._failure or error
                self.stop(None)

    def _keep_limit(self) -> None:
        if not self.stopping and self.elapsed() >= self.time_limit:
            self.stop("time")

    def _attend(self) -> float:
        """Do what is due, and return the seconds until more may be."""
        self._keep_limit()
        if not self._left and self.elapsed() >= self.stopped_at + GRACE and self.can_be_left():
            run_aside(self._conclude, SMALL_STACK, self._end)
            self._left = True
        if self._failure is None and not self._left:
            self.tick()
        seconds = (self.stopped_at + GRACE if self.stopping else self.time_limit) - self.elapsed()
        return TICK if self.stopping and seconds <= 0 else max(0.0, min(TICK, seconds))

    def _take_event(self, seconds: float) -> None:
        try:
            event = self._events.get(timeout=seconds)
        except queue.Empty:
            return
        if event is not None and self._failure is None:
            event()
            self._resume.put(None)

    def _carry_out(self) -> bool:
        """Return whether the thread is fit for other work."""
        if not self._working.acquire(blocking=False):
            return True
        _under_way.add(self)
        try:
            with suppress(Stopped), heeding(self.is_stopping):
                self.work()
        except KeyboardInterrupt:
            self.stop("interrupt")
            self._conclude()
            return False
        except BaseException:
            if not self._left:
                raise
            return False
        else:
            return self._conclude()
        finally:
            _under_way.discard(self)

    def _end(self, failure: BaseException | None) -> None:
        self._failure = self._failure or failure
        self._ended = True
        self._events.put(None)

    def _conclude(self) -> bool:
        if self._failure is None and self._concluding.acquire(blocking=False):
            self._outcome = self.result()
        return True


def run_through_ctrl_c(
    make: Callable[[], Errand[Outcome]], report: Callable[[Outcome], None] = lambda _: None
) -> Outcome:
    """Make an errand, run it, free it and `report` its outcome.

    Ctrl-C, whenever and however often it comes, shows only in `stopped_by`. The step that it cuts short is
    taken again, so `make` and `report` must be quick.
    """
    errand, ending, interrupted = None, None, False
    while True:
        try:
            if ending is None:
                preload("tb2lp._loader")
                errand = errand or make()
                if interrupted:
                    errand.stop("interrupt")
                ending = errand.watch()
            errand = None
            if isinstance(ending, BaseException):
                break
            outcome = replace(ending, stopped_by="interrupt") if interrupted else ending
            report(outcome)  # A signal that came during the freeing lands here, at the next call.
            return outcome
        except KeyboardInterrupt:
            interrupted = True
    raise ending


def has_stragglers() -> bool:
    """Return whether some work is still going on."""
    return bool(_under_way)


@atexit.register
def _end_all() -> None:
    """End the work before Python does, which would abort in the midst of it."""
    for errand in list(_under_way):
        errand.stop("interrupt")
    deadline = time.monotonic() + _SECONDS_AT_EXIT
    while _under_way and time.monotonic() < deadline:
        time.sleep(TICK / 10)
