"""The threads in which sessions live."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

_STACK_BYTES = 256 << 20
"""Toulbar2 recurses once per decision. Only the pages that it reaches take memory."""

_lock = threading.Lock()
_idle: list[ThreadPoolExecutor] = []
os.register_at_fork(after_in_child=_idle.clear)


def solver_thread() -> ThreadPoolExecutor:
    """Return a new thread with a deep stack, as an executor. Shut it down to free Toulbar2's state."""
    executor = ThreadPoolExecutor(1, "tb2lp")
    with _lock:
        usual = threading.stack_size(_STACK_BYTES)
        try:
            executor.submit(int)  # The thread starts with its first job.
        finally:
            threading.stack_size(usual)
    return executor


@contextmanager
def borrowed_thread(*, reusable: bool) -> Iterator[ThreadPoolExecutor]:
    """Yield a solver thread, and wait for its jobs at the end.

    Toulbar2 takes longer to set up a thread than a small model takes to solve, so one thread is kept. Only a
    `reusable` session, whose every setting the next one resets, may take it or leave it.
    """
    with _lock:
        kept = _idle.pop() if reusable and _idle else None
    thread = kept or solver_thread()
    try:
        yield thread
        thread.submit(int).result()
    except BaseException:
        thread.shutdown()
        raise
    with _lock:
        if reusable and not _idle:
            _idle.append(thread)
            return
    thread.shutdown()
